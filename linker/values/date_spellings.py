"""Dates in the spellings that people use."""

import polars as pl

from linker.values.spellings import extract

# The patterns are for lower-case text, and read alike in Python and in polars.
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"(?P<year>[0-9]{4})"
_MONTH = r"(?P<month>[0-9]{1,2})"
_DAY = r"(?P<day>[0-9]{1,2})"
_COMPACT = r"(?P<year>1[5-9][0-9]{2}|20[0-9]{2})(?P<month>0[1-9]|1[0-2])(?P<day>[0-2][0-9]|3[01])"

# Among other text, only what can hardly be anything else is a date.
_MONTH_NAME = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
# With no day beside it, only a whole name will do: "marathon 1921" is no date.
_ENDING = "uary|ruary|ch|il|e|y|ust|t|tember|ober|ember"
_WHOLE_MONTH_NAME = rf"(?P<month>{'|'.join(_MONTHS)})(?:{_ENDING})?\.?"
_NTH = rf"{_DAY}(?:st|nd|rd|th|\.)?"
_TIME = r"(?:[t ](?P<time>[0-9]{2}:[0-9]{2}(?::[0-9]{2})?)(?:\.[0-9]+)?)?(?:z|[+-][0-9]{2}:[0-9]{2})?"
_CERTAIN = (
    rf"^\+?{_YEAR}[-/]{_MONTH}(?:[-/]{_DAY})?{_TIME}$",
    rf"^{_YEAR}\.{_MONTH}\.{_DAY}$",
    rf"^{_COMPACT}$",
    rf"^{_NTH}[ -]{_MONTH_NAME},?[ -]{_YEAR}$",
    rf"^{_WHOLE_MONTH_NAME},?[ -]{_YEAR}$",
    rf"^{_MONTH_NAME} {_NTH},? {_YEAR}$",
)
_YEAR_LAST = rf"^{_DAY}[-/.]{_MONTH}[-/.]{_YEAR}{_TIME}$"

# In a column of dates, much more is. Words are looked up in `calendars` afterwards.
_WORD = r"[^\x00-\x40\x5b-\x60]{1,12}"
_NAME = rf"(?P<name>{_WORD})\.?"
_WEEKDAY = rf"(?:(?P<weekday>{_WORD}(?:-feira)?)\.?,? (?:the |den |le |el )?)?"
_ORDINAL = rf"{_DAY}(?:st|nd|rd|th|er|o|\.)?"
_ANY_YEAR = r"'?(?P<year>[0-9]{4}|[0-9]{2})(?: ?(?:г|года|р|року|r|roku))?\.?"
_OF = r"(?: de | del | of | d'|,? |[-/.,])"
_ZONE = r"(?: ?(?:z|utc|gmt|[a-z]{1,2}[sd]t|[cew]et))?(?: ?[+-][0-9]{2}:?[0-9]{2})?"
_HOUR = (
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,][0-9]+)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
)
_CLOCK = rf"(?:(?:t|,? (?:at |um |à |- )?){_HOUR})?{_ZONE}"
# The year before the first of each Japanese era.
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_EASTERN = rf" ?[年년](?: ?{_MONTH} ?[月월](?: ?{_DAY} ?[日일号])?)?(?: ?\(.\)| ?星期.| ?.曜日| .요일)?"
IN_COLUMNS = (
    rf"^{_WEEKDAY}\+?(?P<year>-?[0-9]{{4}})(?:[-/]|\. ?){_MONTH}(?:[-/]|\. ?){_DAY}\.?{_CLOCK}$",
    r"^(?P<year>-?[012][0-9]{3})[-/](?P<month>0?[0-9]|1[0-2])(?:z|[+-][0-9]{2}:[0-9]{2})?$",
    r"^(?P<month>0?[1-9]|1[0-2])[-/](?P<year>1[5-9][0-9]{2}|20[0-9]{2})$",
    rf"^{_COMPACT}(?:[t ]?(?P<hour>[0-9]{{2}})(?P<minute>[0-9]{{2}})(?P<second>[0-9]{{2}})z?)?$",
    # Which of `first` and `then` is the day, only the whole column tells.
    rf"^{_WEEKDAY}(?P<first>[0-9]{{1,2}})(?:[-/]|\. ?)(?P<then>[0-2]?[0-9]|3[01])(?:[-/]|\. ?)"
    rf"{_ANY_YEAR}{_CLOCK}$",
    rf"^(?P<year>[0-9]{{4}}|[0-9]{{2}}){_EASTERN}{_CLOCK}$",
    rf"^(?P<era>{'|'.join(ERAS)})(?P<year>[0-9]{{1,2}}|元){_EASTERN}$",
    rf"^{_WEEKDAY}{_ORDINAL}{_OF}{_NAME}{_OF}{_ANY_YEAR}{_CLOCK}$",
    rf"^{_DAY}{_NAME}{_ANY_YEAR}$",
    rf"^{_WEEKDAY}{_NAME}[-/ ]?{_ORDINAL}(?:,? |[-/,]){_ANY_YEAR}{_CLOCK}$",
    rf"^{_YEAR}\.?[-/ ]{_NAME}(?:[-/ ]{_ORDINAL}{_CLOCK})?$",
    rf"^{_NAME}{_OF}{_YEAR}$",
    # As C's asctime and Java print it.
    rf"^{_WEEKDAY}{_NAME} {_DAY} {_HOUR}{_ZONE} {_YEAR}$",
)
# These are numbers, unless something else says that they are dates.
BARE_YEAR = r"^\+?(?P<year>-[0-9]{4}|[012][0-9]{3})(?:\.0|z|[+-][0-9]{2}:[0-9]{2})?$"
EARLY_YEAR = r"^(?P<early>-?[0-9]{1,3})$"
COMPACT_YEAR_LAST = r"^(?P<first>[0-3][0-9])(?P<then>[0-3][0-9])(?P<year>1[5-9][0-9]{2}|20[0-9]{2})$"
GROUPS = (
    *("weekday", "era", "year", "early", "month", "name", "day", "first", "then"),
    *("hour", "minute", "second", "half"),
)


