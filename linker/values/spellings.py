"""Finding which of several spellings a column has, at little cost if it has none."""

from collections.abc import Sequence

import polars as pl

from linker.values.glance import sample

# The share of a column's values that must parse. Real columns hold some "n/a" and "unknown".
MOST = 0.7
# Of 50 values from a column of which `MOST` parse, fewer than half do once in a thousand times.
MOST_OF_SAMPLE = 0.5


def spaced_sample(values: pl.Series) -> list[str]:
    """A sample with single spaces."""
    # Cutting keeps long texts cheap, and leaves them longer than any date or number.
    return [" ".join(value[:200].split()) for value in sample(values)]


def single_spaced(values: pl.Series) -> pl.Series:
    return values.str.replace_all(r"\s{2,}|[^\S ]", " ").str.strip_chars()


def extract(texts: pl.Series, spellings: Sequence[str], groups: Sequence[str]) -> pl.DataFrame:
    """For each of `texts`, in order: the named `groups` of the first spelling that it has, or nulls."""
    schema = pl.Schema({"row": pl.get_index_type(), **dict.fromkeys(groups, pl.String())})
    left = texts.to_frame("text").with_row_index("row")
    found = []
    for spelling in spellings:
        if left.is_empty():
            break
        # Testing is many times faster than capturing.
        matches = left["text"].str.contains(spelling).fill_null(False)
        if matches.any():
            found.append(left.filter(matches).select("row", pl.col("text").str.extract_groups(spelling)))
            left = left.filter(~matches)
    parts = [*(part.unnest("text") for part in found), left.select("row")]
    whole = pl.concat(part.match_to_schema(schema, missing_columns="insert") for part in parts)
    return whole.sort("row").drop("row")
