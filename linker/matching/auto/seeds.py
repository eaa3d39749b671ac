"""Pairs that are clear enough to learn from."""

import numpy as np
import polars as pl

from linker.matching.auto.channels import Channel
from linker.matching.auto.comparison import Comparison
from linker.matching.auto.tokens import Kind
from linker.matching.contract import PAIR, ends

SIMILARITY, MARGIN = pl.col("similarity"), pl.col("margin")

# A seed's ends share at least this much of the shorter description, and beat their rivals by this much.
# Between unrelated datasets the best pairs stay under both.
_LEAST_SHARED = 0.4
_LEAST_MARGIN = 0.1
# How far a seed may fall behind the clearest pairs, in similarity and in margin.
_RELATIVE_SIMILARITY = 0.6
_RELATIVE_MARGIN = 0.4
# Descriptions this similar say the same.
_SAME = 0.9
# Added to a description's weight, so that sharing all of next to nothing is not enough.
_NEXT_TO_NOTHING = 0.3


def with_margins(nearest: pl.DataFrame) -> pl.DataFrame:
    """With `source_margin` and `target_margin`: the lead over that end's next pair, or null if behind."""
    margins = {}
    for end in PAIR:
        runner_up = SIMILARITY.top_k(2).min().over(end) * (pl.len().over(end) > 1)
        margins[f"{end}_margin"] = pl.when(SIMILARITY.max().over(end) == SIMILARITY).then(
            SIMILARITY - runner_up
        )
    return nearest.with_columns(**margins)


def clear_pairs(ranked: pl.DataFrame, comparison: Comparison, ties_allowed: bool) -> pl.DataFrame:
    """The mutual best pairs that have much in common, and much more than their rivals do.

    Where every partner is described twice, none has a lead, and pairs that say the same have to do.
    """
    # To be the only member of a class on each side is no sign of being the same.
    described = (
        pl.col(end).is_in(side.described().implode())
        for end, side in zip(PAIR, comparison.space.sides, strict=True)
    )
    ranked, pools = ranked.filter(*described), comparison.pools
    clear = _best_pairs(ranked, pools, ties_allowed)
    return clear if len(clear) else _best_pairs(ranked.filter(SIMILARITY >= _SAME), pools, ties_allowed=True)


def _best_pairs(ranked: pl.DataFrame, pools: list[Channel], ties_allowed: bool) -> pl.DataFrame:
    margin = SIMILARITY if ties_allowed else (pl.col("source_margin") + pl.col("target_margin")) / 2
    best = ranked.drop_nulls().with_columns(margin=margin).filter(MARGIN >= _LEAST_MARGIN)
    best = best.filter(np.max([_shared_part(pool, best) for pool in pools], axis=0) >= _LEAST_SHARED)
    best = best.filter(_RELATIVE_SIMILARITY * clearest(SIMILARITY) <= SIMILARITY)
    return best.filter(pl.min_horizontal(_RELATIVE_MARGIN * clearest(MARGIN), MARGIN.median()) <= MARGIN)


def clearest(values: pl.Expr) -> pl.Expr:
    """What the best few reach."""
    return values.quantile(0.95, interpolation="lower")


def _shared_part(pool: Channel, pairs: pl.DataFrame) -> np.ndarray:
    """In words, or in IRIs where neither end has a word."""
    overlap = np.array(pool.overlap(*ends(pairs)))
    words = overlap[..., Kind.WORD] + overlap[..., Kind.CODE]
    shared, left, right = np.where(words.any(axis=0), words, overlap[..., Kind.VALUE])
    return np.asarray(shared / (np.minimum(left, right) + _NEXT_TO_NOTHING))