def read_dates(texts: pl.Series) -> pl.DataFrame:
    """text, date: those of the lower-case `texts` that are dates, in ISO 8601 at their own precision."""
    texts = texts.filter((texts.str.len_bytes() <= 40) & texts.str.contains("[0-9]{4}"))
    certain, year_last = (
        extract(texts, spellings, ("year", "month", "day", "time")).with_columns(text=texts)
        for spellings in (_CERTAIN, [_YEAR_LAST])
    )
    parts = pl.concat([certain, _in_order(year_last)])
    numbers = {name: str(number) for number, name in enumerate(_MONTHS, 1)}
    month, day = pl.col("month").replace(numbers).cast(pl.UInt8), pl.col("day").cast(pl.UInt8)
    valid = parts.filter(month <= 12, day.fill_null(0) <= 31)
    return valid.select("text", date=iso(pl.col("year"), month, day, pl.col("time")))


def iso(year: pl.Expr, month: pl.Expr, day: pl.Expr, time: pl.Expr) -> pl.Expr:
    """The normal form of a date, whose `year` and `time` are text."""
    # A month or day of 0 stands for unknown, and midnight is how a plain date is written as a dateTime.
    known = [pl.when(month > 0).then(month), pl.when(month > 0, day > 0).then(day)]
    date = pl.concat_str(
        year, *(part.cast(pl.String).str.zfill(2) for part in known), separator="-", ignore_nulls=True
    )
    time = pl.when(time.str.contains("[1-9]")).then(time)
    return pl.concat_str(date, time, separator=" ", ignore_nulls=True)


def _in_order(parts: pl.DataFrame) -> pl.DataFrame:
    """Day first, unless more of these dates make sense only with the month first."""
    day, month = pl.col("day").cast(pl.UInt8), pl.col("month").cast(pl.UInt8)
    month_first = (month > 12) | ((day <= 12) & ((month > 12).sum() > (day > 12).sum()))
    return parts.with_columns(
        day=pl.when(month_first).then("month").otherwise("day"),
        month=pl.when(month_first).then("day").otherwise("month"),
    )
