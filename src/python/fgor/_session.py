"""Runs the binary, and answers its prices in the caller's own thread."""

from __future__ import annotations

import json
import os
import queue
import shlex
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from multiprocessing.connection import Connection, Listener
from pathlib import Path
from typing import IO, Any

from ._command import find_binary
from ._messages import Functions

# Of what the functions print in one round, this many bytes at the end reach the log.
MOST_PRINTED = 1 << 16


class Error(RuntimeError):
    """The command has refused its input, or has failed. The message is its own."""

    summary: dict[str, Any] | None = None


def with_summary(error: BaseException, printed: bytes | None) -> BaseException:
    """Hands on the rounds so far, if the binary has reported any."""
    try:
        summary = json.loads(printed or b"")
    except ValueError:
        summary = None
    setattr(error, "summary", summary)  # noqa: B010 (any exception may come through here)
    return error


@contextmanager
def printing_to(log: IO[bytes]) -> Iterator[None]:
    """Catches what Python prints, and also what a solver written in C does."""
    sys.stdout.flush()
    sys.stderr.flush()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    text = open(log.fileno(), "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)
    try:
        for descriptor in saved:
            os.dup2(log.fileno(), descriptor)
        with text, redirect_stdout(text), redirect_stderr(text):
            yield
    finally:
        for descriptor, original in saved.items():
            os.dup2(original, descriptor)
            os.close(original)


def take_printed(log: IO[bytes]) -> bytes:
    sys.stdout.flush()
    log.seek(max(0, log.seek(0, os.SEEK_END) - MOST_PRINTED))
    printed = log.read()
    log.seek(0)
    log.truncate()
    return printed


def answer_until_closed(functions: Functions, connection: Connection) -> None:
    message = functions.first_line
    with tempfile.TemporaryFile(buffering=0) as log, printing_to(log):
        while True:
            try:
                connection.send_bytes(take_printed(log))
                connection.send_bytes(message.encode())
                request = connection.recv_bytes()
            except (EOFError, ConnectionError):
                return
            message = functions.reply(request.decode())


def accept(listener: Listener, process: subprocess.Popen[bytes]) -> Connection | None:
    """The relay's connection, or None if the binary ends before it has started the relay."""
    arrivals: queue.Queue[Connection] = queue.Queue()

    def wait() -> None:
        try:
            arrivals.put(listener.accept())
        except (OSError, EOFError):
            pass

    threading.Thread(target=wait, daemon=True).start()
    while process.poll() is None:
        try:
            return arrivals.get(timeout=0.02)
        except queue.Empty:
            pass
    return None


def serve(functions: Functions, arguments: list[str], output: int | None) -> bytes:
    """Returns the binary's standard output, if `output` catches it."""
    key = os.urandom(32)
    relay = shlex.join([Path(sys.executable).as_posix(), "-I", Path(__file__).with_name("_relay.py").as_posix()])
    with Listener(authkey=key) as listener, ThreadPoolExecutor(1) as reader:
        environment = {**os.environ, "FGOR_RELAY": str(listener.address), "FGOR_RELAY_KEY": key.hex()}
        command = [find_binary(), *arguments, f"--program={relay}"]
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE, env=environment)
        outputs = reader.submit(process.communicate)
        connection = None
        try:
            connection = accept(listener, process)
            if connection is not None:
                answer_until_closed(functions, connection)
        except BaseException as error:
            # On this signal the binary writes its files, and gives the terminal back. Windows has no such signal, so
            # there it learns of the failure from the closed connection.
            if os.name == "posix":
                process.terminate()
            elif connection is not None:
                connection.close()
            with_summary(error, outputs.result()[0])
            raise
        finally:
            if connection is not None:
                connection.close()
        printed, said = outputs.result()
    if process.returncode != 0:
        raise with_summary(Error(said.decode(errors="replace").strip()), printed)
    sys.stderr.write(said.decode(errors="replace"))
    return printed
