"""Query /sparql from many clients, first alone and then during a link run. Print errors and latencies."""

import argparse
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import httpx
import numpy as np

from benchmarks.markdown import print_header, print_row
from benchmarks.synthetic import generate

_ROWS = 100
_QUERY = f"SELECT * {{ GRAPH <urn:linker:dataset:source> {{ ?s ?p ?o }} }} LIMIT {_ROWS}"
_IDLE_SECONDS = 3
_POLL_SECONDS = 0.1
_TIMEOUT_SECONDS = 600


@dataclass(frozen=True)
class Load:
    seconds: float
    latencies: list[float]
    errors: list[str]


def query_during(url: str, clients: int, action: Callable[[], object]) -> Load:
    """Each client asks again as soon as it has an answer. A wrong number of rows is an error too."""
    latencies: list[float] = []
    errors: list[str] = []
    ended = threading.Event()

    def ask(client: httpx.Client) -> None:
        while not ended.is_set():
            asked = time.perf_counter()
            if error := _query_error(client):
                errors.append(error)
            latencies.append(time.perf_counter() - asked)

    started = time.perf_counter()
    with connect(url) as client, ThreadPoolExecutor(clients) as pool:
        asking = [pool.submit(ask, client) for _ in range(clients)]
        try:
            action()
        finally:
            ended.set()
        for future in asking:
            future.result()
    return Load(time.perf_counter() - started, latencies, errors)


def connect(url: str) -> httpx.Client:
    limits = httpx.Limits(max_connections=None, max_keepalive_connections=None)
    return httpx.Client(base_url=url, timeout=_TIMEOUT_SECONDS, limits=limits, trust_env=False)


def upload_people(client: httpx.Client, folder: Path, size: int) -> None:
    """As the datasets `source` and `target`."""
    task = generate(folder, size)
    for name, file in (("source", task.source), ("target", task.target)):
        client.put(f"/api/datasets/{name}", content=file.read_bytes()).raise_for_status()


def link_people(client: httpx.Client) -> None:
    run = client.post("/api/runs", json={"source": "source", "target": "target"}).raise_for_status().json()
    while run["state"] in ("queued", "running"):
        time.sleep(_POLL_SECONDS)
        run = client.get(f"/api/runs/{run['id']}").raise_for_status().json()
    if run["state"] != "done":
        raise RuntimeError(f"The run did not finish: {run}")


def _query_error(client: httpx.Client) -> str | None:
    try:
        reply = client.get("/sparql", params={"query": _QUERY}, headers={"Accept": "text/csv"})
    except httpx.HTTPError as error:
        return repr(error)
    is_whole = reply.is_success and len(reply.text.splitlines()) == _ROWS + 1
    return None if is_whole else f"{reply.status_code} {reply.text[:200]}"


@contextmanager
def _service(store: Path) -> Iterator[str]:
    log = store.with_name("log")
    command = [sys.executable, "-m", "linker", "serve", "--store", str(store), "--port", "0"]
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            while not (found := re.search(r" at (http\S+) ", log.read_text())):
                if process.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(_POLL_SECONDS)
            yield found[1]
        finally:
            process.terminate()


def _print_load(label: str, load: Load) -> None:
    milliseconds = np.percentile(load.latencies, [50, 95, 100]) * 1000
    counts = [f"{load.seconds:.1f}", f"{len(load.latencies):,}", str(len(load.errors))]
    print_row([label, *counts, *(f"{figure:,.0f}" for figure in milliseconds)])


def main(command_line: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.service", description=__doc__)
    parser.add_argument("--size", type=int, default=2_000, help="people a side")
    parser.add_argument("--clients", type=int, default=20)
    arguments = parser.parse_args(command_line)
    with (
        tempfile.TemporaryDirectory() as scratch,
        _service(Path(scratch) / "store") as url,
        connect(url) as client,
    ):
        upload_people(client, Path(scratch) / "people", arguments.size)
        idle = query_during(url, arguments.clients, partial(time.sleep, _IDLE_SECONDS))
        busy = query_during(url, arguments.clients, partial(link_people, client))
    print_header(["Service"], ["Seconds", "Queries", "Errors", "Median ms", "95th percentile", "Slowest"])
    _print_load("No run", idle)
    _print_load("During a run", busy)
    for error in sorted({*idle.errors, *busy.errors}):
        print(error, file=sys.stderr)
    return int(bool(idle.errors or busy.errors))


if __name__ == "__main__":
    sys.exit(main())
