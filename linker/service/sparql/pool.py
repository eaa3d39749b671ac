"""Reusable query processes. Oxigraph cannot interrupt a query, so stopping one means killing its process."""

import asyncio
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from typing import Any

from linker.service.limits import in_mib
from linker.service.sparql.messages import LENGTH, Answer, Query, Refusal, Task, framed
from linker.service.workspace import Workspace

# Even on a small machine, a few slow queries must leave room for the quick ones.
_MOST_PROCESSES = min(max(4, os.cpu_count() or 1), 8)
# Ample for a loaded machine to start Python, however short the time limit for queries is.
_LEAST_WAIT_SECONDS = 30


class QueryPool:
    """Lives on the event loop's thread: Linux kills the processes when the thread that made them ends."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._limits = workspace.limits
        self._processes: set[Process] = set()
        self._idle: asyncio.LifoQueue[Process] = asyncio.LifoQueue()
        self._starting: asyncio.Task[None] | None = None
        self._endings: set[asyncio.Task[Any]] = set()
        self._is_closed = False
        self._keep_a_spare()

    async def answer(self, query: Query) -> Answer | Refusal:
        """Cancelling this stops the query."""
        try:
            process = await self._take()
        except TimeoutError:
            return Refusal(503, "The service is busy with other queries. Try again later.")
        try:
            with self._workspace.reading() as database:
                assert database.directory
                return await self._ask(process, (database.directory, query))
        except TimeoutError:
            seconds = self._limits.query_seconds
            return Refusal(504, f"The query timed out and was stopped after {seconds:g} s. Ask for less.")
        except (EOFError, ConnectionError):
            memory = in_mib(self._limits.query_memory_bytes)
            return Refusal(
                413, f"The query is nested too deeply or ran out of memory ({memory}). Make it simpler."
            )

    async def aclose(self) -> None:
        self._is_closed = True
        if self._starting:
            self._starting.cancel()
            await asyncio.wait([self._starting])
        for process in list(self._processes):
            self._kill(process)
        await asyncio.gather(*self._endings)

    async def _take(self) -> Process:
        async with asyncio.timeout(max(self._limits.query_seconds, _LEAST_WAIT_SECONDS)):
            while True:
                self._keep_a_spare()
                process = await self._idle.get()
                if process.returncode is None:
                    self._keep_a_spare()
                    return process
                self._kill(process)

    async def _ask(self, process: Process, task: Task) -> Answer | Refusal:
        try:
            async with asyncio.timeout(self._limits.query_seconds):
                reply: Answer | Refusal = await _exchange(process, task)
        except BaseException:
            self._kill(process)
            self._keep_a_spare()
            raise
        self._idle.put_nowait(process)
        return reply

    def _keep_a_spare(self) -> None:
        if not self._is_closed and (self._starting is None or self._starting.done()):
            self._starting = asyncio.create_task(self._start_spares())

    async def _start_spares(self) -> None:
        while self._idle.empty() and len(self._processes) < _MOST_PROCESSES:
            # -P keeps the working folder off the import path; a session of its own keeps Ctrl-C away.
            command = (sys.executable, "-P", "-m", "linker.service.sparql.worker")
            process = await asyncio.create_subprocess_exec(
                *command, stdin=PIPE, stdout=PIPE, start_new_session=True
            )
            self._processes.add(process)
            try:
                await _exchange(process, self._limits)
            except BaseException:
                self._kill(process)
                raise
            self._idle.put_nowait(process)

    def _kill(self, process: Process) -> None:
        self._processes.discard(process)
        with suppress(ProcessLookupError):
            process.kill()
        # Its pipes close once they are read to the end.
        ending = asyncio.create_task(process.communicate())
        self._endings.add(ending)
        ending.add_done_callback(self._endings.discard)


async def _exchange(process: Process, message: object) -> Any:
    assert process.stdin and process.stdout
    process.stdin.write(framed(message))
    await process.stdin.drain()
    [size] = LENGTH.unpack(await process.stdout.readexactly(LENGTH.size))
    return pickle.loads(await process.stdout.readexactly(size))
