import pickle
import shutil

import pyshacl
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import NamedNode, RdfFormat
from typer.testing import CliRunner

import linker
from linker.cli import app
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.jobs.explain import explain
from linker.jobs.link.pipeline import compute_run
from linker.jobs.preparation.settings import Settings
from linker.jobs.review.pairs import review_queue, side_by_side
from linker.store.database import Database
from linker.store.linksets.judging import record_verdict, record_verdicts
from linker.store.linksets.records import read_links, read_settings, read_summary, run_datasets, write_linkset
from linker.store.linksets.verdicts import read_verdicts
from tests.support import ROOT, S, T, turtle_file

SOURCE = """
:code a owl:InverseFunctionalProperty .
s:1 :name "Ada Lovelace" ; :born "1815-12-10" ; :home [ :city "London" ] ; :school :eton .
s:2 :name "Alan Turing" ; :born "1912-06-23" ; :school :eton .
s:3 :name "Corvus" ; :code "X-4091" .
s:4 :name "Grace Hopper" ; :born "1906-12-09" .
:eton rdfs:label "Eton" .
"""
TARGET = """
t:1 :name "ADA LOVELACE" ; :born "1815-12-10" ; :home [ :city "London" ] .
t:2 :name "Alan Turing" ; :born "1912-06-23" .
t:3 :name "Edith Marsh" ; :code "X-4091" .
t:4 :name "Kurt Gödel" ; :born "1906-04-28" ; owl:differentFrom s:4 .
:eton rdfs:label "Eton" .
"""
ETON = ("http://example.org/eton",) * 2


def pair(source, target):
    return f"{S}{source}", f"{T}{target}"


LINKS = {pair(1, 1), pair(2, 2), pair(3, 3), ETON}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verdicts")
    files = turtle_file(folder / "s.ttl", SOURCE), turtle_file(folder / "t.ttl", TARGET)
    linker.link(*files, store=folder / "store", linkset="demo", cardinality="1:1")
    return folder / "store"


@pytest.fixture
def store(original, tmp_path):
    return shutil.copytree(original, tmp_path / "store")


def links(database, name="demo"):
    return set(read_links(database, name).iter_rows())


