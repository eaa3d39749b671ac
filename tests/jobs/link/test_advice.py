"""A run with no links gives advice, and following it gives links."""

import re
from functools import partial

import pytest

import linker
from tests.stated import stated_run
from tests.support import turtle_file


@pytest.fixture
def stated(monkeypatch, tmp_path):
    return partial(stated_run, monkeypatch, tmp_path)


def advised(result):
    assert result.links == []
    found = re.findall(r"--(threshold|precision|cardinality) (n:n|\d\.\d+)", result.summary.notes[-1])
    return {name: value if name == "cardinality" else float(value) for name, value in found}


@pytest.mark.parametrize(
    ("scores", "options", "advice"),
    [
        ({(1, 1): 0.3996}, {}, {"threshold": 0.399}),
        ({(1, 1): 0.8}, {"precision": 0.9}, {"precision": 0.8}),
        ({(1, 1): 0.7, (1, 2): 0.7}, {}, {"cardinality": "n:n"}),
        ({(1, 1): 0.4, (1, 2): 0.4}, {}, {"cardinality": "n:n", "threshold": 0.4}),
        ({(1, 1): 0.4, (1, 2): 0.4, (3, 3): 0.2}, {}, {"threshold": 0.2}),
    ],
)
def test_the_advised_options_give_links(stated, scores, options, advice):
    run = stated(scores)
    assert advised(run(**options)) == advice
    assert run(**advice).links


def test_rival_proofs_are_named_as_the_cause(stated):
    run = stated({}, source="s:1 owl:sameAs t:1 , t:2 .")
    assert len(run(**advised(run(cardinality="1:1"))).links) == 2


@pytest.mark.parametrize("scores", [{}, {(1, 1): 0.02}])
def test_with_no_plausible_pair_the_advice_is_to_give_knowledge(stated, scores):
    result = stated(scores)()
    assert advised(result) == {}
    for remedy in ("classes", "linker verdict", "owl:InverseFunctionalProperty"):
        assert remedy in result.summary.notes[-1]


def test_a_declared_identifier_gives_links_under_two_names(tmp_path):
    source = turtle_file(tmp_path / "s.ttl", 's:1 s:number "K-4711" .')
    target = turtle_file(tmp_path / "t.ttl", 't:1 t:customer "K-4711" .')
    axioms = "s:number a owl:InverseFunctionalProperty ; owl:equivalentProperty t:customer ."
    assert (
        linker.link(source, target, ontologies=[turtle_file(tmp_path / "o.ttl", axioms)]).summary.proved == 1
    )
