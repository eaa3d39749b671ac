"""Whatever stops a command, the store and the output hold the earlier state whole or the new one whole."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest

import linker
from linker.core.progress import Progress
from linker.core.vocabulary import LK, evidence_graph, linkset_graph
from linker.sources import opening
from linker.sources.origins import Reading
from linker.store.database import Database
from linker.store.datasets import stored_datasets
from linker.store.linksets.records import read_summary
from tests.support import run_linker

OLD, NEW = 3_000, 12_000
MOMENTS = 8


def people(path, size):
    lines = (f'<urn:{path.stem}:{n}> <urn:code> "k{n * 7919}x" .\n' for n in range(size))
    path.write_text("".join(lines))
    return path


def load(store, name, path):
    with Database.open(store, create=True) as database:
        return opening.load(database, {name: opening.existing_origin(path, Reading())}, Progress())


def dataset_sizes(store):
    with Database.open(store) as database:
        datasets = stored_datasets(database)
        sizes = {name: database.view(dataset.graph).triple_count() for name, dataset in datasets.items()}
        assert sizes == {name: dataset.triples for name, dataset in datasets.items()}
        return sizes


def linkset_size(store):
    with Database.open(store) as database:
        links = database.view(linkset_graph("links")).triple_count()
        query = f"SELECT (COUNT(*) AS ?n) FROM <{evidence_graph('links')}> {{ ?pair a <{LK}Evidence> }}"
        assert (
            links
            == read_summary(database, "links").links
            == int(next(database.store.query(query))["n"].value)
        )
        return links


def start(*arguments, **options):
    command = [sys.executable, "-m", "linker", *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def await_change(process, store):
    """Wait until the journal shows that the store is being changed."""
    while process.poll() is None and not (store / "linker-rollback").exists():
        time.sleep(0.001)


def stop_at_many_moments(original, arguments, stop, check):
    """Run once to its end to see how long the change takes, then stop it at moments spread over that."""
    store, states, span = original.with_name("copy"), [], None
    for moment in range(MOMENTS + 1):
        shutil.rmtree(store, ignore_errors=True)
        shutil.copytree(original, store)
        process = start(*arguments, "--store", store)
        await_change(process, store)
        began = time.monotonic()
        if span is None:
            process.wait()
            span = time.monotonic() - began
        else:
            time.sleep(span * (moment - 1) / MOMENTS)
            process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
        states.append(check(store))
    return states


@pytest.fixture
def store(tmp_path):
    load(tmp_path / "store", "data", people(tmp_path / "old.nt", OLD))
    load(tmp_path / "store", "other", people(tmp_path / "other.nt", 100))
    return tmp_path / "store"


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_load(store, tmp_path, stop):
    states = stop_at_many_moments(
        store, ["load", "data", people(tmp_path / "new.nt", NEW)], stop, dataset_sizes
    )
    assert {state["data"] for state in states} == {OLD, NEW}
    assert {state["other"] for state in states} == {100}


def test_a_killed_run(tmp_path):
    store, output = tmp_path / "store", tmp_path / "links.nt"
    load(store, "few", people(tmp_path / "few.nt", 300))
    load(store, "left", people(tmp_path / "left.nt", 600))
    load(store, "right", people(tmp_path / "right.nt", 600))
    linker.link("few", "right", store=store, linkset="links", output=output)

    def sizes(copy):
        assert len(output.read_text().splitlines()) in (300, 600)
        return linkset_size(copy)

    arguments = ["link", "left", "right", "--linkset", "links", "-o", output]
    assert set(stop_at_many_moments(store, arguments, signal.SIGKILL, sizes)) == {300, 600}


def test_a_syntax_error_in_the_last_line(store, tmp_path):
    new = people(tmp_path / "new.nt", NEW)
    new.write_text(new.read_text() + "<urn:a> <urn:b> ] .\n")
    with pytest.raises(linker.LinkerError, match=r"12,?001"):
        load(store, "data", new)
    assert dataset_sizes(store) == {"data": OLD, "other": 100}


def with_room(size):
    """Writing past this size fails as it does on a full disk, which only root could make."""

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return {"preexec_fn": limit, "env": {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}}


@pytest.mark.parametrize("room", [1_000, 100_000, 250_000])
def test_no_room_for_a_load(store, tmp_path, room):
    done = run_linker(
        "load", "data", people(tmp_path / "new.nt", 4 * NEW), "--store", store, **with_room(room)
    )
    assert done.returncode == 1
    assert "free space" in done.stderr
    assert dataset_sizes(store) == {"data": OLD, "other": 100}


def test_no_room_for_the_output(tmp_path):
    output = tmp_path / "out" / "links.nt"
    output.parent.mkdir()
    output.write_text("earlier")
    sides = [people(tmp_path / f"{side}.nt", 100) for side in ("left", "right")]
    done = run_linker("link", *sides, "-o", output, **with_room(1_000))
    assert done.returncode == 1
    assert "free space" in done.stderr
    assert [path.read_text() for path in output.parent.iterdir()] == ["earlier"]


def test_an_unchanged_file_is_not_read_again(store, tmp_path):
    assert load(store, "data", tmp_path / "old.nt") == []
    assert load(store, "data", people(tmp_path / "old.nt", OLD + 1)) == ["data"]
    assert dataset_sizes(store) == {"data": OLD + 1, "other": 100}


def test_files_are_not_taken_from_under_a_store_that_is_still_open(store):
    with Database.open(store, write=True) as database:
        with pytest.raises(KeyboardInterrupt), database.transaction():
            still_loading = database.store
            raise KeyboardInterrupt
        with pytest.raises(linker.LinkerError, match="has it open"):
            len(database.store)
        del still_loading
        assert len(database.store) > OLD
