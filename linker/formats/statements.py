"""What every reader of link files returns."""

import polars as pl

# `rejected` says that the two are not the same. `score` is null where the file has none.
STATEMENTS = pl.Schema(
    {"source": pl.String(), "target": pl.String(), "score": pl.Float64(), "rejected": pl.Boolean()}
)


def score(text: pl.Expr) -> pl.Expr:
    """A number from 0 to 1, with a decimal point or comma; null for anything else."""
    number = text.str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)
    return pl.when(number.is_between(0, 1)).then(number)


def without_scores(pairs: pl.DataFrame, rejected: bool = False) -> pl.DataFrame:
    return pairs.select("source", "target", score=pl.lit(None, pl.Float64), rejected=rejected)
