"""Codes of no known scheme: customer numbers, postcodes, part numbers."""

import os
import re
from collections import Counter

import polars as pl

from linker.values.glance import mostly, sample
from linker.values.identifiers.spelling import VALUE, Candidate, Offer, compact, evaluate, matching

_CODE = re.compile(r"#?[^\W_]+(?:[-_./: ]{1,3}[^\W_]+)*")
_HAS_DIGIT = re.compile(r"\D*\d.*")
_DAY, _MONTH, _YEAR = r"(?:[0-2]?\d|3[01])", r"(?:0?[1-9]|1[0-2])", r"(?:1[5-9]|20)\d\d"
# The beginnings of month names in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAME = (
    r"(?:jan|ene|gen|f[eé][bv]|m[aä]r|mrz|mrt|a[pbv]r|ma[yig]|mei|ju[nli]|giu|lug|aug|ago|ao[uû]|se[pt]"
    r"|o[cktu]t|nov|d[eéi][cz])[^\W\d]*"
)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[-+]\d\d:?\d\d)?"
_TWO_DIGIT_DAY = r"(?:0[1-9]|[12]\d|3[01])"
DATE = re.compile(
    rf"(?:\d{{1,4}}[-./ ]+{_MONTH}[-./ ]+{_DAY}"
    rf"|(?:{_DAY}[-./ ]+{_MONTH}|{_MONTH}[-./ ]+{_DAY})[-./ ]+(?:\d\d|{_YEAR})"
    rf"|\d{{0,4}}[-./ ]*{_MONTH_NAME}[-./ ]*(?:{_DAY}[-./ ]+)?(?:\d\d?|{_YEAR})"
    rf"|\d{{1,4}}[-./ ]*{_MONTH_NAME})(?:[t ]{_CLOCK}|z)?"
    rf"|{_CLOCK}|{_YEAR}[-/](?:\d\d?|{_YEAR})|(?:{_MONTH}[-/.]|q[1-4][-/ ]?){_YEAR}"
    rf"|{_YEAR}[- ]?[qw]\d\d?(?:-\d)?"
    rf"|{_TWO_DIGIT_DAY}{{2}}{_YEAR}|{_YEAR}\d{{4}}t\d+z?|\D{{0,2}}\d+[年년].*|(?:ca?|ad|bc)\.? \d{{3,4}}"
)
DECIMAL = re.compile(r"[-+]?(?:\d+[.,]\d+(?:e[-+]?\d+)?|\d+e[-+]?\d\d?|[1-9]\d{0,2}(?:[. ]\d{3})+(?:\.\d+)?)")
_QUANTITY = re.compile(
    # A number and a unit, a size, an amount of money, a duration, a fraction or score, two decimals.
    r"(?:\d{1,5}(?:\.\d+)? ?(?:x ?\d+(?:\.\d+)? ?)*[^\W\d]+[23]?(?:/[a-z]+)?|\d+ [^\W\d]{2,}|\d+(?: ?x ?\d+)+"
    r"|(?:usd|eur|gbp|chf|jpy|cny|cad|aud|inr|sek|nok|dkk|pln|rs|kr)\.? ?[\d. ]+"
    r"|(?:\d+ ?(?:h|hr|m|min|s|ft|in|lbs?|oz) ?)+\d*|pt?(?:\d+[ymwdhs]t?)+|(?:\d )?\d\d?[-/:]\d\d?"
    r"|\d+\.\d+[-/ ]+\d+\.\d+)"
)
_OTHER = re.compile("|".join(pattern.pattern for pattern in (DATE, DECIMAL, _QUANTITY)))
# In the data's own case: a word that stands alone, two words in a row, a short address, or words of a
# script that has no spaces.
_PROSE = re.compile(
    r"(?:^| )(?:[^\W\d_]{4,}|[A-Z]?[a-z]{2,})\.?(?: |$)|[a-z]{3}[-_][A-Za-z][a-z]{2}|^[A-Z][a-z]{3,}_?\d\d?$"
    r"|^\d+[A-Za-z]? [A-Za-z]+ [A-Za-z]+$|[^\x00-\x7f]{2}"
)
_PADDED = re.compile(r"0\d{2,}")
_NAMED = re.compile(
    r"\b(?:id|identifier|code|sku|viaf|gnd|[ep]?issn|orcid|isni|pmid|oclc|zip|zipcode|postcode|plz|ssn)\b"
    r"|. (?:no|nr)$"
)
# Longer than a SHA-256 in hexadecimal, a value is data and not a code.
_LONGEST = 64


def read(column: Candidate) -> list[Offer]:
    found = [
        value
        for value, spelled in zip(column.sample, column.spelled, strict=True)
        if len(value) <= _LONGEST
        and _HAS_DIGIT.match(value)
        and not _PROSE.search(spelled)
        and _CODE.fullmatch(value)
    ]
    if 2 * len(found) <= len(column.sample):
        return []
    is_plain = 2 * sum(map(str.isdecimal, found)) > len(found)
    if is_plain and not (_NAMED.search(column.name) or any(map(_PADDED.fullmatch, found))):
        return []
    # The column decides, not the value: some sort codes look like dates, and some lot numbers like years.
    if mostly(_OTHER, found):
        return []
    text = matching(column.text, _CODE.pattern)
    # Placeholders such as `n/a` and `unknown` have no digit.
    text = matching(text, _HAS_DIGIT.pattern)
    return [Offer(compact(text)), *without_prefix(text)]


def without_prefix(text: pl.Series) -> list[Offer]:
    """Guesses that the other dataset lacks what these codes begin with: `inv-`, or all of `inv-2024-`."""
    values = [value for value in sample(text) if _HAS_DIGIT.match(value)]
    letters = Counter(re.split(r"\d", value, maxsplit=1)[0] for value in values)
    prefixes = [prefix for prefix, count in letters.items() if 2 * count > len(values)]
    if len(values) > 1 and (shared := re.match(r".*[\W_]", os.path.commonprefix(values))):  # noqa: RUF071
        prefixes.append(shared.group())
    return [
        Offer(
            compact(
                evaluate(pl.when(VALUE.str.starts_with(prefix)).then(VALUE.str.strip_prefix(prefix)), text)
            ),
            tentative=True,
        )
        for prefix in dict.fromkeys(prefixes)
        if prefix
    ]
