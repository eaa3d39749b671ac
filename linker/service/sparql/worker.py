"""A query process. It reads its limits and then tasks from standard input, until that ends."""

import ctypes
import math
import pickle
import re
import signal
import sys
from pathlib import Path
from typing import Any

from linker.service.limits import Limits
from linker.service.sparql.answering import answer
from linker.service.sparql.messages import LENGTH, framed
from linker.store.database import Database

# From <linux/prctl.h>.
_PR_SET_PDEATHSIG = 1


def main() -> None:
    limits: Limits = _receive()
    if sys.platform == "linux":
        # A thread that watched the service would wait for the GIL for as long as a query holds it.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        _bound_memory(limits.query_memory_bytes)
    _send("ready")
    database = None
    while True:
        snapshot, query = _receive()
        if database is None or database.directory != snapshot:
            database = Database.of_snapshot(snapshot)
        # The service stops a query sooner. This ends one whose service has gone.
        _alarm(math.ceil(limits.query_seconds) + 1)
        reply = answer(database, query, limits.result_bytes)
        _alarm(0)
        _send(reply)


def _bound_memory(size: int) -> None:
    """On top of what the libraries have reserved, which grows with the number of cores."""
    import resource

    reserved = re.findall(r"VmData:\s*(\d+) kB", Path("/proc/self/status").read_text())
    limit = size + 1024 * sum(map(int, reserved))
    _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
    if ceiling == resource.RLIM_INFINITY or limit < ceiling:
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    # Oxigraph aborts when it gets no memory.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _alarm(seconds: int) -> None:
    if sys.platform != "win32":
        signal.alarm(seconds)


def _receive() -> Any:
    header = sys.stdin.buffer.read(LENGTH.size)
    if not header:
        sys.exit()
    return pickle.loads(sys.stdin.buffer.read(*LENGTH.unpack(header)))


def _send(message: object) -> None:
    sys.stdout.buffer.write(framed(message))
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
