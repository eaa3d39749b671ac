"""Section 3.2: the five types of predicate, and the function R that represents their objects."""

from dataclasses import dataclass
from enum import StrEnum
from urllib.parse import unquote

import polars as pl

from linker.core.vocabulary import XSD
from linker.values.date_spellings import read_dates
from linker.values.text import fold, normalize, number, words

_DECIMAL_TYPES = [XSD + name for name in ("decimal", "double", "float")]
_SCHEME_AND_DOMAIN = r"^[^:]*:(?://[^/#]*)?"
_TEXT = pl.col("text")


class Kind(StrEnum):
    STRING = "string"
    URI = "URI"
    DECIMAL = "decimal"
    INTEGER = "integer"
    DATE = "date"


TOKENIZED = (Kind.STRING, Kind.URI)


@dataclass(frozen=True, eq=False)
class Predicate:
    iri: str
    kind: Kind
    # subject, value: the objects as written.
    objects: pl.DataFrame
    # subject, label: a row for each occurrence of a representative.
    representatives: pl.DataFrame


def typed_predicates(objects: pl.DataFrame) -> list[Predicate]:
    """The predicates in the table of `objects_of`, in the order of their IRIs."""
    if objects.is_empty():
        return []
    objects = objects.with_columns(text=normalize(objects["value"]))
    objects = objects.with_columns(kind=_kind(read_dates(objects["text"].unique())["text"]))
    by_role = objects.partition_by("role", as_dict=True)
    return [_predicate(role, by_role[role,]) for (role,) in sorted(by_role)]


def _kind(dates: pl.Series) -> pl.Expr:
    """By the spelling, because much data writes numbers and dates as plain strings."""
    value, datatype = pl.col("value"), pl.col("datatype")
    has_point = datatype.is_in(_DECIMAL_TYPES) | value.str.contains(".", literal=True)
    return (
        pl.when(datatype.is_null())
        .then(pl.lit(Kind.URI.value))
        .when(_TEXT.is_in(dates.implode()))
        .then(pl.lit(Kind.DATE.value))
        .when(number(_TEXT).is_null())
        .then(pl.lit(Kind.STRING.value))
        .when(has_point)
        .then(pl.lit(Kind.DECIMAL.value))
        .otherwise(pl.lit(Kind.INTEGER.value))
    )


def _predicate(iri: str, objects: pl.DataFrame) -> Predicate:
    """It has the type of most of its objects."""
    kind = Kind(objects["kind"].mode().sort()[0])
    labels = objects.select("subject", label=_labels(kind, objects))
    if kind in TOKENIZED:
        labels = labels.explode("label")
    return Predicate(iri, kind, objects.select("subject", "value"), labels.filter(pl.col("label") != ""))


def _labels(kind: Kind, objects: pl.DataFrame) -> pl.Expr | pl.Series:
    match kind:
        case Kind.STRING:
            return words(_TEXT)
        case Kind.URI:
            paths = objects["value"].str.replace(_SCHEME_AND_DOMAIN, "")
            escaped = paths.filter(paths.str.contains("%", literal=True)).unique()
            paths = paths.replace(escaped, pl.Series([unquote(path) for path in escaped], dtype=pl.String))
            return fold(paths).str.extract_all("[^/#]+")
        case Kind.DECIMAL:
            return number(_TEXT).round(2).cast(pl.String).str.strip_suffix(".0").replace("-0", "0")
        case Kind.INTEGER:
            return pl.when(number(_TEXT).is_not_null()).then(_TEXT)
        case Kind.DATE:
            return _TEXT
