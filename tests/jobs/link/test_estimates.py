import json
from functools import partial

import pyshacl
import pytest
import rdflib
from pyoxigraph import Literal, NamedNode, RdfFormat
from typer.testing import CliRunner

import linker
from linker.cli import app
from linker.core.vocabulary import CATALOG_GRAPH, LK, run_iri
from linker.store import catalog
from linker.store.changes import Changes
from linker.store.database import Database
from linker.store.linksets.judging import record_verdict, record_verdicts
from linker.store.linksets.records import read_settings, read_summary
from tests.stated import pair, stated_run
from tests.support import EX, EXAMPLES, ROOT

SCORES = {(1, 1): 0.99, (2, 2): 0.9, (3, 3): 0.6, (4, 4): 0.6, (5, 5): 0.3, (5, 6): 0.2, (6, 7): 0.05}
SIDES = EXAMPLES / "library.ttl", EXAMPLES / "archive.ttl"


@pytest.fixture
def stated(monkeypatch, tmp_path):
    return partial(stated_run, monkeypatch, tmp_path)


def test_a_run_estimates_its_quality_and_counts_what_it_left(stated, tmp_path):
    summary = stated(SCORES, source="s:8 owl:sameAs t:8 .")().summary
    assert summary.estimated_precision == pytest.approx((0.99 + 0.9 + 0.6 + 0.6 + 1) / 5)
    assert summary.estimated_missed == pytest.approx(0.55)
    assert (summary.unlinked_sources, summary.sources_without_candidate) == (3, 1)
    assert (summary.unlinked_targets, summary.targets_without_candidate) == (3, 0)
    with Database.open(tmp_path / "store") as database:
        assert read_summary(database, "demo") == summary
        assert catalog.value(database, run_iri("demo"), LK + "estimatedPrecision") == "0.818"
        dump = database.store.dump(format=RdfFormat.TURTLE, from_graph=NamedNode(CATALOG_GRAPH))
    assert pyshacl.validate(rdflib.Graph().parse(data=dump), shacl_graph=str(ROOT / "ontologies/shapes.ttl"))[
        0
    ]


def test_the_command_shows_the_figures(stated, tmp_path):
    stated(SCORES)
    arguments = ["link", tmp_path / "s.ttl", tmp_path / "t.ttl", "--method", "stated", "--precision", 0.9]
    shown = CliRunner().invoke(app, list(map(str, arguments))).output
    assert "6  unlinked in s, of which 2 had no candidate" in shown
    assert "Estimated precision 0.945, with about 2 links likely missed." in shown


def test_another_method_counts_and_does_not_estimate():
    summary = linker.link(*SIDES, method="slint").summary
    assert (summary.estimated_precision, summary.estimated_missed) == (None, None)
    assert summary.unlinked_sources == summary.source_instances - summary.links


@pytest.mark.parametrize(
    ("precision", "cut", "links"),
    # At 0.8, one of the two pairs of 0.6 would fit. At 0.01, the review threshold stops the cut.
    [(0.99, 0.99, 1), (0.945, 0.9, 2), (0.8, 0.9, 2), (0.77, 0.6, 4), (0.6, 0.3, 5), (0.01, 0.3, 5)],
)
def test_a_precision_cuts_as_low_as_it_can(stated, tmp_path, precision, cut, links):
    summary = stated(SCORES)(precision=precision).summary
    assert (summary.threshold, summary.links) == (cut, links)
    assert summary.estimated_precision >= precision
    with Database.open(tmp_path / "store") as database:
        assert read_settings(database, "demo")["precision"] == precision


@pytest.mark.parametrize(("skip", "cut"), [(False, 0.6), (True, 0.9)])
def test_an_identical_iri_counts_towards_the_precision_only_if_it_is_written(stated, skip, cut):
    run = stated(SCORES | {(EX + "x", EX + "x"): 0.7}, both=':x :name "x" .')
    summary = run(precision=0.8, skip_identical=skip).summary
    assert summary.threshold == cut
    assert summary.estimated_precision >= 0.8


def test_a_precision_that_no_pair_reaches_is_reported(stated):
    summary = stated(SCORES)(precision=1).summary
    assert (summary.links, summary.estimated_precision) == (0, None)
    assert "no scored pair reaches the estimated precision of 1." in summary.notes[-1]
    summary = stated(SCORES, source="s:8 owl:sameAs t:8 .")(precision=1).summary
    assert (summary.links, summary.estimated_precision) == (1, 1)
    assert "no scored pair reaches" in summary.notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"precision": bad}, "out of range") for bad in (0, 95, float("nan"))),
        ({"precision": 0.9, "threshold": 0.5}, "only one"),
        ({"precision": 0.9, "method": "slint"}, "not probabilities"),
    ],
)
def test_a_bad_precision_is_refused(options, message):
    with pytest.raises(linker.LinkerError, match=message):
        linker.link(*SIDES, **options)


def test_the_figures_follow_verdicts_through_undo_and_a_rerun(stated, tmp_path):
    run = stated(SCORES)
    run()
    words = {pair(3, 3): "reject", pair(5, 5): "accept", pair(2, 2): "accept"}
    with Database.open(tmp_path / "store", write=True) as database:
        before = set(database.store)
        record_verdicts(database, "demo", words, "Ann")
        at_once = read_summary(database, "demo")
        record_verdicts(database, "demo", dict.fromkeys(words), "Ann")
        assert set(database.store) == before
        record_verdicts(database, "demo", words, "Ann")
    for summary in (at_once, run().summary):
        assert summary.estimated_precision == pytest.approx((0.99 + 1 + 0.6 + 1) / 4)
        assert summary.estimated_missed == pytest.approx(0.25)
        assert (summary.unlinked_sources, summary.sources_without_candidate) == (4, 2)
    summary = run(precision=0.89).summary
    assert (summary.threshold, summary.links) == (0.6, 4)


def test_a_summary_without_the_figures_opens_and_takes_verdicts(stated, tmp_path):
    stated(SCORES)()
    with Database.open(tmp_path / "store", write=True) as database:
        fields = json.loads(catalog.value(database, run_iri("demo"), LK + "summary"))
        released = dict(list(fields.items())[: list(fields).index("estimated_precision")])
        changes = Changes(database)
        changes.put(CATALOG_GRAPH, run_iri("demo"), {LK + "summary": Literal(json.dumps(released))})
        changes.commit()
        record_verdict(database, "demo", *pair(5, 5), "accept", "Ann")
        summary = read_summary(database, "demo")
    assert (summary.links, summary.estimated_precision, summary.unlinked_sources) == (5, None, None)
