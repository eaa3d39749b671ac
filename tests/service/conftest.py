import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

import linker
from tests.support import EXAMPLES


@dataclass
class Service:
    url: str
    process: subprocess.Popen
    log: Path


@pytest.fixture(scope="session")
def serve(tmp_path_factory):
    """`with serve(store, *flags) as service:` runs the real command on a free loopback port."""

    @contextmanager
    def serving(store, *flags, token="", env=None):
        log = tmp_path_factory.mktemp("service") / "log"
        command = [sys.executable, "-m", "linker", "serve", "--store", store, "--port", 0, *flags]
        environment = os.environ | {"LINKER_SERVICE_TOKEN": token} | (env or {})
        with log.open("w") as output:
            process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, env=environment)
        try:
            while not (found := re.search(r"Serving .* at (http\S+) ", log.read_text())):
                assert process.poll() is None, log.read_text()
                time.sleep(0.05)
            yield Service(found[1], process, log)
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
                print(log.read_text())

    return serving


@pytest.fixture(scope="session")
def demo_original(tmp_path_factory):
    """The examples linked as the linkset `demo`. Copy it before use."""
    store = tmp_path_factory.mktemp("demo") / "store"
    sides = EXAMPLES / "library.ttl", EXAMPLES / "archive.ttl"
    linker.link(*sides, ontologies=[EXAMPLES / "ontology.ttl"], store=store, linkset="demo")
    return store


@pytest.fixture
def demo_store(demo_original, tmp_path):
    return shutil.copytree(demo_original, tmp_path / "store")
