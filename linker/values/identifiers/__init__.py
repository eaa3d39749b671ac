"""Identifiers: values that are equal or different, however they are spelled."""

import re

import polars as pl
from rapidfuzz.distance import OSA

from linker.core.vocabulary import XSD
from linker.values.differences import Difference
from linker.values.glance import name_words, sample
from linker.values.identifiers import addresses, books, codes, phones, schemes
from linker.values.identifiers.spelling import Candidate, Offer, tidy
from linker.values.kind import Column, Kind, Reading

# As in differences.py: a shorter identifier with one slip is no longer recognizable.
_LONG_FORM = 6
_OTHER_DATATYPE = re.compile(re.escape(XSD) + r"(?:date.*|time|g[A-Z].*|.*[dD]uration|boolean)")
# The first that recognizes a column reads it, so the most specific come first.
_READERS = (addresses.read, schemes.read, books.read, phones.read, codes.read)


class Identifier(Kind):
    name = "identifier"
    has_spelling = False

    def readings(self, column: Column) -> list[Reading]:
        if _OTHER_DATATYPE.fullmatch(column.datatype or ""):
            return []
        spelled = sample(column.values)
        candidate = Candidate(
            column.values, spelled, list(map(tidy, spelled)), " ".join(name_words(column.role)), column.is_iri
        )
        offers: list[Offer] = []
        for read in _READERS if spelled else ():
            offers += read(candidate)
            if column.is_iri or not all(offer.tentative for offer in offers):
                break
        readings: list[Reading] = []
        for offer in sorted(offers, key=lambda offer: offer.tentative):
            forms = offer.forms.replace("", None).cast(pl.String)
            if forms.count() and not any(forms.equals(reading.forms) for reading in readings):
                readings.append(Reading(self, forms, offer.tentative))
        return readings

    def difference(self, one: str, other: str) -> Difference:
        if one == other:
            return Difference.NONE
        is_slip = max(len(one), len(other)) >= _LONG_FORM and OSA.distance(one, other, score_cutoff=1) == 1
        return Difference.NUMBER if is_slip else Difference.PLAIN


IDENTIFIER = Identifier()
