"""The names of months and weekdays."""

from collections import ChainMap
from collections.abc import Callable, Collection
from functools import cache, lru_cache
from itertools import chain

from anyascii import anyascii

_MONTHS = "january february march april may june july august september october november december"
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
# Widely written languages that name the Gregorian months. Of two that fit as well, the earlier wins.
_LANGUAGES = "de fr es pt it nl ru pl tr sv da nb fi cs sk hu ro el uk bg hr sl sr ca id lt lv et ar he hi"
# These often stand before a year. To learn that they are no months, every language would have to be loaded.
_QUALIFIERS = frozenset(("c", "ca", "circa", "about", "before", "after", "vers", "um", "fl", "ad", "bc"))
# What stands for a weekday where a month has its number.
WEEKDAY = 0

Names = dict[str, int]


def months(words: Collection[str]) -> Names:
    """The number of each of a column's `words` that names a month."""
    return _look_up([word for word in words if word not in _QUALIFIERS], _english_months(), _foreign_months)


def weekdays(words: Collection[str]) -> list[str]:
    """Those of `words` that name a day of the week."""
    english = {name[:length]: WEEKDAY for name in _WEEKDAYS.split() for length in range(2, 10)}
    return list(_look_up(words, english, _foreign_weekdays))


def _look_up(words: Collection[str], english: Names, foreign: Callable[[str], Names]) -> Names:
    keys = {word: _key(word) for word in words}
    known = []
    for own in chain([english], map(foreign, _LANGUAGES.split())):
        known.append({word: own[key] for word, key in keys.items() if key in own})
        # Each language takes time to load.
        if len(known[-1]) == len(keys):
            break
    # The language that knows most of them decides: listopad is November in Polish and October in Croatian.
    return dict(ChainMap(*sorted(known, key=len, reverse=True)))


@lru_cache(maxsize=4096)
def _key(word: str) -> str:
    return anyascii(word).lower().strip(".")


@cache
def _english_months() -> Names:
    names = {name[:length]: n for n, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)}
    return names | {numeral: n for n, numeral in enumerate(_ROMAN.split(), 1)}


@cache
def _foreign_months(language: str) -> Names:
    from babel.dates import get_month_names

    # Slavic and Baltic names have one ending in a date and another alone.
    names = {
        _key(name): number
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for number, name in get_month_names(width, context, language).items()
    }
    # Spreadsheets cut names to three letters, which will do unless two begin alike, as juin and juillet.
    starts = {
        name[:3]: number
        for name, number in names.items()
        if all(its == number for other, its in names.items() if other[:3] == name[:3])
    }
    # Excel's German March, which CLDR lacks.
    return starts | names | ({"mrz": 3, "maerz": 3} if language == "de" else {})


@cache
def _foreign_weekdays(language: str) -> Names:
    from babel.dates import get_day_names

    return {
        _key(name): WEEKDAY
        for width in ("wide", "abbreviated", "short")
        for name in get_day_names(width, "format", language).values()
    }