def command(store, *arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--store", str(store)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_any_verdicts_agree_with_a_naive_twin_and_undo_restores_every_quad(store):
    ends = st.integers(1, 4)
    steps = st.lists(st.tuples(ends, ends, st.sampled_from(["accept", "reject", None])), max_size=8)
    with Database.open(store, write=True) as database:
        assert links(database) == LINKS
        before = set(database.store)

        @settings(max_examples=25)
        @given(steps)
        def check(steps):
            words = {}
            for source, target, word in steps:
                words[pair(source, target)] = word
                record_verdict(database, "demo", *pair(source, target), word, "Ann")
            accepted = {ends for ends, word in words.items() if word == "accept"}
            taken = {iri for ends in accepted for iri in ends}
            expected = accepted | {link for link in LINKS if not words.get(link) and not taken & set(link)}
            found, count = links(database), read_summary(database, "demo").links
            unlinked = {q.object.value for q in database.store if "unlinked" in q.predicate.value}
            record_verdicts(database, "demo", dict.fromkeys(words), "Ann")
            assert (found, count) == (expected, len(expected))
            assert unlinked == {iri for n in range(1, 5) for iri in pair(n, n)} - set(sum(expected, ()))
            assert set(database.store) == before

        check()


def test_verdicts_outrank_proofs_and_identical_iris_in_every_later_run(store):
    command(store, "verdict", "demo", *pair(3, 3), "reject")
    command(store, "verdict", "demo", *ETON, "reject")
    command(store, "verdict", "demo", *pair(4, 4)[::-1], "accept", "--reviewer", "Ann")
    command(store, "drop", "demo")
    expected = {pair(1, 1), pair(2, 2), pair(4, 4)}
    for method in ("auto", "structure", "slint"):
        result = linker.link("t", "s", store=store, linkset="back", method=method)
        found = {(link.target, link.source) for link in result.links}
        assert pair(4, 4) in found
        assert found == expected if method == "auto" else not found & {pair(3, 3), ETON}
        assert result.summary.links == len(found)
    assert "accepted by Ann" in command(store, "explain", "back", *pair(4, 4))
    command(store, "verdict", "back", *pair(4, 4), "undo")
    command(store, "verdict", "back", *pair(3, 3), "undo")
    with Database.open(store) as database:
        assert pair(4, 4)[::-1] not in links(database, "back")
        assert pair(3, 3)[::-1] in links(database, "back")


def test_a_verdict_given_during_a_run_holds_and_changes_all_linksets(store):
    with Database.open(store, write=True) as database:
        datasets = run_datasets(database, "demo", Progress())
        run = pickle.loads(
            pickle.dumps(
                compute_run(database, datasets, Settings(**read_settings(database, "demo")), Progress())
            )
        )
        record_verdict(database, "demo", *pair(1, 1), "reject", "Ann")
        write_linkset(database, "second", run)
        assert links(database, "second") == LINKS - {pair(1, 1)}
        record_verdict(database, "demo", *pair(1, 1), None, "Ann")
        assert links(database, "second") == LINKS


def test_a_displaced_link_leaves_the_queue_and_says_why(store):
    reviewer = 'A "} ; DROP ALL # \\u0022 $added'
    with Database.open(store, write=True) as database:
        record_verdict(database, "demo", *pair(1, 2), "accept", reviewer)
        assert set(read_verdicts(database)["reviewer"]) == {reviewer}
        assert {(p.source, p.target) for p in review_queue(database, "demo", 9)} == {pair(3, 3), ETON}
        found = explain(database, "demo", *pair(1, 1), Progress())
        assert (found.status, T + "2" in found.remark) == ("displaced", True)
        assert explain(database, "demo", *pair(1, 2), Progress()).status == "accepted"
        data = rdflib.Graph()
        for graph in ("urn:linker:decisions", "urn:linker:evidence:demo"):
            data.parse(data=database.store.dump(format=RdfFormat.TURTLE, from_graph=NamedNode(graph)))
    assert pyshacl.validate(data, shacl_graph=str(ROOT / "ontologies" / "shapes.ttl"))[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("other", *pair(1, 1), "accept", ""), "no linkset"),
        (("demo", *pair(1, 9), "accept", ""), "9> is not an instance"),
        (("demo", S + "1", S + "2", "accept", ""), "same side"),
        (("demo", "a b", T + "1", "accept", ""), "not an IRI"),
        (("demo", *pair(1, 1), "maybe", ""), "not a verdict"),
        (("demo", *pair(1, 1), "accept", "\x1b"), "printable"),
    ],
)
def test_bad_verdicts_are_refused(store, arguments, message):
    with Database.open(store, write=True) as database:
        with pytest.raises(LinkerError, match=message):
            record_verdict(database, *arguments)
        assert read_verdicts(database).is_empty()


def test_verdicts_from_a_file_reach_the_export_and_its_import(store, tmp_path):
    rows = [(*pair(1, 1), "no"), (*pair(4, 4), "yes"), (*pair(8, 8), "yes"), (*pair(2, 2), "")]
    file = tmp_path / "verdicts.csv"
    file.write_text("source,target,verdict,status\n" + "".join(",".join(row) + ",accepted\n" for row in rows))
    assert "2 accepted, 1 rejected" in command(store, "import", "demo", file, "--verdicts")
    command(store, "export", "demo", "-o", tmp_path / "demo.trig")
    assert "does not fit" not in command(tmp_path / "other", "import", "copy", tmp_path / "demo.trig")
    assert "accepted by" in command(tmp_path / "other", "explain", "copy", *pair(4, 4))
    with Database.open(tmp_path / "other") as database:
        assert links(database, "copy") == LINKS - {pair(1, 1)} | {pair(4, 4)}


def test_descriptions_are_marked(store):
    with Database.open(store) as database:
        same, other = (side_by_side(database, "demo", *pair(1, target)) for target in (1, 2))
        facts = [(fact.path, fact.value) for fact in same.source_facts]
        assert facts[0] == ("name", "Ada Lovelace")
        assert {("home > city", "London"), ("school", "Eton")} < set(facts)
        assert side_by_side(database, "demo", *pair(9, 9)).source_facts == []
    assert (same.source_label, same.target_label) == ("Ada Lovelace", "ADA LOVELACE")
    assert {fact.mark for fact in same.target_facts} == {"agree"}
    marks = {fact.path: fact.mark for fact in other.source_facts}
    assert marks == {"name": "conflict", "born": "conflict", "school": None, "home > city": None}
