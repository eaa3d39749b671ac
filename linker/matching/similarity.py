"""How alike two literals are, from 0 to 1: as numbers, as dates, or else as text."""

import numpy as np
import polars as pl
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cpdist

from linker.core.vocabulary import XSD
from linker.values.text import fold

_SIZES = ("Long", "Int", "Short", "Byte")
_SIGNS = ("positive", "negative", "nonPositive", "nonNegative")
NUMBER_TYPES = [
    *(XSD + name for name in ("integer", "decimal", "double", "float")),
    *(XSD + size.lower() for size in _SIZES),
    *(f"{XSD}unsigned{size}" for size in _SIZES),
    *(f"{XSD}{sign}Integer" for sign in _SIGNS),
]
DATE_TYPES = [XSD + name for name in ("date", "dateTime", "dateTimeStamp", "gYear", "gYearMonth")]

# Looser than XSD, because real data writes 1921-3-23.
_DATE = (
    r"^(?<year>-?[0-9]{1,9})(?:-(?<month>[0-9]{1,2})(?:-(?<day>[0-9]{1,2}))?)?"
    r"(?:[T ](?<hour>[0-9]{2}):(?<minute>[0-9]{2})(?::(?<second>[0-9]{2}(?:\.[0-9]+)?))?)?"
    r"(?:Z|[+-][0-9]{2}:[0-9]{2})?$"
)
# Edit distance is quadratic, and the opening of a longer text says enough.
_LONGEST_TEXT = 1_000


class TypedValues:
    """A column of lexical forms, parsed once so that any of its rows can be compared with another's."""

    def __init__(self, values: pl.Series, datatypes: pl.Series) -> None:
        table = pl.DataFrame({"value": values.str.strip_chars(), "datatype": datatypes})
        self.texts = fold(values)
        self._strings = self.texts.str.head(_LONGEST_TEXT).to_numpy()
        self._numbers = table.select(_number(_typed(NUMBER_TYPES))).to_series().to_numpy()
        self._dates = _date_parts(table.select(_typed(DATE_TYPES)).to_series())

    def similarity(self, rows: np.ndarray, other: "TypedValues", other_rows: np.ndarray) -> np.ndarray:
        """Of each of `rows` with the row of `other` beside it. What does not parse is compared as text."""
        numbers = np.isfinite(self._numbers[rows]) & np.isfinite(other._numbers[other_rows])
        dates = np.isfinite(self._dates[rows, 0]) & np.isfinite(other._dates[other_rows, 0])
        scores = np.empty(len(rows))
        for chosen, measure, left, right in (
            (numbers, number_similarity, self._numbers, other._numbers),
            (dates, date_similarity, self._dates, other._dates),
            (~(numbers | dates), string_similarity, self._strings, other._strings),
        ):
            scores[chosen] = measure(left[rows[chosen]], right[other_rows[chosen]])
        return scores


def string_similarity(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Normalized Levenshtein similarity: 1 - edit distance / length of the longer string."""
    return cpdist(left, right, scorer=Levenshtein.normalized_similarity, dtype=np.float64, workers=-1)


def number_similarity(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The smaller as a share of the larger; 0 where the signs differ."""
    smaller, larger = np.minimum(abs(left), abs(right)), np.maximum(abs(left), abs(right))
    ratio = np.divide(smaller, larger, out=np.ones(len(left)), where=larger > 0)
    return np.where(np.sign(left) == np.sign(right), ratio, 0.0)


def date_similarity(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The share of year, month, day and time that agree. A part that only one side states counts half.

    The distance in days would make two people born in one week look alike, and a mistyped year not.
    """
    in_left, in_right = np.isfinite(left), np.isfinite(right)
    agreement = (left == right).sum(axis=1) + (in_left ^ in_right).sum(axis=1) / 2
    return np.asarray(agreement / (in_left | in_right).sum(axis=1))


def _typed(datatypes: list[str]) -> pl.Expr:
    return pl.when(pl.col("datatype").is_in(datatypes)).then("value")


def _number(text: pl.Expr) -> pl.Expr:
    return text.cast(pl.Float64, strict=False)


def _date_parts(dates: pl.Series) -> np.ndarray:
    """A row of year, month, day and second of the day for each date, with NaN for what it does not state."""
    instants = dates.str.to_datetime("%+", time_zone="UTC", strict=False)
    in_utc = instants.dt.to_string("%Y-%m-%dT%H:%M:%S%.f").fill_null(dates)
    parts = in_utc.str.extract_groups(_DATE).struct.unnest().select(_number(pl.all()))
    time = pl.col("hour") * 3600 + pl.col("minute") * 60 + pl.col("second").fill_null(0)
    # Midnight is how a plain date is written as a dateTime, and a month or day of 0 stands for unknown.
    return parts.select("year", pl.col("month", "day").replace(0, None), time.replace(0, None)).to_numpy()
