"""Numbers, amounts of money and measurements, compared by their relative difference."""

import re

import numpy as np
import polars as pl
from rapidfuzz.distance import OSA

from linker.values.differences import Difference, difference
from linker.values.kind import Column, Kind, Reading
from linker.values.number_columns import read_column
from linker.values.spellings import MOST

_FORM = re.compile(r"^-?(0|[1-9][0-9]{0,15})(?:\.([0-9]+))?(?:e([-+]?[0-9]{1,3}))?$")
# With fewer significant digits, a number is the rounding of too many others: 0.5 of both 0.45 and 0.54.
_ROUNDED_DIGITS = 3
# Two measurements of one thing, or a conversion with a rounded factor, are about this close.
_SLIGHT = 0.02
# As in `differences`: a number needs six digits for one slip to leave it recognizable.
_DIGITS_A_SLIP = 6
# Floats miss an exact half by a little.
_SLACK = 1 + 1e-6


class Number(Kind):
    name = "number"
    has_distance = True

    def readings(self, column: Column) -> list[Reading]:
        readings: list[Reading] = []
        for numbers, is_guess in read_column(column):
            if numbers.count() >= MOST * len(numbers):
                forms = numbers.cast(pl.String).str.strip_suffix(".0").replace("-0", "0")
                if not any(forms.equals(its.forms) for its in readings):
                    readings.append(Reading(self, forms, is_guess))
        return sorted(readings, key=lambda reading: reading.tentative)

    def coordinates(self, forms: pl.Series) -> np.ndarray:
        """Each number, and how far rounding may have moved it."""
        parts = forms.str.extract_groups(_FORM.pattern).struct.unnest().with_columns(form=forms)
        whole, fraction, exponent = pl.col("1"), pl.col("2").fill_null(""), pl.col("3").cast(pl.Int64)
        decimals = fraction.str.len_bytes().cast(pl.Int64) - exponent.fill_null(0)
        digits = (whole + fraction).str.strip_chars_start("0").str.len_bytes()
        return parts.select(
            value=pl.when(whole.is_not_null()).then(pl.col("form").cast(pl.Float64, strict=False)),
            slack=pl.when(decimals > 0, digits >= _ROUNDED_DIGITS).then(0.5 * 10.0**-decimals).otherwise(0),
        ).to_numpy()

    def distance(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            apart = np.abs(one[:, 0] - other[:, 0])
            relative = apart / np.maximum(np.abs(one[:, 0]), np.abs(other[:, 0]))
        return np.where(apart <= _SLACK * np.maximum(one[:, 1], other[:, 1]), 0.0, relative)

    def describe(self, distance: float) -> str:
        if not distance > 0:
            return ""
        percent = 100 * distance
        if percent < 0.01:
            return "under 0.01 % apart"
        return f"{percent:.1g} % apart" if percent < 1 else f"{percent:.0f} % apart"

    def difference(self, one: str, other: str) -> Difference:
        if not _FORM.match(one) or not _FORM.match(other):
            return difference(one, other)
        a, b = float(one), float(other)
        apart = abs(a - b)
        if apart <= _SLACK * max(_rounding(one), _rounding(other)):
            return Difference.NONE
        if not (a.is_integer() and b.is_integer()) and apart <= _SLIGHT * max(abs(a), abs(b)):
            return Difference.SLIGHT
        # Zeros at either end come from the unit: 0.00033 and 0.00075, or 100000 and 200000, are no slips.
        digits = max(len(form.partition("e")[0].replace(".", "").strip("-0")) for form in (one, other))
        is_slip = digits >= _DIGITS_A_SLIP and OSA.distance(one, other) == 1
        return Difference.SLIGHT if is_slip else Difference.PLAIN


def _rounding(form: str) -> float:
    """As in `Number.coordinates`, without the cost of a series."""
    mantissa, _, exponent = form.partition("e")
    decimals = len(mantissa.partition(".")[2]) - int(exponent or 0)
    digits = len(mantissa.replace(".", "").lstrip("-0"))
    return 0.5 * 10.0**-decimals if decimals > 0 and digits >= _ROUNDED_DIGITS else 0.0


NUMBER = Number()
