import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, Quad, QueryResultsFormat, Store, Triple

from linker.sources.remote.bindings import read_bindings
from linker.store.terms import read_results
from linker.vocabulary import XSD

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


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b"{}", b"[" * 100_000, document({"type": "other", "value": "a"}), document("a")],
    ids=len,
)
def test_anything_else_is_refused(body):
    with pytest.raises(ValueError):
        read_bindings(body)
