"""A cheap look at a column, to turn most columns away before any is parsed: a few values, and its name."""

import re
from collections.abc import Sequence

import polars as pl

from linker.core.vocabulary import local_name

# Enough to tell a majority to within about a seventh, and few enough for Python's regexes.
_SAMPLE_SIZE = 50


def sample(values: pl.Series) -> list[str]:
    """Evenly spaced values, from the first on, without blanks around them."""
    spaced = values.gather_every(len(values) // _SAMPLE_SIZE + 1).to_list()
    return [value.strip() for value in spaced if value]


def mostly(pattern: re.Pattern[str], values: Sequence[str]) -> bool:
    """Whether more than half of the values match as a whole."""
    return 2 * len(list(filter(pattern.fullmatch, values))) > len(values)


def name_words(role: str) -> list[str]:
    """The words and numbers of a role's name, in lower case: `geoLat_2` has geo, lat and 2."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", local_name(role)).lower())
