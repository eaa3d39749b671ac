"""What was proved equal and what different."""

from dataclasses import dataclass, field

import polars as pl

PROVED = pl.Schema(
    {"source": pl.String, "target": pl.String, "rule": pl.String, "premises": pl.List(pl.String)}
)


@dataclass(frozen=True)
class Proofs:
    representatives: pl.DataFrame = field(
        default_factory=pl.Schema({"node": pl.String, "representative": pl.String}).to_frame
    )
    inferred: pl.DataFrame = field(
        default_factory=pl.Schema({"subject": pl.String, "object": pl.String}).to_frame
    )
    warnings: list[str] = field(default_factory=list)

    def equal_pairs(self, sources: pl.Series, targets: pl.Series) -> pl.DataFrame:
        return PROVED.to_frame()

    def conflicts(self, sources: pl.Series, targets: pl.Series) -> pl.DataFrame:
        return PROVED.to_frame().with_columns(difference=pl.lit(None, pl.String))

    def differences(self, pairs: pl.DataFrame) -> pl.Series:
        return pl.repeat(None, pairs.height, dtype=pl.String, eager=True)
