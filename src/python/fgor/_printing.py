"""Sends what the user's functions print to the program's log."""

from __future__ import annotations

import io
import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import IO, TextIO, cast

# Of what the functions print in one round, this many bytes at the end reach the log.
MOST_PRINTED = 1 << 16


class ByThread(io.TextIOBase):
    """A stream that goes to the log in the thread that made it, and where it always went in any other."""

    def __init__(self, log: TextIO, original: TextIO) -> None:
        self.log = log
        self.original = original
        self.caller = threading.get_ident()

    def target(self) -> TextIO:
        return self.log if threading.get_ident() == self.caller else self.original

    def write(self, text: str) -> int:
        return self.target().write(text)

    def flush(self) -> None:
        if not self.target().closed:
            self.target().flush()

    def fileno(self) -> int:
        return self.target().fileno()

    def __getattr__(self, name: str) -> object:
        return getattr(self.target(), name)


def descriptor_of(stream: TextIO) -> int | None:
    try:
        return stream.fileno()
    except (AttributeError, OSError, ValueError):
        return None


def stream_handlers() -> list[logging.StreamHandler[TextIO]]:
    loggers = [logging.root, *logging.root.manager.loggerDict.values()]
    handlers = [handler for logger in loggers for handler in getattr(logger, "handlers", [])]
    return [handler for handler in handlers if isinstance(handler, logging.StreamHandler)]


def text_on(descriptor: int) -> TextIO:
    return open(descriptor, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)


@contextmanager
def printing_to(log: IO[bytes], spares_others: bool) -> Iterator[None]:
    """Catches what Python prints, and also what a solver written in C does.

    With `spares_others`, other threads and `logging` keep their output. That would spoil the dashboard's screen.
    """
    sys.stdout.flush()
    sys.stderr.flush()
    with ExitStack() as undo:
        text = undo.enter_context(text_on(log.fileno()))
        originals: dict[int | None, TextIO] = {}
        for descriptor in (1, 2):
            saved = os.dup(descriptor)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, descriptor)
            originals[descriptor] = undo.enter_context(text_on(saved))
            os.dup2(log.fileno(), descriptor)
        output, errors = text, text
        if spares_others:
            for handler in stream_handlers():
                original = originals.get(descriptor_of(handler.stream))
                if original is not None:
                    undo.callback(handler.setStream, handler.stream)
                    handler.setStream(original)
            output = cast(TextIO, ByThread(text, originals.get(descriptor_of(sys.stdout)) or sys.stdout))
            errors = cast(TextIO, ByThread(text, originals.get(descriptor_of(sys.stderr)) or sys.stderr))
        with redirect_stdout(output), redirect_stderr(errors):
            yield


def take_printed(log: IO[bytes]) -> bytes:
    sys.stdout.flush()
    log.seek(max(0, log.seek(0, os.SEEK_END) - MOST_PRINTED))
    printed = log.read()
    log.seek(0)
    log.truncate()
    return printed
