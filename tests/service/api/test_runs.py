import socket
import time
from functools import partial

import pytest

import linker
from benchmarks.service import connect, link_people, query_during, upload_people
from tests.support import EXAMPLES, HEADER, turtle_file

SIDES = {"source": "library", "target": "archive"}


def start(client, **request):
    return client.post("/api/runs", json=SIDES | request).raise_for_status().json()["id"]


def outcome(client, run_id, while_in=("queued", "running")):
    while (run := client.get(f"/api/runs/{run_id}").json())["state"] in while_in:
        time.sleep(0.02)
    return run


def export(client, name):
    return client.get(f"/api/linksets/{name}/export").raise_for_status().text


@pytest.fixture
def silent_endpoint():
    """It takes a request and never answers, so a run stays unfinished. Gives its socket and its URL."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(120)
        yield listener, f"http://127.0.0.1:{listener.getsockname()[1]}/sparql"


def wait_for_hang_up(connection):
    connection.settimeout(20)
    with connection:
        while connection.recv(65536):
            pass


def test_a_run_gives_the_command_s_links(api):
    assert outcome(api, start(api, ontologies=["ontology"]))["state"] == "done"
    assert export(api, "library-archive") == export(api, "demo")
    assert api.delete("/api/linksets/library-archive").status_code == 204
    assert "library-archive" not in api.get("/api/linksets").text


def test_a_run_cuts_at_a_precision_and_gives_its_estimates(api):
    assert api.post("/api/runs", json=SIDES | {"precision": 0.9, "threshold": 0.5}).status_code == 400
    assert outcome(api, start(api, precision=0.6, linkset="precise"))["state"] == "done"
    summary = api.get("/api/linksets/precise").json()["summary"]
    assert api.delete("/api/linksets/precise").status_code == 204
    expected = linker.link(EXAMPLES / "library.ttl", EXAMPLES / "archive.ttl", precision=0.6).summary
    for name in ("threshold", "estimated_precision", "estimated_missed", "unlinked_sources"):
        assert summary[name] == pytest.approx(getattr(expected, name))


def test_a_failed_run_says_why(api):
    run = outcome(api, start(api, source_class="Wrier"))
    assert run["state"] == "failed"
    assert "terms/Writer" in run["error"]


def test_a_run_fails_if_its_dataset_is_replaced(api):
    api.put("/api/datasets/moving", content=(EXAMPLES / "library.ttl").read_bytes())
    run_id = start(api, source="moving")
    outcome(api, run_id, while_in=["queued"])
    api.put("/api/datasets/moving", content=HEADER + "s:a :p 1 .")
    assert "replaced or deleted" in outcome(api, run_id)["error"]


def test_a_request_names_no_file_and_no_unlisted_endpoint(api, tmp_path, silent_endpoint):
    file = str(turtle_file(tmp_path / "private.ttl", "s:a :p 1 ."))
    before = api.get("/api/runs").json()
    for request, complaint in [
        ({"source": file}, "no dataset"),
        ({"ontologies": [file]}, "no dataset"),
        ({"target": silent_endpoint[1]}, "not listed"),
        ({"ontologies": [silent_endpoint[1]]}, "no dataset"),
        ({"method": "vdls", "options": {"vectors": file}}, "cannot set"),
        ({"method": "vdls", "options": {"model": str(tmp_path)}}, "cannot set"),
        ({"linkset": "../up"}, "cannot be a name"),
        ({"treshold": 1}, "treshold"),
    ]:
        assert complaint in api.post("/api/runs", json=SIDES | request).json()["detail"]
    assert api.get("/api/runs").json() == before


@pytest.mark.parametrize("value", ['"threshold": NaN', '"linkset": "\\ud800"', '"options": {"\\ud800": 1}'])
def test_odd_json_is_refused(api, value):
    body = f'{{"source": "library", "target": "archive", {value}}}'
    assert (
        api.post("/api/runs", content=body, headers={"Content-Type": "application/json"}).status_code == 400
    )


def test_a_listed_endpoint_is_copied_and_linked(serve, demo_store, oxigraph_server):
    oxigraph_server.insert(
        b'<http://far.example/1> <http://far.example/name> "Yusuf Okonkwo" .', "urn:test:far"
    )
    url = f"{oxigraph_server.query_url}?default-graph-uri=urn:test:far"
    with serve(demo_store, "--endpoint", url + "&key=hush") as service, connect(service.url) as client:
        assert outcome(client, start(client, target=url, linkset="far"))["error"] is None
        assert client.get("/api/linksets/far").json()["summary"]["target_instances"] == 1
        assert "hush" not in client.post("/api/runs", json=SIDES | {"target": url + "x"}).text


def test_cancel_and_a_crash_end_the_child_and_leave_linksets_whole(serve, demo_store, silent_endpoint):
    listener, url = silent_endpoint
    with serve(demo_store, "--endpoint", url) as service, connect(service.url) as client:
        before = export(client, "demo")
        runs = [start(client, target=url, linkset="demo") for _ in range(3)]
        connection, _ = listener.accept()
        assert client.delete(f"/api/runs/{runs[0]}").json()["state"] == "cancelled"
        wait_for_hang_up(connection)
        connection, _ = listener.accept()
        assert client.put("/api/datasets/meanwhile", content=HEADER + "s:a :p 1 .").is_success
        service.process.kill()
        wait_for_hang_up(connection)
    with serve(demo_store) as service, connect(service.url) as client:
        assert [outcome(client, run)["state"] for run in runs] == ["cancelled", "failed", "failed"]
        assert export(client, "demo") == before
        assert not list(demo_store.glob("linker-transfer-*"))


def test_warnings_of_a_command_line_run_lose_their_folders(serve, tmp_path):
    file = tmp_path / "my files" / "latin.ttl"
    file.parent.mkdir()
    file.write_bytes(f'{HEADER} s:a :p "Malmö" .'.encode("latin-1"))
    linker.link(file, EXAMPLES / "archive.ttl", store=tmp_path / "store", linkset="old")
    with serve(tmp_path / "store") as service, connect(service.url) as client:
        assert client.get("/api/linksets/old").json()["summary"]["warnings"][0].startswith("latin.ttl")


def test_twenty_clients_query_during_a_run(api, tmp_path):
    upload_people(api, tmp_path, 100)
    load = query_during(str(api.base_url), 20, partial(link_people, api))
    assert load.errors == []
    assert len(load.latencies) >= 20
    assert export(api, "source-target")
