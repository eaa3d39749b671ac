"""Phone numbers. A national spelling does not say its country, so the form leaves the country out."""

import re
from functools import cache

import polars as pl

from linker.values.glance import mostly
from linker.values.identifiers import codes
from linker.values.identifiers.spelling import VALUE, Candidate, Offer, compact, evaluate, matching

IRI = re.compile(r"(?:tel|fax|callto|sms):.+")
_LABEL = r"(?:tel|fax|callto|sms|phone)[.:/ ]*"
_EXTENSION = r"\s*(?:;.*|,? ?(?:x|ext\.?|extension|#) ?\d+)"
# E.164 allows 15 digits; an exit code and a trunk prefix may come on top.
_NUMBER = r"\(?\+?[\s(]*(?:\d[-\s./()]*){6,19}"
_ANY = re.compile(rf"(?:{_LABEL})?{_NUMBER}(?:{_EXTENSION})?")
# Spellings that hardly anything else has.
_TYPICAL = re.compile(
    rf"{_LABEL}{_NUMBER}(?:{_EXTENSION})?|(?:\(?\+ ?[1-9](?:[-\s./()]*\d){{7,15}}"
    r"|(?:\d{1,4}[- ]?)?\(\d{2,5}\)(?:[-\s.]*\d){5,9}|(?:1[-. ])?\d{3}[-./ ]\d{3}[-. ]\d{4}"
    rf"|00 ?[1-9]\d{{0,2}} (?:[-\s()]*\d){{7,12}}"
    rf"|0[1-9]\d{{0,3}}[ /.](?:[-\s./]*\d){{6,12}})(?:{_EXTENSION})?"
)
_MAYBE = re.compile(r"00?[1-9](?:[- ]?\d){8,14}")
_NAMED = re.compile(r"phone|tele?fon|teléfono|\b(?:tel|fax|mobile?|cell|handy|msisdn)\b|電話|电话|телефон")
# Trunk prefixes other than 0, known by the grouping after them: North America's 1 and Russia's 8.
_TRUNK = r"^[18][-. (]+(\d{3}[-. )]+\d{3}[-. ]?\d{2}[-. ]?\d{2})$"
# Russia's 8 and Hungary's 06, with which other countries' numbers may begin too.
_BARE_TRUNK = r"^(?:8|06)(\d{8,10})$"


def read(column: Candidate) -> list[Offer]:
    if not mostly(_ANY, column.sample):
        return []
    is_sure = bool(_NAMED.search(column.name)) or mostly(_TYPICAL, column.sample)
    if not (is_sure or mostly(_MAYBE, column.sample)) or mostly(codes.DATE, column.sample):
        return []
    if not _NAMED.search(column.name) and mostly(codes.DECIMAL, column.sample):
        return []
    text = matching(column.text, _ANY.pattern).str.replace_all(f"^{_LABEL}|{_EXTENSION}$", "")
    digits = text.str.replace(_TRUNK, "${1}").str.replace_all(r"[^0-9+]", "")
    # The exit codes 00 and 011, where too many digits follow for a national number.
    digits = digits.str.replace(r"^(?:00([1-9]\d{8,})|011([1-9]\d{9,}))$", "+${1}${2}")
    first, *others = _offers(digits)
    # A number column drops the plus sign and the exit code; a trunk prefix may be written without a gap.
    unmarked = _offers(digits.str.replace(r"^([1-9]\d{10,})$", "+${1}"))[0]
    guesses = [unmarked.forms, compact(text)]
    if digits.str.contains(_BARE_TRUNK).any():
        guesses.append(digits.str.extract(_BARE_TRUNK).fill_null(first.forms))
    offers = [first, *others, *(Offer(forms, tentative=True) for forms in guesses)]
    return [Offer(offer.forms, offer.tentative or not is_sure) for offer in offers]


def _offers(digits: pl.Series) -> list[Offer]:
    country = digits.str.extract(_country_code())
    national = digits.str.replace(_country_code(), "").str.strip_chars_start("0")
    if country.drop_nulls().n_unique() <= 1:
        return [Offer(national)]
    # Two countries can have the same national number, so only the commonest goes without its code.
    whole = ("+" + country + national).fill_null(national)
    home = country.drop_nulls().mode().min()
    at_home = evaluate(pl.when(country == home).then(national).otherwise(VALUE), whole)
    # For a dataset that has the numbers of many countries and no codes.
    is_shared = VALUE.n_unique().over(pl.lit(national)) > 1
    unshared = evaluate(pl.when(is_shared).then(VALUE).otherwise(national), whole)
    # Where no country has half of the numbers, the other dataset's commonest may well be another.
    has_home = country.null_count() > digits.null_count() or 2 * (country == home).sum() >= country.count()
    sure = (at_home, whole) if has_home else (whole, at_home)
    return [*map(Offer, sure), Offer(unshared, tentative=True)]


@cache
def _country_code() -> str:
    """No calling code begins another, so one pattern splits them off, also from unassigned numbers."""
    from phonenumbers import COUNTRY_CODE_TO_REGION_CODE

    return rf"^\+({'|'.join(map(str, COUNTRY_CODE_TO_REGION_CODE))})"
