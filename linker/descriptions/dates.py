"""Dates in the spellings that people use."""

import polars as pl

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"(?<year>[0-9]{4})"
_MONTH_NAME = rf"(?<month>{'|'.join(_MONTHS)})[a-z]*\.?"
# With no day beside it, only a whole name will do: "marathon 1921" is no date.
_ENDING = "uary|ruary|ch|il|e|y|ust|t|tember|ober|ember"
_WHOLE_MONTH_NAME = rf"(?<month>{'|'.join(_MONTHS)})(?:{_ENDING})?\.?"
_DAY = r"(?<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?"
_TIME = r"(?:[t ](?<time>[0-9]{2}:[0-9]{2}(?::[0-9]{2})?)(?:\.[0-9]+)?)?(?:z|[+-][0-9]{2}:[0-9]{2})?"
_SPELLINGS = (
    rf"^\+?{_YEAR}[-/](?<month>[0-9]{{1,2}})(?:[-/](?<day>[0-9]{{1,2}}))?{_TIME}$",
    rf"^{_YEAR}\.(?<month>[0-9]{{1,2}})\.(?<day>[0-9]{{1,2}})$",
    r"^(?<year>1[5-9][0-9]{2}|20[0-9]{2})(?<month>0[1-9]|1[0-2])(?<day>[0-2][0-9]|3[01])$",
    rf"^{_DAY}[ -]{_MONTH_NAME},?[ -]{_YEAR}$",
    rf"^{_WHOLE_MONTH_NAME},?[ -]{_YEAR}$",
    rf"^{_MONTH_NAME} {_DAY},? {_YEAR}$",
)
_YEAR_LAST = rf"^(?<day>[0-9]{{1,2}})[-/.](?<month>[0-9]{{1,2}})[-/.]{_YEAR}{_TIME}$"
_PARTS = pl.Schema(
    {"text": pl.String(), "year": pl.String(), "month": pl.String(), "day": pl.String(), "time": pl.String()}
)


def read_dates(texts: pl.Series) -> pl.DataFrame:
    """text, date: those of the lower-case `texts` that are dates, in ISO 8601 at their own precision."""
    texts = texts.filter((texts.str.len_bytes() <= 40) & texts.str.contains("[0-9]{4}"))
    found = [_parts(texts, spelling) for spelling in _SPELLINGS]
    parts = pl.concat([*found, _in_order(_parts(texts, _YEAR_LAST))])
    numbers = {name: str(number) for number, name in enumerate(_MONTHS, 1)}
    month, day = pl.col("month").replace(numbers).cast(pl.UInt8), pl.col("day").cast(pl.UInt8)
    # A month or day of 0 stands for unknown, and midnight is how a plain date is written as a dateTime.
    known = [pl.when(month > 0).then(month), pl.when(month > 0, day > 0).then(day)]
    date = pl.concat_str(
        "year", *(part.cast(pl.String).str.zfill(2) for part in known), separator="-", ignore_nulls=True
    )
    time = pl.when(pl.col("time").str.contains("[1-9]")).then("time")
    valid = parts.filter(month <= 12, day.fill_null(0) <= 31)
    return valid.select("text", date=pl.concat_str(date, time, separator=" ", ignore_nulls=True))


def _parts(texts: pl.Series, spelling: str) -> pl.DataFrame:
    matching = texts.filter(texts.str.contains(spelling))
    parts = matching.str.extract_groups(spelling).struct.unnest().with_columns(text=matching)
    return parts.match_to_schema(_PARTS, missing_columns="insert")


def _in_order(parts: pl.DataFrame) -> pl.DataFrame:
    """Day first, unless more of these dates make sense only with the month first."""
    day, month = pl.col("day").cast(pl.UInt8), pl.col("month").cast(pl.UInt8)
    month_first = (month > 12) | ((day <= 12) & ((month > 12).sum() > (day > 12).sum()))
    return parts.with_columns(
        day=pl.when(month_first).then("month").otherwise("day"),
        month=pl.when(month_first).then("day").otherwise("month"),
    )
