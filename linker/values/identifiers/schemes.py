"""Identifiers of well-known registries, bare, with a prefix or as a resolver's IRI."""

import re
from typing import NamedTuple

import polars as pl

from linker.values.glance import mostly
from linker.values.identifiers import books
from linker.values.identifiers.spelling import Candidate, Offer, compact, decoded


class Scheme(NamedTuple):
    name: str
    # Patterns of what may stand before the identifier, besides the scheme's name, and of the identifier.
    prefix: str
    body: str
    # Whether the bare identifier can be nothing else.
    is_distinctive: bool = False


_WEB = r"(?:https?://)?(?:www\.)?"
_SIXTEEN = r"(?:\d{4}(?:[- ]|%20)?){3}\d{3}[\dx]"
_SCHEMES = (
    Scheme("doi", rf"{_WEB}(?:dx\.)?doi\.org/|info:doi/", r"10\.\d{4,9}(?:\.\d+)*(?:/|%2f)\S+", True),
    Scheme("orcid", rf"{_WEB}orcid\.org/", _SIXTEEN),
    Scheme("isni", rf"{_WEB}isni\.org/(?:isni/)?", _SIXTEEN),
    Scheme(
        "wikidata",
        rf"{_WEB}(?:m\.)?wikidata\.org/(?:entity/|wiki/(?:\w+:|special:entitydata/)?)|wd:",
        r"[qpl]\d+",
    ),
    Scheme("viaf", rf"{_WEB}viaf\.org/(?:[a-z]{{2}}/)?viaf/", r"\d+"),
    Scheme("gnd", rf"{_WEB}(?:d-nb\.info|lobid\.org)/gnd/|\(de-588[abc]?\) ?", r"\d+-?[\dx]"),
    Scheme(
        "issn",
        rf"{_WEB}(?:portal\.)?issn\.org/resource/issn(?:-l)?/|(?:[ep]-?issn|issn-l):? ?",
        r"\d{4}[- ]?\d{3}[\dx]",
    ),
    Scheme("isbn", rf"{_WEB}(?:openlibrary|isbnsearch|worldcat)\.org/isbn/|isbn-?1[03][: ] ?", books.BODY),
)


def _marker(scheme: Scheme) -> str:
    return rf"(?:{scheme.prefix}|(?:urn:)?{scheme.name}(?: ?id)?[:/]? ?|\({scheme.name}\) ?)"


def _pattern(scheme: Scheme) -> str:
    marker = _marker(scheme) + ("?" if scheme.is_distinctive else "")
    return rf"{marker}({scheme.body})(?:/|/?#.*|/about.*|\.(?:html|json|rdf|ttl)| \(.*\))?"


KNOWN = re.compile("|".join(map(_pattern, _SCHEMES)))
# A value that shows its scheme has one of these in it. Looking for them spares most columns every pattern.
_SIGNS = [*(scheme.name for scheme in _SCHEMES), "10.", "wd:", "(de-588"]


def forms(text: pl.Series) -> pl.Series:
    """The bare identifier of each value that shows its scheme. One column may mix schemes."""
    found = pl.repeat(None, len(text), dtype=pl.String, eager=True)
    if not text.str.contains_any(_SIGNS).any():
        return found
    for scheme in _SCHEMES:
        pattern = f"^{_pattern(scheme)}$"
        # Testing is much faster than extracting, and most columns have one scheme or none.
        rows = text.str.contains(pattern).arg_true()
        if rows.is_empty():
            continue
        bare = decoded(text.gather(rows).str.extract(pattern))
        if scheme.name == "doi":
            # Separators tell DOIs apart: 10.1000/1.23 is not 10.1000/12.3.
            bare = bare.str.strip_chars_end("/")
        else:
            bare = books.forms(bare) if scheme.name == "isbn" else compact(bare)
        found = found.scatter(rows, bare)
    return found


def read(column: Candidate) -> list[Offer]:
    marked = [value for value in column.sample if KNOWN.fullmatch(value)]
    if not marked:
        return []
    # Where only some values have a prefix, the others are bare identifiers of the same scheme.
    scheme = next(scheme for scheme in _SCHEMES if re.fullmatch(_pattern(scheme), marked[0]))
    if not mostly(re.compile(f"{KNOWN.pattern}|{scheme.body}"), column.sample):
        return []
    found = forms(column.text)
    if found.has_nulls():
        found = found.fill_null(forms(scheme.name + ":" + column.text))
    return [Offer(found)]
