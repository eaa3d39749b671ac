"""Seeds from one pair of paths: values that one instance a side has, far more often than chance allows."""

from collections.abc import Collection
from functools import cache

import numpy as np
import polars as pl
from scipy.special import pdtrc

from linker.methods.auto import constants
from linker.methods.auto.chance.numbering import coincidences, on_a_line
from linker.methods.auto.chance.two_sample import across_odds
from linker.methods.auto.representation.space import Side, Space

_PATHS = ["path", "path_right"]


def key_matches(space: Space, trusted: Collection[tuple[int, int]] | None = None) -> pl.DataFrame:
    """source, target, and `support`: how many pairs the keys that they share have in all.

    With `trusted`, numbers count even if they run so densely that any two lists would share them: on those
    pairs of paths, and where the same prefix stands before them.
    """
    # The first token of a term is its whole value, without punctuation.
    wholes = space.tokens.indices[space.tokens.indptr[:-1]]
    _, first, spelling = np.unique(wholes, return_index=True, return_inverse=True)
    left, right = (_holders(side, pl.Series(first[spelling], dtype=pl.UInt32)) for side in space.sides)
    matches = left.filter(holders=1).join(right.filter(holders=1), on="term")
    observed = matches.group_by(_PATHS).len("observed").sort(_PATHS)
    values = [side.partition_by("path", as_dict=True) for side in (left, right)]
    line = cache(lambda side, path: on_a_line(space.texts_of(values[side][path,]["term"].sort())))
    keys = []
    for source, target, count in observed.iter_rows():
        both = values[0][source,], values[1][target,]
        one, other = line(0, source), line(1, target)
        # Even lists that take care to repeat no value share some.
        if one and other and not (trusted is not None and (one[0] or (source, target) in trusted)):
            expected = coincidences(one[1], other[1])
        else:
            expected = min(1, (len(both[0]) * len(both[1]) - 0.5) / constants.UNSEEN_VALUES)
        if _is_beyond_chance(count, expected) and _is_beyond_chance(count, expected + _repeated(*both)):
            keys.append((source, target, count))
    votes = matches.join(pl.DataFrame(keys, observed.schema, orient="row"), on=_PATHS)
    return votes.group_by(source="instance", target="instance_right").agg(support=pl.col("observed").sum())


def _holders(side: Side, canonical: pl.Series) -> pl.DataFrame:
    """path, term, holders, and the instance if there is just one."""
    facts = side.facts_on(side.own_paths)
    facts = facts.with_columns(term=canonical.gather(facts["term"])).unique()
    return facts.group_by("path", "term").agg(pl.col("instance").min(), holders=pl.len())


def _repeated(left: pl.DataFrame, right: pl.DataFrame) -> float:
    """How many values chance would give one holder a side, from those with two on one side and none across.

    If the sides were one population cut in two at random, the two holders would fall by the binomial law.
    """
    doubles = sum(
        len(one.filter(holders=2).join(other, on="term", how="anti"))
        for one, other in ((left, right), (right, left))
    )
    return doubles * across_odds(*(float(side["holders"].sum()) for side in (left, right)))


def _is_beyond_chance(count: int, expected: float) -> bool:
    """By the upper tail of a Poisson count."""
    return (
        expected <= constants.FALSE_DISCOVERY_RATE * count
        and pdtrc(count - 1, expected) <= constants.SIGNIFICANCE
    )
