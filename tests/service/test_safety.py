from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

from linker.core.vocabulary import RDF
from linker.service.access import Access
from linker.service.app import create_app
from linker.service.limits import Limits
from linker.service.workspace import Workspace
from tests.support import EXAMPLES

OWN = "http://localhost:8000"
TOKEN = "a+token"
FOREIGN = {"Origin": "http://elsewhere.example"}


@pytest.fixture
def client_of(demo_store):
    with ExitStack() as stack:
        workspace = stack.enter_context(
            Workspace.open(demo_store, Limits(upload_bytes=2000, query_bytes=100))
        )
        yield lambda *access: stack.enter_context(
            TestClient(create_app(workspace, Access(*access)), base_url=OWN, follow_redirects=False)
        )


def test_foreign_hosts_and_origins_are_refused(client_of):
    client = client_of("", ("links.example",))
    welcome = [{"Host": host} for host in ("127.0.0.1:1", "[::1]:8000", "LOCALHOST", "links.example")]
    welcome += [{"Origin": OWN}, {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}]
    for headers in welcome:
        assert client.get("/api/datasets", headers=headers).status_code == 200, headers
    foreign = [{"Host": host} for host in ("elsewhere.example", "localhost.example", "localhost:80@a", "")]
    foreign += [FOREIGN, {"Origin": "null"}, {"Origin": "http://localhost:8001"}]
    foreign += [{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}]
    for headers in foreign:
        for path in ("/", "/api/datasets", "/sparql"):
            response = client.get(path, headers=headers)
            assert response.status_code == 403, headers
            assert "access-control-allow-origin" not in response.headers


def test_only_reconciliation_has_cors(client_of):
    client = client_of()
    manifest = client.get("/reconcile/library", headers=FOREIGN)
    assert (manifest.status_code, manifest.headers["Access-Control-Allow-Origin"]) == (200, "*")
    assert client.options("/reconcile/library", headers=FOREIGN).status_code == 204
    assert client.get("/reconcile/library", headers={"Host": "elsewhere.example"}).status_code == 403
    page = client.get("/")
    assert "access-control-allow-origin" not in page.headers
    assert page.headers["Content-Security-Policy"].startswith("default-src 'self';")


def test_with_a_token_every_route_needs_it(client_of):
    client = client_of(TOKEN)
    for path in ("/", "/sparql", "/api/datasets", "/api/openapi.json", "/reconcile/library", "/nothing"):
        for headers in ({}, {"Authorization": "Bearer wrong"}, {"Cookie": "linker-8000="}):
            assert client.get(path, params={"token": "é"}, headers=headers).status_code == 401
    assert client.get("/api/datasets", headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
    assert client.get(f"/reconcile/library?token={TOKEN}", headers=FOREIGN).status_code == 200


def test_a_browser_gives_the_token_once(client_of):
    client = client_of(TOKEN)
    response = client.get(f"/?token={TOKEN}")
    assert response.headers["Location"] == "/"
    assert "HttpOnly" in response.headers["Set-Cookie"]
    assert TOKEN not in response.headers["Set-Cookie"]
    assert client.get("/api/datasets").status_code == 200
    assert client.get("/reconcile/library", headers=FOREIGN).status_code == 401


def test_bodies_are_bounded_whether_or_not_they_declare_a_length(client_of):
    triple = b"<urn:s> <urn:p> <urn:o> .\n"
    client = client_of()
    for wrap in (bytes, lambda body: iter([body])):
        assert client.put("/api/datasets/new", content=wrap(triple * 100)).status_code == 413
        assert client.post("/api/runs", content=wrap(triple * 50)).status_code == 413
        assert client.post("/sparql", content=wrap(triple * 50)).status_code == 413
    assert client.put("/api/datasets/new", content=triple * 50).is_success


def test_a_request_reads_no_file_on_the_server(client_of, tmp_path):
    client = client_of()
    context, text = tmp_path / "context.jsonld", tmp_path / "private.txt"
    context.write_text('{"@context": {"name": "urn:private"}}')
    text.write_text("private")
    uploads = [
        f'{{"@context": "{context.as_uri()}", "@id": "urn:s", "name": "x"}}',
        f'<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e SYSTEM "{text.as_uri()}">]>'
        f'<RDF xmlns="{RDF}"><Description about="urn:s"><value>&e;</value></Description></RDF>',
    ]
    for upload in uploads:
        client.put("/api/datasets/new", content=upload)
        dump = client.get("/sparql", params={"query": "SELECT * FROM <urn:linker:dataset:new> {?s ?p ?o}"})
        assert "private" not in str(dump.json()["results"])
    file = str(EXAMPLES / "library.ttl")
    for naming in (
        {"source": file},
        {"ontologies": [file]},
        {"method": "vdls", "options": {"vectors": file}},
    ):
        run = {"source": "library", "target": "archive"} | naming
        assert client.post("/api/runs", json=run).is_client_error
