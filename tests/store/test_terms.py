import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Store, parse

from linker.core.vocabulary import XSD
from linker.store import ntriples, terms
from linker.store.view import GraphView
from tests.support import view

NODE = NamedNode("urn:test:node")
TEXTS = st.text(st.sampled_from('ab \\"\t\n\r@^<>#é😀nt\x00_:'), max_size=12)


@given(TEXTS, st.sampled_from([{}, {"language": "fr"}, {"datatype": NamedNode("urn:test:type")}]))
def test_any_literal_is_taken_apart_as_it_was_stored(text, tags):
    literal = Literal(text, **tags)
    store = Store()
    store.add(Quad(NODE, NODE, literal, NODE))
    term = pl.col("object")
    found = GraphView(lambda: store, [NODE.value]).select_terms("triples")
    parts = found.select(a=terms.plain(term), b=terms.language(term), c=terms.datatype(term)).row(0)
    assert parts == (text, literal.language, literal.datatype.value)


def test_bare_numbers_and_booleans_have_datatypes():
    found = view(":a :p 1, 1.5, true .").select_terms("triples")
    datatypes = set(found.select(terms.datatype(pl.col("object"))).to_series())
    assert datatypes == {XSD + "integer", XSD + "decimal", XSD + "boolean"}


@given(TEXTS)
def test_any_text_is_written_as_one_literal(text):
    table = pl.DataFrame({"text": [text]})
    lines = ntriples.lines(table, ntriples.iri(NODE.value), NODE.value, ntriples.string(pl.col("text")))
    assert [quad.object.value for quad in parse(b"".join(ntriples.chunks(lines)), RdfFormat.N_TRIPLES)] == [
        text
    ]
