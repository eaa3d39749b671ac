"""Which paths mean the same on the two sides: those that agree more on seeds than on random pairs."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from linker.matching.auto.space import Side, Space
from linker.matching.auto.tokens import Kind, binary, incidence
from linker.matching.vectors import thinned

# Each aligned pair of paths is compared for every candidate; past this many, more changed no benchmark.
MOST_ALIGNED = 24
# Seeds enough to see a pair of paths that agrees on one in a hundred.
_SAMPLE = 2_000
# With fewer seeds than this, chance cannot be measured.
_FEW_SEEDS = 20
_PATHS = ["path", "path_right"]


@dataclass(frozen=True)
class AlignedPaths:
    source: int
    target: int
    # How alike true pairs are expected to be on these paths, beyond chance, from 0 to 1.
    agreement: float
    # That, times how often it happens.
    merit: float
    # Whether it is expected from the vocabulary rather than seen on seeds.
    declared: bool = False


def align(space: Space, seeds: pl.DataFrame, rarity: np.ndarray) -> list[AlignedPaths]:
    """Each path with its best partner, best first. `rarity` weighs the tokens."""
    # Seeds that share an end would pass their agreement off as chance.
    seeds = seeds.filter(pl.col("source").is_first_distinct(), pl.col("target").is_first_distinct())
    seeds = seeds[thinned(np.arange(len(seeds)), _SAMPLE)]
    left = _tokens(space, space.source, seeds["source"], rarity)
    right = _tokens(space, space.target, seeds["target"], rarity)
    both = left.select("seed", "path").unique().join(right.select("seed", "path").unique(), on="seed")
    gain, chance = pl.col("gain"), pl.col("chance")
    table = (
        _agreement(left, right)
        .join(_agreement(left, _deranged(right, len(seeds))).rename({"sum": "chance"}), on=_PATHS, how="left")
        .fill_null(0)
        .join(both.group_by(_PATHS).len("both"), on=_PATHS)
        .with_columns(gain=pl.col("sum") - chance)
        .filter(
            gain >= max(min(2, len(seeds) / 4), len(seeds) / 100),
            gain >= pl.col("both") / 10,
            (gain > 2 * chance.sqrt()) | (len(seeds) <= _FEW_SEEDS),
        )
        .select(*_PATHS, agreement=gain / (pl.col("both") + 1), merit=(gain**2 / pl.col("both")).round(6))
        .sort("merit", *_PATHS, descending=[True, False, False])
        .filter(pl.col("path").is_first_distinct() | pl.col("path_right").is_first_distinct())
    )
    return [AlignedPaths(*row) for row in table.head(MOST_ALIGNED).iter_rows()]


def _agreement(left: pl.DataFrame, right: pl.DataFrame) -> pl.DataFrame:
    """For each pair of paths, the sum over the seeds of the cosine of their words."""
    product = pl.col("weight") * pl.col("weight_right")
    return left.join(right, on=["seed", "token"]).group_by(_PATHS).agg(sum=product.sum().round(6))


def _deranged(tokens: pl.DataFrame, seeds: int) -> pl.DataFrame:
    """With each seed's tokens given to another seed."""
    if seeds < 2:
        return tokens.clear()
    order = np.random.default_rng(0).permutation(seeds)
    successor = np.empty(seeds, dtype=np.uint32)
    successor[order] = np.roll(order, 1)
    return tokens.with_columns(seed=pl.Series(successor).gather(tokens["seed"]))


def _tokens(space: Space, side: Side, instances: pl.Series, rarity: np.ndarray) -> pl.DataFrame:
    """seed, path, token, weight: a unit vector of words for each seed and path."""
    facts = side.facts.join(instances.to_frame("instance").with_row_index("seed"), on="instance")
    facts = _without_repeats(facts.select("seed", "path", "term").unique())
    bags = facts.select("seed", "path").unique().sort("seed", "path").with_row_index("bag")
    facts = facts.join(bags, on=["seed", "path"])
    terms = incidence(facts["bag"].to_numpy(), facts["term"].to_numpy(), (len(bags), space.tokens.shape[0]))
    cells = binary(terms @ space.tokens).tocoo()
    is_word = space.kinds[cells.col] <= Kind.CODE
    tokens: pl.DataFrame = bags[cells.row[is_word]].with_columns(
        token=cells.col[is_word], weight=rarity[cells.col[is_word]]
    )
    return tokens.with_columns((pl.col("weight") / pl.col("weight").sum().over("bag")).sqrt())


def _without_repeats(facts: pl.DataFrame) -> pl.DataFrame:
    """Of the paths that lead to the very same values, only the shortest."""
    cell = pl.col("seed").cast(pl.UInt64) * 2**32 + pl.col("term")
    distinct = facts.group_by("path").agg(cells=cell.sort()).group_by("cells").agg(pl.col("path").min())
    return facts.join(distinct, on="path", how="semi")
