"""How likely each link is wrong, from how its evidence compares with that of random wrong links.

A method's score assumes that no one has claimed the pair, but most links under check are right. So they are
taken as a mixture of true links and of decoys, which pair their ends at random.
"""

from dataclasses import replace

import numpy as np
import polars as pl
from scipy.optimize import isotonic_regression

from linker.core.results import CONTRADICTION
from linker.matching.contract import PAIR, PRIOR, RIVALS, Method, Options, among

# To miss a wrong link costs more than to look at a right one, so this chance of being wrong is enough.
DOUBT = 0.15
# Enough to show the best percent of the decoys.
_DECOYS = 3_000
# If more links than this look like decoys, the method may have found too little to learn from.
_MANY = 0.1
# Fewer links than this teach nothing, and their ends give too few decoys.
_FEW = 20
_CHANCE, _OUTDONE = range(2)


def evidence(method: Method[Options], pairs: pl.DataFrame) -> pl.DataFrame:
    """`pairs` with the log-odds that their values give, as `evidence`, and whether they are `opposed`."""
    pairs = pairs.select(PAIR)
    if pairs.is_empty():
        return pairs.with_columns(evidence=0.0, opposed=False)
    path = pl.col("source_path")
    is_contradiction = path.str.starts_with(CONTRADICTION)
    sums = (
        method.reasons(pairs.unique(maintain_order=True))
        .group_by(PAIR)
        .agg(
            # Rounded, so that equal evidence ties.
            evidence=pl.col("contribution")
            .filter(~path.is_in([PRIOR, RIVALS]), ~is_contradiction)
            .sum()
            .round(4),
            opposed=is_contradiction.any(),
        )
    )
    return pairs.join(sums, on=PAIR, how="left", maintain_order="left")


def doubts(method: Method[Options], links: pl.DataFrame, likely: pl.DataFrame) -> np.ndarray:
    """The chance that each of `links`, with its `evidence`, is wrong. `likely` pairs are no decoys."""
    if links.is_empty():
        return np.zeros(0)
    true = pl.concat([links.select(PAIR), likely.select(PAIR)])
    alone = _against_decoys(method, links, true)
    has_learned = among(links, likely).mean() >= 0.5 and (alone[_CHANCE] > DOUBT).mean() <= _MANY
    if has_learned or len(links) < _FEW:
        return np.asarray(alone[_CHANCE])
    taught = _taught(method, links.select(PAIR), true)
    return np.asarray(min(alone, taught, key=lambda found: found[_OUTDONE].mean())[_CHANCE])


def chances_of_error(links: np.ndarray, decoys: np.ndarray) -> np.ndarray:
    """The local false discovery rate of each link, from the evidence of both. It falls as evidence grows."""
    if not len(decoys):
        return np.ones(len(links))
    # Storey's estimate: hardly a true link is among the poorer half of the decoys.
    middle = np.median(decoys)
    wrong_share = min(((links <= middle).sum() + 1) / len(links) / (decoys <= middle).mean(), 1)
    levels, places = np.unique(np.concatenate([links, decoys]), return_inverse=True)
    of_links, of_decoys = (
        np.bincount(some, minlength=len(levels)) / len(some) for some in np.split(places, [len(links)])
    )
    both = of_links + of_decoys
    decoy_share = isotonic_regression(of_decoys / both, weights=both, increasing=False).x[
        places[: len(links)]
    ]
    return np.asarray(np.minimum(wrong_share * decoy_share / (1 - decoy_share), 1))


def _against_decoys(method: Method[Options], links: pl.DataFrame, true: pl.DataFrame) -> np.ndarray:
    """Two rows: each link's chance of being wrong, and the share of the decoys that look as good."""
    decoys = _decoys(method, links)
    decoys = evidence(method, decoys.filter(~among(decoys, true)))
    own, random = links["evidence"].to_numpy(), np.sort(decoys["evidence"].to_numpy())
    return np.array([chances_of_error(own, random), 1 - np.searchsorted(random, own) / max(len(random), 1)])


def _decoys(method: Method[Options], links: pl.DataFrame) -> pl.DataFrame:
    """The ends of `links`, paired at random. The ends of a handful get any instances as partners too."""
    random = np.random.default_rng(0)
    drawn = pl.DataFrame({end: links[end].gather(random.integers(len(links), size=_DECOYS)) for end in PAIR})
    decoys = [drawn]
    if len(links) < _FEW:
        for end, dataset in zip(PAIR, (method.task.source, method.task.target), strict=True):
            anyone = random.integers(dataset.instance_count, size=_DECOYS, dtype=np.uint32)
            decoys.append(drawn.with_columns(pl.Series(end, anyone)))
    return pl.concat(decoys).unique(maintain_order=True)


def _taught(method: Method[Options], links: pl.DataFrame, true: pl.DataFrame) -> np.ndarray:
    """Cross-fitting: each half of the links is weighed by a method that has learned from the other half."""
    task, found = method.task, np.zeros((2, len(links)))
    is_first = np.random.default_rng(0).permutation(len(links)) % 2 == 0
    for is_held_out in (is_first, ~is_first):
        held_out, others = links.filter(is_held_out), task.allowed(links.filter(~is_held_out))
        for end in PAIR:
            others = others.join(held_out, on=end, how="anti")
        seeds = pl.concat([task.seeds, others]).unique().sort(PAIR)
        pupil = type(method)(replace(task, seeds=seeds), method.options)
        pupil.match()
        found[:, is_held_out] = _against_decoys(pupil, evidence(pupil, held_out), true)
    return found
