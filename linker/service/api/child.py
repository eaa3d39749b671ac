"""Work on a snapshot in a process of its own, which can be killed and which dies with the service."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar, cast

from linker.core.errors import LinkerError
from linker.core.progress import Progress

Result = TypeVar("Result")

# A fork would inherit the store's locks, but not the threads that hold them.
_PROCESSES = multiprocessing.get_context("spawn")
_POLL_SECONDS = 0.05


class Stopped(Exception):
    """The child was killed, because `should_stop` said so."""


def in_child(
    work: Callable[[Progress], Result], progress: Progress, should_stop: Callable[[], bool]
) -> Result:
    """`work` must be picklable. Its reports reach `progress`, and its LinkerError is raised here."""
    receiver, sender = _PROCESSES.Pipe(duplex=False)
    process = _PROCESSES.Process(target=_serve, args=(work, sender), daemon=True)
    with receiver:
        with sender:
            process.start()
        try:
            return cast(Result, _listen(receiver, progress, should_stop))
        finally:
            process.kill()
            process.join()
            process.close()


def _listen(receiver: Connection, progress: Progress, should_stop: Callable[[], bool]) -> object:
    while not should_stop():
        if not receiver.poll(_POLL_SECONDS):
            continue
        try:
            kind, *content = receiver.recv()
        except (EOFError, OSError):
            raise LinkerError(
                "The work ended without a result, perhaps for lack of memory. Choose a class to link fewer "
                "instances, or ask the operator to look at the service's log."
            ) from None
        if kind == "result":
            return content[0]
        if kind == "error":
            raise content[0]
        getattr(progress, kind)(*content)
    raise Stopped


class _Reporter(Progress):
    def __init__(self, sender: Connection) -> None:
        self._sender = sender
        self._lock = threading.Lock()

    def start(self, stage: str, total: int | None = None) -> None:
        self.send("start", stage, total)

    def advance(self, steps: int = 1) -> None:
        self.send("advance", steps)

    def warn(self, message: str) -> None:
        self.send("warn", message)

    def send(self, *message: object) -> None:
        with self._lock:
            self._sender.send(message)


def _serve(work: Callable[[Progress], object], sender: Connection) -> None:
    # Ctrl-C reaches the whole process group, and is the service's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    reporter = _Reporter(sender)
    try:
        reporter.send("result", work(reporter))
    except LinkerError as error:
        reporter.send("error", error)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent, "only a child has this thread"
    parent.join()
    os._exit(1)
