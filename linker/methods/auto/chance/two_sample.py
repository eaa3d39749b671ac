"""Whether the closest pairs across two datasets are closer than chance allows.

This is a nearest-neighbour two-sample test. If the sides had nobody in common, two mutual nearest neighbours
would be of one side about as often as not. Pairs within a side are the decoys.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from linker.matching.contract import PAIR, ends
from linker.methods.auto import constants

SIMILARITY = pl.col("similarity")


def mutual_best(scored: pl.DataFrame) -> pl.DataFrame:
    """The pairs whose `similarity` none beats at either end, with their mean `lead` over the next at each."""
    runners_up = [SIMILARITY.top_k(2).min().over(end) * (pl.len().over(end) > 1) for end in PAIR]
    scored = scored.with_columns(lead=SIMILARITY - pl.mean_horizontal(runners_up))
    return scored.filter(SIMILARITY > 0, *(SIMILARITY.max().over(end) == SIMILARITY for end in PAIR)).sort(
        PAIR
    )


def closer_than_within(
    across: pl.DataFrame, within: Sequence[pl.DataFrame], sizes: Sequence[int], unseen: int = 2
) -> np.ndarray:
    """For each mutual best pair `across`. `within` has near pairs of each side. All have a `similarity`."""
    similarity = across["similarity"].to_numpy().round(9)
    counted, decoys = np.ones(len(across), dtype=bool), []
    for own, instances, size in zip(within, ends(across), sizes, strict=True):
        own = own.filter(pl.col("source") != pl.col("target"))
        own = own.select(
            source=pl.min_horizontal(PAIR), target=pl.max_horizontal(PAIR), similarity=SIMILARITY.round(9)
        ).unique(PAIR)
        (one, other), inner = ends(own), own["similarity"].to_numpy()
        nearest = np.zeros(size)
        np.maximum.at(nearest, np.append(one, other), np.tile(inner, 2))
        counted &= similarity >= nearest[instances]
        np.maximum.at(nearest, instances, similarity)
        decoys.append(inner[inner >= np.maximum(nearest[one], nearest[other])])
    counted[counted] = beyond_decoys(similarity[counted], np.concatenate(decoys), across_odds(*sizes), unseen)
    return counted


def across_odds(sources: float, targets: float) -> float:
    """The odds that two instances drawn at random are of different sides, by the binomial law."""
    return 2 * sources * targets / (sources**2 + targets**2)


def beyond_decoys(scores: np.ndarray, decoys: np.ndarray, odds: float, unseen: int = 2) -> np.ndarray:
    """The target-decoy procedure: the best scores, as far as their false discovery rate allows.

    Each decoy stands for `odds` scores that are due to chance. So are `unseen` more than it counts,
    so that a lucky run of a few does not pass.
    """
    found = len(scores) - np.searchsorted(np.sort(scores), scores)
    false = odds * (len(decoys) - np.searchsorted(np.sort(decoys), scores))
    passing = false + unseen <= constants.FALSE_DISCOVERY_RATE * found
    return np.asarray(scores >= scores[passing].min(initial=np.inf))
