import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linker.core.errors import LinkerError
from linker.core.scope import Scope
from linker.formats.reading import LINKS
from linker.jobs.evaluate import evaluate_links

PAIRS = st.tuples(st.sampled_from("abcde"), st.sampled_from("aVWXY"))


def table(pairs):
    return pl.DataFrame([tuple(pair) for pair in pairs], LINKS, orient="row")


@pytest.mark.parametrize(
    ("scope", "precision", "f1"),
    [(Scope.ALL, 1 / 4, 1 / 3), (Scope.GOLD_ENTITIES, 1 / 3, 2 / 5), (Scope.GOLD_SOURCES, 1 / 2, 1 / 2)],
)
def test_scopes(scope, precision, f1):
    result = evaluate_links(table(["aA", "bC", "cB", "dD"]), table(["aA", "bB"]), scope)
    assert (result.precision, result.recall, result.f1, result.warnings) == (precision, 1 / 2, f1, ())


@given(st.lists(PAIRS), st.lists(PAIRS, min_size=1), st.sampled_from(Scope))
def test_counts_agree_with_sets(links, gold, scope):
    sources, targets = zip(*gold, strict=True)
    judged = {
        (source, target)
        for source, target in links
        if scope == Scope.ALL or source in sources or (scope == Scope.GOLD_ENTITIES and target in targets)
    }
    expected = [judged & set(gold), judged - set(gold), set(gold) - judged, set(links) - judged]
    result = evaluate_links(table(links), table(gold), scope)
    assert [result.correct, result.wrong, result.missed, result.unjudged] == list(map(len, expected))


@pytest.mark.parametrize(
    ("links", "warning"),
    [(["Aa", "Bb"], "swapped"), (["Ab"], "swapped"), (["xY"], "unrelated"), ([], "no links")],
)
def test_warnings(links, warning):
    result = evaluate_links(table(links), table(["aA", "bB"]))
    assert (result.precision, result.f1) == (0, 0)
    assert warning in result.warnings[0]


def test_empty_gold_is_refused():
    with pytest.raises(LinkerError, match="holds no links"):
        evaluate_links(table(["aA"]), table([]))
