import pytest
import rdflib
from pyoxigraph import Store

import linker
from tests.support import EXAMPLES, S, T, turtle_file

LIBRARY, ARCHIVE, ONTOLOGY = (EXAMPLES / f"{name}.ttl" for name in ("library", "archive", "ontology"))
EXAMPLE_LINKS = {("p1", "r23"), ("p2", "r17"), ("p3", "r31"), ("p5", "r58")}


def short(pairs):
    return {(pair.source.rsplit("/")[-1], pair.target.rsplit("/")[-1]) for pair in pairs}


@pytest.fixture
def link(tmp_path):
    def run(source, target, **options):
        return linker.link(
            turtle_file(tmp_path / "s.ttl", source), turtle_file(tmp_path / "t.ttl", target), **options
        )

    return run


def test_the_example_tells_namesakes_apart_proves_and_says_no():
    result = linker.link(LIBRARY, ARCHIVE, ontologies=[ONTOLOGY])
    assert short(result.links) == EXAMPLE_LINKS
    assert [(link.status, link.rule) for link in result.links if link.rule] == [("proved", "prp-ifp")]


def test_graphs_and_stores_are_sources_too():
    store = Store()
    store.load(path=ARCHIVE)
    result = linker.link(rdflib.Graph().parse(LIBRARY), store, ontologies=[ONTOLOGY])
    assert short(result.links) == EXAMPLE_LINKS


def test_an_exact_tie_goes_to_review(link):
    person = 'a :Person ; :name "Ada Byron" ; :born 1815 .'
    twins = f"t:a {person} t:b {person}"
    result = link(f"s:a {person}", twins, cardinality="1:1", method="structure", threshold=0.01)
    assert result.links == []
    assert short(result.review) == {("a", "a"), ("a", "b")}
    assert "ties" in result.summary.notes[-1]


def test_a_conflict_is_reported_and_not_linked(link):
    schema = ":id a owl:InverseFunctionalProperty . :Ship owl:disjointWith :Person ."
    result = link(f'{schema} s:a a :Person ; :id "x17" .', 't:a a :Ship ; :id "x17" .')
    assert result.links == []
    assert [(pair.source, pair.target) for pair in result.conflicts] == [(S + "a", T + "a")]


@pytest.mark.parametrize(("cardinality", "links"), [("auto", 2), ("1:n", 2), ("1:1", 0)])
def test_proofs_obey_only_a_cardinality_that_is_asked_for(link, cardinality, links):
    result = link(
        "s:a owl:sameAs t:a, t:b .", "t:a :p 1 . t:b :p 2 .", cardinality=cardinality, method="proof"
    )
    assert (len(result.links), len(result.review)) == (links, 2 - links)


def test_an_iri_on_both_sides_is_linked_unless_it_is_contradicted(link):
    source = ':Ship owl:disjointWith :Person . :a a :Person ; :name "Ada" . :b a :Person ; :name "Bo" .'
    target = ':a a :Person ; :born 1815 . :b a :Ship ; :name "Bo" .'
    result = link(source, target)
    assert short(result.links) == {("a", "a")}
    assert (result.summary.identical, result.summary.accepted) == (1, 0)
    assert link(source, target, skip_identical=True).links == []


def test_no_proof_says_what_a_proof_needs():
    result = linker.link(LIBRARY, ARCHIVE, method="proof")
    assert result.links == []
    assert "--ontology" in result.summary.notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "magic"}, "Choose one of"),
        ({"options": {"speed": 1}}, "no option 'speed'"),
        ({"cardinality": "2:1"}, "1:n"),
        ({"threshold": 80}, "0 to 1"),
        ({"threshold": float("nan")}, "0 to 1"),
        ({"linkset": "my links"}, "my-links"),
        ({"output": "no/such/folder/links.nt"}, "no folder"),
        ({"output": "links.docx"}, "tells no format"),
    ],
)
def test_options_are_checked_before_anything_is_read(options, message):
    with pytest.raises(linker.LinkerError, match=message):
        linker.link("absent.ttl", "absent.ttl", **options)


def test_an_input_is_never_overwritten(link, tmp_path):
    with pytest.raises(linker.LinkerError, match="also an input"):
        link("s:a :p 1 .", "t:a :p 1 .", output=tmp_path / "s.ttl")


def test_every_public_name_exists():
    assert all(getattr(linker, name).__name__ == name for name in linker.__all__)
