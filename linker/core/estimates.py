"""A run's estimate of its own quality, from scores that are probabilities."""

from dataclasses import dataclass
from typing import Self

import polars as pl

# Sums are whole millionths, as stored scores are, so that undoing a verdict restores them exactly.
UNIT = 10**6


def millionths(score: pl.Expr) -> pl.Expr:
    return (score.round(6) * UNIT).round().cast(pl.Int64)


@dataclass(frozen=True)
class Estimate:
    """The expected numbers of true pairs, in millionths, among `links` links and among all other pairs."""

    links: int
    linked: int
    unlinked: int

    @classmethod
    def from_figures(cls, links: int, precision: float | None, missed: float) -> Self:
        return cls(links, round((precision or 0) * links * UNIT), round(missed * UNIT))

    @property
    def precision(self) -> float | None:
        return self.linked / (self.links * UNIT) if self.links else None

    @property
    def missed(self) -> float:
        return self.unlinked / UNIT


def lowest_cut(pairs: pl.DataFrame, certain: int, precision: float) -> float | None:
    """The lowest `score` down to which `pairs`, with `certain` sure links, keep a mean `probability` of
    `precision`. Equal scores stay together. None if not even the best pairs do.
    """
    levels = pairs.group_by("score").agg(linked=millionths(pl.col("probability")).sum(), links=pl.len())
    running = levels.sort("score", descending=True).select(
        "score",
        linked=pl.col("linked").cum_sum() + certain * UNIT,
        links=pl.col("links").cast(pl.Int64).cum_sum() + certain,
    )
    reached = running.filter(pl.col("linked") / (pl.col("links") * UNIT) >= precision)
    return reached["score"][-1] if len(reached) else None
