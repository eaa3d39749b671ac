"""Quality on public tasks, and on changed copies of them."""

from dataclasses import replace

import pytest

from benchmarks.references import read_references
from benchmarks.tasks import evaluate_linkset, link_task, load_task
from benchmarks.variants import VARIANTS

QUICK = [
    "spimbench-sandbox",
    "dbpedia-wikidata",
    "doremus-fpt",
    "person2",
    "restaurants",
    "iimb-080",
    "abt-buy",
    "dblp-acm-sparse",
]
# A little under the measured F1: these catch a loss, and are not goals.
VARIANT_BOUNDS = {
    "restaurants": {
        "overlap-10": 0.70,
        "overlap-30": 0.85,
        "overlap-70": 0.94,
        "swapped": 0.99,
        "opaque": 0.99,
        "five": 1.0,
    },
    "abt-buy": {
        "overlap-10": 0.47,
        "overlap-30": 0.58,
        "overlap-70": 0.84,
        "swapped": 0.95,
        "opaque": 0.95,
        "five": 1.0,
    },
    "spimbench-sandbox": {"overlap-30": 0.93, "five": 1.0},
}


@pytest.fixture
def task_named(shared):
    return lambda name: load_task(shared / "benchmarks" / name)


def f1(task, method="auto"):
    return evaluate_linkset(link_task(task, method), task).f1


@pytest.mark.parametrize("name", QUICK)
def test_the_default_method_reaches_its_floor(task_named, name):
    assert f1(task_named(name)) >= read_references()[name].floor


@pytest.mark.parametrize(("name", "floor"), [("spimbench-sandbox", 0.98), ("dbpedia-wikidata", 0.917)])
def test_the_structure_method_reaches_its_floor(task_named, name, floor):
    assert f1(task_named(name), "structure") >= floor


@pytest.mark.parametrize(
    ("name", "variant"), [(name, variant) for name, bounds in VARIANT_BOUNDS.items() for variant in bounds]
)
def test_quality_on_a_variant(task_named, tmp_path, name, variant):
    assert f1(VARIANTS[variant](task_named(name), tmp_path)) >= VARIANT_BOUNDS[name][variant]


def test_unrelated_datasets_give_no_links_and_say_why(task_named):
    products, papers = task_named("abt-buy"), task_named("dblp-acm")
    linkset = link_task(replace(products, target=papers.target, target_class=papers.target_class))
    assert linkset.links == []
    assert any("seem to describe different things" in note for note in linkset.summary.notes)
