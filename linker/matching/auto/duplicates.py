"""Find the cardinality: whether one side describes the same thing several times."""

import numpy as np
import polars as pl

from linker.cardinality import Cardinality
from linker.matching.auto.channels import WORDS
from linker.matching.auto.comparison import Comparison
from linker.matching.auto.seeds import MARGIN, SIMILARITY, clearest
from linker.matching.contract import PAIR
from linker.matching.vectors import row_products, thinned

# Fewer second partners than this share of the seeds are left to review.
_LEAST_SHARE = 0.1
# Duplicates agree with the partner almost as well as seeds do, on average and on every telling path.
# Namesakes and product variants fail on one path.
_MEAN_AGREEMENT = 0.75
_LEAST_AGREEMENT = 0.4
# Duplicates also resemble each other, in what the other side does not say.
_LEAST_RESEMBLANCE = 0.3
_SAMPLE = 2_000


def find_cardinality(ranked: pl.DataFrame, seeds: pl.DataFrame, comparison: Comparison) -> Cardinality:
    """Several partners are allowed on one side at most: on both, they cannot be told from look-alikes."""
    targets_repeat, sources_repeat = (_has_duplicates(side, ranked, seeds, comparison) for side in (1, 0))
    if targets_repeat == sources_repeat:
        return Cardinality.ONE_TO_ONE
    return Cardinality.ONE_TO_MANY if targets_repeat else Cardinality.MANY_TO_ONE


def _has_duplicates(side: int, ranked: pl.DataFrame, seeds: pl.DataFrame, comparison: Comparison) -> bool:
    many, one = PAIR[side], PAIR[1 - side]
    if seeds.is_empty():
        return False
    similarity, margin = seeds.select(clearest(SIMILARITY), clearest(MARGIN)).row(0)
    claims = ranked.filter(pl.col(f"{many}_margin") >= 0.2 * margin, 0.4 * similarity <= SIMILARITY)
    claims = claims.sort("similarity", *PAIR, descending=True).with_columns(
        first=pl.col(many).first().over(one)
    )
    seconds = claims.filter(pl.col(many) != pl.col("first"))
    if len(seconds) < max(3, _LEAST_SHARE * len(seeds)):
        return False
    seconds, seeds = (pairs[thinned(np.arange(len(pairs)), _SAMPLE)] for pairs in (seconds, seeds))
    on_seeds = comparison.agreement(seeds)
    telling = (on_seeds.mean() > 0.6) & (on_seeds.present.mean(axis=0) > 0.3)
    relative = comparison.agreement(seconds).mean()[telling] / on_seeds.mean()[telling]
    if len(relative) < 2 or relative.min() < _LEAST_AGREEMENT or relative.mean() < _MEAN_AGREEMENT:
        return False
    vectors = [
        comparison.whole.vectors(WORDS, [instances if end == many else instances[:0] for end in PAIR])[side]
        for instances in (seconds[many].to_numpy(), seconds["first"].to_numpy())
    ]
    resemblance = row_products(*vectors)
    return bool(np.median(resemblance) >= _LEAST_RESEMBLANCE)
