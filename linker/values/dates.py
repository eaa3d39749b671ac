"""Dates, compared at the precision that both have, and by how far apart they are."""

import re

import numpy as np
import polars as pl

from linker.values.date_columns import read_column
from linker.values.date_spellings import read_dates
from linker.values.differences import Difference, difference
from linker.values.kind import Column, Kind, Reading
from linker.values.spellings import MOST

__all__ = ["DATE", "Date", "read_dates"]

_FORM = re.compile(r"^(-?[0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2})(?: ([0-9]{2}):([0-9]{2}):([0-9]{2}))?)?)?$")
_SECONDS_A_DAY = 86400
# In days. Years and months are the Gregorian calendar's means.
_SPANS = {"year": 365.2425, "month": 30.437, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}
# Time zones, and an event against its registration, move a date by a day or two.
_SLIGHT_DAYS = 2
# A wrong digit that moves a date further may as well tell a parent from a child.
_SLIP_YEARS = 10


class Date(Kind):
    name = "date"
    has_distance = True

    def readings(self, column: Column) -> list[Reading]:
        readings: list[Reading] = []
        for forms, is_guess in read_column(column):
            if forms.count() >= MOST * len(forms) and not any(forms.equals(its.forms) for its in readings):
                readings.append(Reading(self, forms, is_guess))
        return readings

    def coordinates(self, forms: pl.Series) -> np.ndarray:
        """Where the time that each covers starts and ends, in days since 1970."""
        parts = forms.str.extract_groups(_FORM.pattern).struct.unnest().cast(pl.Float64).to_numpy()
        has_year, has_month, has_day, has_time = ~np.isnan(parts[:, :4].T)
        year, month, day, hour, minute, second = np.nan_to_num(parts).astype(np.int64).T
        months = (year - 1970) * 12 + np.maximum(month, 1) - 1
        seconds = hour * 3600 + minute * 60 + second
        start = _days(months) + np.maximum(day, 1) - 1 + seconds / _SECONDS_A_DAY
        end = np.select(
            [has_time, has_day, has_month], [start, start + 1, _days(months + 1)], _days(months + 12)
        )
        # A moment is as long as its second, so that it is not within the day before.
        end = end + has_time / (2 * _SECONDS_A_DAY)
        return np.where(has_year[:, None], np.column_stack([start, end]), np.nan)

    def distance(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """How many days one must move to lie within the other: 1968 and 1969 are a year apart."""
        starts, ends = (one - other).T
        return np.where(starts * ends <= 0, 0.0, np.minimum(np.abs(starts), np.abs(ends)))

    def describe(self, distance: float) -> str:
        if not distance > 0:
            return ""
        # February is a month too, and 365 days are a year.
        unit = next((unit for unit, days in _SPANS.items() if distance >= 0.91 * days), "second")
        count = max(1, round(distance / _SPANS.get(unit, 1 / _SECONDS_A_DAY)))
        return f"{count} {unit}{'s' * (count != 1)} apart"

    def difference(self, one: str, other: str) -> Difference:
        first, second = _FORM.match(one), _FORM.match(other)
        if not first or not second:
            return difference(one, other)
        if one.startswith(other) or other.startswith(one):
            return Difference.NONE
        if not first[3] or not second[3]:
            return Difference.PLAIN
        date, its = first.group(1, 2, 3), second.group(1, 2, 3)
        is_swapped = date == (its[0], its[2], its[1])
        digits = zip(*("".join(parts).zfill(9) for parts in (date, its)), strict=True)
        is_slip = sum(a != b for a, b in digits) == 1 and abs(int(date[0]) - int(its[0])) <= _SLIP_YEARS
        is_near = abs(_day_number(*date) - _day_number(*its)) <= _SLIGHT_DAYS
        return Difference.SLIGHT if is_swapped or is_slip or is_near else Difference.PLAIN


def _days(months: np.ndarray) -> np.ndarray:
    """From the start of 1970 to that of each of `months` after it."""
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _day_number(year: str, month: str, day: str) -> int:
    return int(_days(np.array((int(year) - 1970) * 12 + int(month) - 1))) + int(day)


DATE = Date()
