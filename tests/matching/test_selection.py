import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from linker.core.cardinality import Cardinality
from linker.matching.contract import SCORED_PAIRS
from linker.matching.selection import select


def selected(scores, cardinality, threshold=0.5):
    pairs = pl.DataFrame([(*pair, score) for pair, score in scores.items()], SCORED_PAIRS, orient="row")
    return {(s, t): tied for s, t, _, tied in select(pairs, Cardinality(cardinality), threshold).iter_rows()}


def naive(scores, cardinality, threshold):
    ends = {"1:1": (0, 1), "1:n": (1,), "n:1": (0,), "n:n": ()}[cardinality]

    def clash(one, other):
        return one != other and any(one[end] == other[end] for end in ends)

    chosen = {}
    for level in sorted({score for score in scores.values() if score >= threshold}, reverse=True):
        rivals = [p for p in scores if scores[p] == level and not any(clash(p, taken) for taken in chosen)]
        chosen |= {pair: any(clash(pair, other) for other in rivals) for pair in rivals}
    return chosen


@settings(max_examples=200)
@given(
    st.dictionaries(
        st.tuples(st.integers(0, 4), st.integers(0, 4)), st.sampled_from([0.2, 0.5, 0.7, 0.8, 1.0])
    ),
    st.sampled_from(["1:1", "1:n", "n:1", "n:n"]),
)
def test_selection_equals_going_down_the_scores(scores, cardinality):
    assert selected(scores, cardinality) == naive(scores, cardinality, 0.5)


def test_a_tie_is_not_settled_by_order_or_rounding_error():
    assert selected({(0, 0): 0.1 + 0.7, (0, 1): 0.8}, "1:1") == {(0, 0): True, (0, 1): True}


def test_one_to_many_gives_a_source_several_targets():
    assert set(selected({(0, 0): 0.9, (0, 1): 0.8, (1, 1): 0.7}, "1:n")) == {(0, 0), (0, 1)}
