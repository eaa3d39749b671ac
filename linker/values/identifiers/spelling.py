"""What all identifiers share: the column being read, and the spellings that make no difference."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from urllib.parse import unquote

import polars as pl

# Word processors put these in place of hyphens.
_DASH = re.compile("[\u2010-\u2015\u2212]")
VALUE = pl.col("value")


class Offer(NamedTuple):
    forms: pl.Series
    tentative: bool = False


@dataclass(frozen=True)
class Candidate:
    """A column that may hold identifiers."""

    values: pl.Series
    # A few values as the data spells them, and the same ones tidied.
    spelled: list[str]
    sample: list[str]
    # The words of the role's name, with spaces between them.
    name: str
    is_iri: bool

    @cached_property
    def text(self) -> pl.Series:
        """All values, as `tidy` makes one."""
        text = self.values.str.strip_chars().str.strip_chars("<>").str.to_lowercase()
        return text.str.replace_all(_DASH.pattern, "-").str.replace(r"^(\d+)\.0$", "${1}")


def tidy(value: str) -> str:
    value = value.strip("<>").lower()
    # A whole number that has been through a floating-point column ends in `.0`.
    if value.endswith(".0") and value[:-2].isdecimal():
        return value[:-2]
    return value if value.isascii() else _DASH.sub("-", value)


def evaluate(expression: pl.Expr, values: pl.Series) -> pl.Series:
    """An expression in `VALUE`."""
    return values.to_frame("value").lazy().select(expression).collect().to_series()


def matching(values: pl.Series, pattern: str) -> pl.Series:
    """The values that match as a whole, and null for the others."""
    return evaluate(pl.when(VALUE.str.contains(f"^(?:{pattern})$")).then(VALUE), values)


def compact(text: pl.Series) -> pl.Series:
    """Without separators, and without the zeros that pad the first number."""
    return text.str.replace_all(r"[\W_]+", "").str.replace(r"^([a-z]*)0+([0-9])", "${1}${2}")


def decoded(text: pl.Series) -> pl.Series:
    """Without percent-encoding. Polars cannot undo it, so Python gets just the values that have some."""
    rows = text.str.contains("%", literal=True).arg_true()
    if rows.is_empty():
        return text
    # Latin-1 escapes would all become one replacement character; this keeps them apart.
    plain = [unquote(value, errors="backslashreplace").lower() for value in text.gather(rows)]
    return text.clone().scatter(rows, plain)
