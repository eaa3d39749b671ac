"""Queries that would never end are stopped, and the service goes on."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import psutil
import pytest

PRODUCT = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(6))
ENDLESS = f"SELECT (COUNT(*) AS ?n) {{ {PRODUCT} }}"
DOUBLING = " ".join(f"BIND(CONCAT(?v{n}, ?v{n}) AS ?v{n + 1})" for n in range(28))
GREEDY = f"SELECT (STRLEN(?v28) AS ?n) {{ BIND('ab' AS ?v0) {DOUBLING} }}"

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process controls")


def ask(service, query, timeout=60):
    return httpx.post(service.url + "/sparql", data={"query": query}, timeout=timeout)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


def warm_workers(service):
    assert ask(service, "ASK {}").json()["boolean"]
    return psutil.Process(service.process.pid).children()


@on_linux
def test_time_and_memory_are_bounded(serve, demo_store):
    with serve(demo_store, "--query-timeout", 2, "--query-memory", 128) as service:
        workers = warm_workers(service)
        response = ask(service, ENDLESS)
        assert response.status_code == 504
        assert "stopped after 2 s" in response.text
        assert eventually(lambda: not all(map(is_alive, workers)))
        for query in (GREEDY, "ASK " + "{" * 200_000 + "}" * 200_000):
            assert "too deeply or ran out of memory" in ask(service, query).text
        assert ask(service, "ASK {}").json()["boolean"]


@on_linux
def test_a_query_ends_with_its_client_and_with_the_service(serve, demo_store):
    with serve(demo_store, "--query-timeout", 600) as service, ThreadPoolExecutor() as threads:
        workers = warm_workers(service)
        with pytest.raises(httpx.TimeoutException):
            ask(service, ENDLESS, timeout=0.3)
        assert eventually(lambda: not all(map(is_alive, workers)))

        warm_workers(service)
        endless = threads.submit(ask, service, ENDLESS)
        time.sleep(0.3)
        workers = warm_workers(service)
        assert not endless.done()
        service.process.kill()
        assert eventually(lambda: not any(map(is_alive, workers)))
