import json
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, Quad, QueryResultsFormat, Store, Triple

from linker.client.bindings import read_bindings
from linker.client.endpoint import Endpoint
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.vocabulary import RDF, XSD
from linker.store.terms import read_results

NODE = NamedNode("urn:a")
datatypes = st.sampled_from(["int", "decimal", "double", "boolean", "string", "date"])
terms = st.one_of(
    st.builds(Literal, st.text(), language=st.sampled_from([None, "en-GB"])),
    st.builds(
        Literal, st.text('01.-e"\n', max_size=4), datatype=datatypes.map(lambda name: NamedNode(XSD + name))
    ),
    st.just(Triple(NODE, NODE, Literal(1))),
    st.just(NODE),
)


def document(*values):
    rows = [{"v": value} for value in values]
    return json.dumps({"head": {"vars": ["v"]}, "results": {"bindings": rows}}).encode()


@given(st.lists(terms, max_size=8))
def test_json_is_read_as_oxigraph_writes_tsv(values):
    store = Store()
    store.extend(Quad(NODE, NODE, value) for value in values)
    as_json, as_tsv = (
        store.query("SELECT ?s ?o ?unbound { ?s ?p ?o }").serialize(format=syntax)
        for syntax in (QueryResultsFormat.JSON, QueryResultsFormat.TSV)
    )
    assert read_bindings(as_json).equals(read_results(as_tsv))


def test_invalid_terms_are_repaired():
    body = document(
        {"type": "uri", "value": "http://example.org/a b"},
        {"type": "uri", "value": "relative"},
        {"type": "literal", "value": "a", "xml:lang": "en_US"},
        {"type": "literal", "value": "b\ud800", "xml:lang": "?"},
    )
    expected = ["<http://example.org/a%20b>", "<http://relative.invalid/relative>", '"a"@en-us', '"b?"']
    assert read_bindings(body)["v"].to_list() == expected


def test_a_lang_string_without_a_tag_is_a_plain_string():
    untagged = {"type": "literal", "value": "a", "datatype": RDF + "langString"}
    body = document(untagged, {**untagged, "xml:lang": "en"})
    assert read_bindings(body)["v"].to_list() == ['"a"', '"a"@en']


def test_an_endpoint_warns_once_of_missing_tags_unless_strict(monkeypatch):
    body = document({"type": "literal", "value": "a", "datatype": RDF + "langString"})
    reply = SimpleNamespace(body=body, is_html=False, row_cap=None)
    warnings = []
    monkeypatch.setattr(Endpoint, "_send", lambda *_, **__: reply)
    monkeypatch.setattr(Progress, "warn", lambda _, message: warnings.append(message))
    endpoint = Endpoint("http://endpoint.invalid/sparql")
    assert [endpoint.select_terms("triples").item() for _ in range(2)] == ['"a"'] * 2
    assert len(warnings) == 1
    with pytest.raises(LinkerError, match="--strict"):
        Endpoint("http://endpoint.invalid/sparql", strict=True).select_terms("triples")


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b"{}", b"[" * 100_000, document({"type": "other", "value": "a"}), document("a")],
    ids=len,
)
def test_anything_else_is_refused(body):
    with pytest.raises(ValueError):
        read_bindings(body)
