"""The ways to read a column as dates: by the order of day and month, by century, or as serial numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

import polars as pl

from linker.core.vocabulary import XSD
from linker.values import calendars
from linker.values.date_spellings import (
    BARE_YEAR,
    COMPACT_YEAR_LAST,
    EARLY_YEAR,
    ERAS,
    GROUPS,
    IN_COLUMNS,
    iso,
)
from linker.values.glance import name_words
from linker.values.kind import Column
from linker.values.spellings import MOST_OF_SAMPLE, extract, single_spaced, spaced_sample

_TYPES = {XSD + name for name in ("date", "dateTime", "dateTimeStamp", "gYear", "gYearMonth")}
_DATE_WORD = re.compile(
    r"(?:birth|death|start|end|release|pub)?(?:date|year)|dateof\w+|\w*(?:datum|jahr)|birthday|datetime"
    r"|do[bd]|yob|yr|born|died|birth|death|founded|established|inception|released|published|issued|created"
    r"|modified|geboren|gestorben|fecha|año|ann[eé]e|anno|naissance|nacimiento|дата|год|\w*(?:年|日期|年月日)"
)
_PLAIN = r"^[12][0-9]{3}-[0-9]{2}-[0-9]{2}$"
# Spreadsheets count days from 1899-12-30. Five digits up to 69999 are 1927 to 2091.
_SERIAL = r"^[1-6][0-9]{4}(?:\.[0-9]+)?$"
# Shorter ones count among those, but 1968 is likelier a year than a day of 1905.
_ANY_SERIAL = r"^(?:[1-6][0-9]{4}|(?:[3-9][0-9]|1[0-7]|2[1-9]|[1-9])[0-9]{2})(?:\.[0-9]+)?$"
_SERIAL_OF_1970 = 25569
# Two-digit years below a pivot are 20xx: Excel's, POSIX's, all 19xx, the births of adults, and all 20xx.
_PIVOTS = (30, 69, 0, 10, 100)
# An order of day and month stays in question if it fits nearly as many values as the best, for typing errors.
_NEARLY = 0.98
# Bare years are dates if one value in five beside them is a fuller date.
_SOME = 0.2
_VERSION = re.compile(r"[0-9]\.[0-9]+\.[0-9]{2}|[0-9]+\.[0-9]\.[0-9]{2}")
_DIGIT = re.compile("[0-9]")


def read_column(column: Column) -> Iterator[tuple[pl.Series, bool]]:
    """The forms of each reading, likeliest first, and whether it is a guess."""
    texts = spaced_sample(column.values)
    enough = max(1, MOST_OF_SAMPLE * len(texts))
    shown = [unicodedata.normalize("NFKC", text).lower() for text in texts if len(text) <= 60]
    shown = [text for text in shown if _DIGIT.search(text)]
    if column.is_iri or len(shown) < enough:
        return
    is_named = column.datatype in _TYPES or any(
        _DATE_WORD.fullmatch(word) for word in name_words(column.role)
    )
    if sum(map(bool, map(re.compile(_SERIAL).match, shown))) >= enough:
        serials = _serials(column.values, _ANY_SERIAL)
        # Cells that a spreadsheet did not take for dates stay text.
        for forms in _completed(serials, column.values, [*IN_COLUMNS, BARE_YEAR] if is_named else []):
            yield forms, not is_named
        return
    spellings = [*IN_COLUMNS, BARE_YEAR]
    spellings += [COMPACT_YEAR_LAST] * is_named + [EARLY_YEAR] * (column.datatype == XSD + "gYear")
    counts = _count(shown, spellings, enough)
    fuller = counts.total() - counts[BARE_YEAR]
    if counts.total() < enough or not (is_named or fuller >= _SOME * len(texts)):
        return
    is_guess = not is_named and all(map(_VERSION.fullmatch, shown))
    if COMPACT_YEAR_LAST in counts and counts[COMPACT_YEAR_LAST] < enough:
        # Among 19680716 and its like, 19121999 is a typing error.
        spellings.remove(COMPACT_YEAR_LAST)
    # What is in normal form already needs only to be checked, and is by far the commonest.
    is_plain = column.values.str.contains(_PLAIN)
    is_plain &= column.values.str.to_date("%Y-%m-%d", strict=False, cache=False).is_not_null()
    known = column.values.set(~is_plain, None)
    if is_named:
        known = known.fill_null(_serials(column.values, _SERIAL))
    spellings.sort(key=lambda spelling: spelling not in counts)
    for forms in _completed(known, column.values, spellings):
        yield forms, is_guess


def _completed(known: pl.Series, values: pl.Series, spellings: list[str]) -> Iterator[pl.Series]:
    """The `known` forms, with each reading of the `values` that have none yet."""
    rows = known.is_null().arg_true()
    if rows.is_empty() or not spellings:
        yield known
        return
    for forms in _forms(_parts(values.gather(rows), spellings)):
        yield known.clone().scatter(rows, forms)


def _count(texts: list[str], spellings: list[str], enough: float) -> Counter[str]:
    """How many of `texts` have each spelling, or nothing as soon as they cannot be `enough`."""
    patterns = [re.compile(spelling) for spelling in spellings]
    found = []
    for tried, text in enumerate(texts, 1):
        if match := next(filter(None, (pattern.match(text) for pattern in patterns)), None):
            found.append(match)
        elif len(found) + len(texts) - tried < enough:
            return Counter()
    names = [match.groupdict().get("name") for match in found]
    months = calendars.months(set(filter(None, names)))
    return Counter(m.re.pattern for m, name in zip(found, names, strict=True) if not name or name in months)


def _serials(values: pl.Series, spelling: str) -> pl.Series:
    days = values.set(~values.str.contains(spelling), None).cast(pl.Float64)
    seconds = ((days - _SERIAL_OF_1970) * 86400).round().cast(pl.Int64)
    moments = (seconds * 1000).cast(pl.Datetime("ms"))
    return moments.dt.to_string("%Y-%m-%d %H:%M:%S").str.strip_suffix(" 00:00:00")


def _parts(values: pl.Series, spellings: list[str]) -> pl.DataFrame:
    """year, month, day, first, then, time, and whether the year `is_short` of its century."""
    parts = extract(single_spaced(values.str.normalize("NFKC")).str.to_lowercase(), spellings, GROUPS)
    months = calendars.months(parts["name"].drop_nulls().unique().to_list())
    weekdays = calendars.weekdays(parts["weekday"].drop_nulls().unique().to_list())
    name, weekday, era, half = map(pl.col, ("name", "weekday", "era", "half"))
    hour, minute, second = (pl.col(part).cast(pl.Int32) for part in ("hour", "minute", "second"))
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p").cast(pl.Int32))
    clock = [hour, minute, second.fill_null(0)]
    time = pl.concat_str((part.cast(pl.String).str.zfill(2) for part in clock), separator=":")
    year = pl.coalesce(pl.col("year").replace("元", "1"), "early").cast(pl.Int32)
    is_known = (name.is_null() | name.is_in(list(months))) & (weekday.is_null() | weekday.is_in(weekdays))
    return parts.select(
        pl.col("day", "first", "then").cast(pl.Int32),
        year=pl.when(is_known).then(year + era.replace_strict(ERAS, default=0, return_dtype=pl.Int32)),
        month=pl.coalesce(
            pl.col("month").cast(pl.Int32), name.replace_strict(months, default=None, return_dtype=pl.Int32)
        ),
        time=pl.when(hour < 24, minute < 60).then(time),
        is_short=(pl.col("year").str.len_bytes() == 2).fill_null(False) & era.is_null(),
        is_american=half.is_not_null(),
    )


def _forms(parts: pl.DataFrame) -> Iterator[pl.Series]:
    """For each order of day, month and year that the values allow, and each century."""
    year, month, day, first, then = map(pl.col, ("year", "month", "day", "first", "then"))
    day_first = parts.with_columns(day=day.fill_null(first), month=month.fill_null(then))
    month_first = parts.with_columns(day=day.fill_null(then), month=month.fill_null(first))
    orders = [day_first]
    if parts["first"].is_not_null().any():
        orders.insert(0 if parts["is_american"].any() else 1, month_first)
    if parts["is_short"].any():
        turns = pl.col("is_short") & first.is_not_null()
        orders.append(
            day_first.with_columns(
                year=pl.when(turns).then(day).otherwise(year), day=pl.when(turns).then(year).otherwise(day)
            )
        )
    fitting = [(_spell(order, _PIVOTS[0]), order) for order in orders]
    fitting.sort(key=lambda fit: fit[0].null_count())
    for forms, order in fitting:
        if forms.count() < _NEARLY * fitting[0][0].count():
            break
        for pivot in _PIVOTS if parts["is_short"].any() else _PIVOTS[:1]:
            own = forms if pivot == _PIVOTS[0] else _spell(order, pivot)
            if own.has_nulls() and len(orders) > 1:
                # 07/16/1968 can be read only one way, whatever its neighbours are.
                own = own.fill_null(_spell(day_first, pivot)).fill_null(_spell(month_first, pivot))
            yield own


def _spell(parts: pl.DataFrame, pivot: int) -> pl.Series:
    """The normal forms, or null where the calendar has no such day."""
    year, month, day, is_short = map(pl.col, ("year", "month", "day", "is_short"))
    century = pl.when(~is_short).then(0).when(year < pivot).then(2000).otherwise(1900)
    is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    length = pl.when(month == 2).then(28 + is_leap.cast(pl.Int32)).otherwise(31 - (month - 1) % 7 % 2)
    is_valid = (year != 0) & (month.fill_null(0) <= 12) & (day <= length).fill_null(True)
    # With so few digits, a 0 is no unknown day but a sign that this is no date.
    is_valid &= ~is_short | ((month > 0) & (day > 0))
    digits = year.abs().cast(pl.String).str.zfill(4)
    signed = pl.when(year < 0).then("-" + digits).otherwise(digits)
    form = pl.when(is_valid).then(iso(signed, month, day, pl.when(day > 0, month > 0).then("time")))
    return parts.lazy().with_columns(year=year + century).select(form).collect().to_series()
