"""From scored pairs to links: threshold, cardinality and ties, the same for every method."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import polars as pl

from linker.core.cardinality import Cardinality

SCORE = pl.col("score")
# Scores that differ only by the order of a floating-point sum are a tie.
SCORE_DECIMALS = 9


def select(pairs: pl.DataFrame, cardinality: Cardinality, threshold: float) -> pl.DataFrame:
    """Greedy matching by descending score: the chosen pairs, with a column `tied`.

    Pairs of equal score that share an instance are all marked as tied, and no lower pair gets their ends.
    """
    ends = cardinality.exclusive_ends
    pairs = pairs.with_columns(SCORE.round(SCORE_DECIMALS)).filter(threshold <= SCORE)
    if not ends:
        return pairs.with_columns(tied=False)
    is_best = [SCORE.max().over(end) == SCORE for end in ends]
    is_alone = [pl.len().over(end, "score") == 1 for end in ends]
    clear = pairs.filter(*is_best, *is_alone)
    contested = _settle(free(pairs, clear, cardinality), ends)
    return pl.concat([clear.with_columns(tied=False), contested])


def free(pairs: pl.DataFrame, taken: pl.DataFrame, cardinality: Cardinality) -> pl.DataFrame:
    """The pairs that may still be chosen beside those `taken`."""
    for key in [[end] for end in cardinality.exclusive_ends] or [["source", "target"]]:
        pairs = pairs.join(taken, on=key, how="anti")
    return pairs


def _settle(pairs: pl.DataFrame, ends: Sequence[str]) -> pl.DataFrame:
    """The sequential part of greedy matching, for the few pairs that are not mutual best matches."""
    pairs = pairs.sort("score", descending=True)
    used: set[tuple[int, int]] = set()
    outcomes: list[bool | None] = []
    for _, level in groupby(pairs.select("score", *ends).iter_rows(), key=lambda row: row[0]):
        # A claim is the (side, instance) ends of a pair. Outcomes: True tied, False chosen, None dropped.
        claims = [set(enumerate(row[1:])) for row in level]
        wanted = Counter(end for claim in claims if used.isdisjoint(claim) for end in claim)
        outcomes += [
            any(wanted[end] > 1 for end in claim) if used.isdisjoint(claim) else None for claim in claims
        ]
        used.update(wanted)
    return pairs.with_columns(tied=pl.Series(outcomes, dtype=pl.Boolean)).drop_nulls("tied")
