"""SERVICE is refused exactly when Oxigraph, left alone, would call a listener."""

import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import RdfFormat

from linker.service.sparql.answering import answer
from linker.service.sparql.messages import Answer, Query
from linker.store.database import Database


class Recorder(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.calls += 1
        self.send_error(404)

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def listener():
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        server.url, server.calls = f"http://127.0.0.1:{server.server_port}/", 0
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def database():
    database = Database(None)
    database.store.load("<urn:g> { <urn:s> <urn:p> true, 1 }", RdfFormat.TRIG)
    return database


def guarded(database, listener, text):
    before = listener.calls
    reply = answer(database, Query(text.replace("URL", listener.url), "", ["urn:g"], []), 10_000)
    assert listener.calls == before
    return reply


def calls_unguarded(database, listener, text):
    before = listener.calls
    with suppress(SyntaxError, OSError, RuntimeError):
        list(database.store.query(text.replace("URL", listener.url), use_default_graph_as_union=True))
    return listener.calls > before


@pytest.mark.parametrize(
    "text",
    [
        "SELECT * { SERVICE <URL> { ?s ?p ?o } }",
        "select*{service<URL>{?s?p?o}}",
        "SELECT * { SeRvIcE SILENT <URL> {} }",
        "SELECT * { FILTER NOT EXISTS { SERVICE <URL> {} } }",
        "PREFIX : <URL> SELECT * { SERVICE:x {} }",
        "PREFIX : <URL> SELECT * { ?s ?p 1SERVICE:x {} }",
        "PREFIX : <URL> PREFIX trueSERzVICE: <urn:> SELECT * { ?s ?p trueSERVICE:x {} }",
        "PREFIX : <URL> PREFIX trueSERvICE: <urn:> SELECT * { ?s ?p trueSERVICE:x {} }",
        "SELECT * { # a comment\rSERVICE <URL> {}\n}",
        'SELECT * { BIND("\\u0022 AS ?a) #" AS ?b) SERVICE <URL> {}\n}',
        "PREFIX : <URL> SELECT * { FILTER(1<2)SERVICE:x#>\n{} }",
    ],
)
def test_service_is_refused(database, listener, text):
    assert calls_unguarded(database, listener, text)
    assert "SERVICE" in guarded(database, listener, text).detail


@pytest.mark.parametrize(
    "text",
    [
        r"SELECT * { \u0053ERVICE <URL> {} }",
        r"SELECT * { SER\U00000056ICE <URL> {} }",
        "SELECT * { VALUES ?url { <URL> } SERVICE ?url {} }",
        "LOAD <URL>",
        "load<URL>into graph<urn:g>",
        "ASK {} ; LOAD <URL>",
        "INSERT { ?s ?p 2 } WHERE { SERVICE <URL> { ?s ?p ?o } }",
        "DELETE WHERE { GRAPH ?g { ?s ?p ?o } }",
        "DROP ALL",
    ],
)
def test_other_spellings_and_updates_are_refused(database, listener, text):
    assert guarded(database, listener, text).status == 400
    assert len(database.store) == 2


def test_the_words_are_free_where_they_are_no_keywords(database, listener):
    text = """PREFIX service: <urn:service:> # SERVICE <URL> {}
        SELECT ?service ?serzvice FROM <URL> {
          BIND("SERVICE <URL> {} LOAD" AS ?service) BIND(service:service AS ?serzvice) }"""
    reply = guarded(database, listener, text)
    assert isinstance(reply, Answer)
    assert b'"urn:service:service"' in reply.body


BEFORE = ["", "?s ?p true", "?s ?p 1", "?s ?p ?o", "#", "#\r", '"', "FILTER(1<2)", "BIND('", "?s ?p :", "{}"]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(BEFORE), max_size=2),
    st.sampled_from(["SERVICE", "service", "serviceSILENT", r"ser\u0076ice"]),
    st.sampled_from(["<URL>", ":x", " :x", "#>\n:x"]),
    st.sampled_from(["", "\n", "' AS ?a)"]),
)
def test_what_passes_calls_nobody(database, listener, before, word, place, after):
    text = f"PREFIX : <URL> SELECT * {{ {' '.join(before)}{word}{place}{{}}{after} }}"
    if isinstance(guarded(database, listener, text), Answer):
        assert not calls_unguarded(database, listener, text)
