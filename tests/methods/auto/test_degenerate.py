"""Input with next to nothing in it gives a result or a LinkerError, and its evidence can be stored."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linker import LinkerError
from linker.core.cardinality import Cardinality
from tests.methods.auto.graphs import SOURCE, TARGET, link, people, short

HUGE = "1" + ",000" * 120
ODD_VALUES = [
    '""',
    '"?!"',
    '"🙂"',
    '"NaN"^^xsd:double',
    '"INF"^^xsd:double',
    "1e308",
    "9" * 400,
    f'"{HUGE}"',
    "0",
]


def both(template, numbers=range(3)):
    return people("s:a{n} " + template, numbers), people("t:b{n} " + template, numbers)


def check(result):
    pairs = result.links + result.review
    assert all(0 <= pair.score <= 1 for pair in pairs)
    assert len(short(pairs)) == len(pairs)
    assert result.links or result.summary.notes


CASES = {
    "only types": (*both("a :Thing"), 0),
    "only edges": (people("s:a{n} :next s:a{day}", range(3)), people("t:b{n} :next t:b{month}", range(3)), 0),
    "one side all identical": (people(SOURCE), people('t:b{n} t:label "same"'), 0),
    "both sides all identical": (*both(':v "same"'), 0),
    "punctuation": (*both(':v "?!", ""'), 0),
    "emoji": (*both(':v "🙂"'), 0),
    "odd numbers": (*both(':name "{name}" ; :v ' + ", ".join(ODD_VALUES)), 3),
    "only NaN": (*both(':v "NaN"^^xsd:double', [0]), 0),
    "a megabyte": (*both(':name "{name}" ; :text "' + "lorem ipsum " * 90_000 + '"', [0]), 1),
    "no token in common": ('s:a1 :v "xxx" .', 't:b1 :v "qqq" .', 0),
    "literals on one side": (people("s:a{n} a :Thing"), people(TARGET), 0),
    "only proofs": (people("s:a{n} a :A ; owl:sameAs t:b{n}", range(3)), people("t:b{n} a :B", range(3)), 3),
}


@pytest.mark.parametrize("case", CASES)
def test_degenerate_input(case, tmp_path):
    source, target, links = CASES[case]
    result = link(source, target, store=tmp_path / "store")
    check(result)
    assert len(result.links) == links


def graphs(prefix):
    nodes = st.sampled_from([f"{prefix}:n1", f"{prefix}:n2", f"{prefix}:Ada_King", ":both", "_:blank"])
    values = st.sampled_from(['"Ada King"', '"Ada"@en', '"Ada"@fr', '"1921-03-23"', '"x-1"', *ODD_VALUES])
    statements = st.one_of(
        st.tuples(nodes, st.sampled_from([":p", f"{prefix}:q"]), values | nodes),
        st.tuples(nodes, st.just(":name"), st.sampled_from(['"Ada King"', '"Bo Chen"'])),
        st.tuples(nodes, st.just("a"), st.sampled_from([":A", ":B"])),
        st.tuples(nodes, st.sampled_from(["owl:sameAs", "owl:differentFrom"]), st.just("t:n1")),
    )
    return st.lists(statements.map(lambda terms: " ".join(terms) + " ."), min_size=2, max_size=8).map(
        "\n".join
    )


@settings(max_examples=15)
@given(graphs("s"), graphs("t"), st.sampled_from(Cardinality))
def test_random_tiny_graphs(tmp_path_factory, source, target, cardinality):
    try:
        check(link(source, target, cardinality=cardinality.value, store=tmp_path_factory.mktemp("store")))
    except LinkerError as error:
        assert "nothing to link" in str(error)
