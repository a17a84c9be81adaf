"""Runs the binary, and answers its prices in the caller's own thread, or with `jobs` in processes forked from it."""

from __future__ import annotations

import json
import multiprocessing
import os
import queue
import shlex
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, Listener
from pathlib import Path
from typing import IO

from ._command import Option, arguments, find_binary
from ._messages import Functions
from ._printing import printing_to, take_printed

# The instances that are being served. A forked process finds them here, so the functions need not be pickled.
served: dict[int, Sequence[Functions]] = {}


class Error(RuntimeError):
    """The command has refused its input, or has failed. The message is its own."""

    summary: dict[str, object] | None = None


@dataclass
class Event:
    """A relay that waits for a line: its first, the reply to `request`, or one that a process has worked out."""

    connection: Connection
    instance: int
    request: str | None = None
    reply: Future[str] | None = None


def with_summary(error: BaseException, printed: bytes | None) -> BaseException:
    """Hands on the rounds so far, if the binary has reported any."""
    try:
        summary = json.loads(printed or b"")
    except ValueError:
        summary = None
    setattr(error, "summary", summary)  # noqa: B010 (any exception may come through here)
    return error


def listen_to(connection: Connection, events: queue.Queue[Event]) -> None:
    with suppress(EOFError, OSError, TypeError):
        instance = int(connection.recv_bytes() or 0)
        events.put(Event(connection, instance))
        while True:
            events.put(Event(connection, instance, request=connection.recv_bytes().decode()))


def accept_all(listener: Listener, connections: list[Connection], events: queue.Queue[Event]) -> None:
    with suppress(EOFError, OSError):
        while True:
            connection = listener.accept()
            connections.append(connection)
            threading.Thread(target=listen_to, args=(connection, events), daemon=True).start()


def reply_in_a_process(key: int, instance: int, request: str) -> str:
    return served[key][instance].reply(request)


def hand_back(event: Event, events: queue.Queue[Event], reply: Future[str]) -> None:
    events.put(Event(event.connection, event.instance, reply=reply))


def answer(
    event: Event,
    family: Sequence[Functions],
    pool: ProcessPoolExecutor | None,
    events: queue.Queue[Event],
    log: IO[bytes],
) -> None:
    if event.reply is not None:
        line = event.reply.result()
    elif event.request is None:
        line = family[event.instance].first_line
    elif pool is None:
        line = family[event.instance].reply(event.request)
    else:
        reply = pool.submit(reply_in_a_process, id(family), event.instance, event.request)
        reply.add_done_callback(partial(hand_back, event, events))
        return
    with suppress(ConnectionError):
        event.connection.send_bytes(take_printed(log))
        event.connection.send_bytes(line.encode())


def fork(family: Sequence[Functions], jobs: int, undo: ExitStack) -> ProcessPoolExecutor:
    if "fork" not in multiprocessing.get_all_start_methods():
        raise ValueError("jobs needs a system that can fork; write a program, and give it to `fgor --jobs`")
    served[id(family)] = family
    undo.callback(served.pop, id(family))
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, mp_context=multiprocessing.get_context("fork"))
    undo.callback(pool.shutdown, cancel_futures=True)
    # The first task makes it fork.
    pool.submit(int).result()
    for worker in set(multiprocessing.active_children()) - others:
        undo.callback(worker.terminate)
    return pool


def serve(
    family: Sequence[Functions], command: str | None, methods: str | Sequence[str], options: Mapping[str, Option]
) -> bytes:
    """Runs this command, or else the dashboard, and returns what the command has printed."""
    key = os.urandom(32)
    relay = shlex.join([Path(sys.executable).as_posix(), "-I", Path(__file__).with_name("_relay.py").as_posix()])
    events: queue.Queue[Event] = queue.Queue()
    connections: list[Connection] = []
    with ExitStack() as undo:
        scratch = Path(undo.enter_context(tempfile.TemporaryDirectory()))
        words = arguments(methods, options, scratch)
        if command in ("tune", "compare"):
            relay += " {}"
            words += [str(instance) for instance in range(len(family))]
        words = words if command is None else [command, *words, "--format=json"]
        listener = undo.enter_context(Listener(authkey=key, backlog=128))
        environment = {**os.environ, "FGOR_RELAY": str(listener.address), "FGOR_RELAY_KEY": key.hex()}
        output = None if command is None else subprocess.PIPE
        process = subprocess.Popen(
            [find_binary(), *words, f"--program={relay}"], stdout=output, stderr=subprocess.PIPE, env=environment
        )
        outputs = undo.enter_context(ThreadPoolExecutor(1)).submit(process.communicate)
        try:
            log = undo.enter_context(tempfile.TemporaryFile(buffering=0))
            undo.enter_context(printing_to(log, spares_others=command is not None))
            jobs = int(float(str(options.get("jobs") or 1)))
            pool = fork(family, jobs, undo) if jobs > 1 else None
            threading.Thread(target=accept_all, args=(listener, connections, events), daemon=True).start()
            while not outputs.done():
                try:
                    event = events.get(timeout=0.02)
                except queue.Empty:
                    continue
                answer(event, family, pool, events, log)
        except BaseException as error:
            # On this signal the binary writes its files, and gives the terminal back. Windows has no such signal, so
            # there it learns of the failure from the closed connections.
            if os.name == "posix":
                process.terminate()
            else:
                for connection in connections:
                    connection.close()
            with_summary(error, outputs.result()[0])
            raise
        printed, said = outputs.result()
    if process.returncode != 0:
        raise with_summary(Error(said.decode(errors="replace").strip()), printed)
    sys.stderr.write(said.decode(errors="replace"))
    return printed
