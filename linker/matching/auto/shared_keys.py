"""Seeds from one pair of paths: values that one instance a side has, far more often than chance allows."""

from collections.abc import Collection

import numpy as np
import polars as pl
from scipy.special import pdtrc

from linker.descriptions.values import number
from linker.matching.auto import constants
from linker.matching.auto.similar_records import across_odds
from linker.matching.auto.space import Side, Space

_PATHS = ["path", "path_right"]


def key_matches(space: Space, trusted: Collection[tuple[int, int]] = ()) -> pl.DataFrame:
    """source, target, and `support`: how many pairs the keys that they share have in all.

    On a `trusted` pair of paths, numbers count even if they run so densely that any two lists share them.
    """
    # The first token of a term is its whole value, without punctuation.
    wholes = space.tokens.indices[space.tokens.indptr[:-1]]
    _, first, spelling = np.unique(wholes, return_index=True, return_inverse=True)
    left, right = (_holders(side, pl.Series(first[spelling], dtype=pl.UInt32)) for side in space.sides)
    matches = left.filter(holders=1).join(right.filter(holders=1), on="term")
    observed = matches.group_by(_PATHS).len("observed").sort(_PATHS)
    values = [side.partition_by("path", as_dict=True) for side in (left, right)]
    places = _number_line(space.texts, space.tokens.shape[0])
    keys = []
    for source, target, count in observed.iter_rows():
        both = values[0][source,], values[1][target,]
        expected = _repeated(*both) + _coinciding(*both, None if (source, target) in trusted else places)
        # The upper tail of a Poisson count.
        if (
            expected <= constants.FALSE_DISCOVERY_RATE * count
            and pdtrc(count - 1, expected) <= constants.SIGNIFICANCE
        ):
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


def _coinciding(left: pl.DataFrame, right: pl.DataFrame, places: np.ndarray | None) -> float:
    """How many would coincide even if each side took care to repeat none, as a numbering does."""
    if places is not None:
        one, other = (np.unique(places[side["term"].to_numpy()]) for side in (left, right))
        if not np.isnan(one).any() and not np.isnan(other).any():
            # A nearest-neighbour estimate of the other side's density at each value.
            room = 10 * max(np.abs(one).max(), np.abs(other).max(), 1)
            padded = np.concatenate([[-room], other, [room]])
            gaps = padded[np.searchsorted(padded, one, "right")] - padded[np.searchsorted(padded, one) - 1]
            return float(np.minimum(2 / gaps, 1).sum())
    return min(1, (len(left) * len(right) - 0.5) / constants.UNSEEN_VALUES)


def _number_line(texts: pl.Series, terms: int) -> np.ndarray:
    """For each term, the whole number that it is, or its day if it is a date, or NaN."""
    text = pl.col("text")
    whole = pl.when(~text.str.contains(".", literal=True)).then(number(text))
    day = pl.when(text.str.len_bytes() == len("1999-12-31")).then(text).str.to_date("%F", strict=False)
    places = texts.to_frame("text").select(pl.coalesce(whole, day.cast(pl.Float64))).to_series()
    return places.extend_constant(None, terms - len(texts)).to_numpy()
