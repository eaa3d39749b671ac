"""E-mail addresses, URLs and other IRIs."""

import re

import polars as pl

from linker.values.glance import mostly
from linker.values.identifiers import codes, phones, schemes
from linker.values.identifiers.spelling import VALUE, Candidate, Offer, compact, decoded, evaluate, matching

_EMAIL = re.compile(r"(?:mailto:|[^<@]*<)?([^\s@<>:/,;]+(?:@|%40)[^\s@<>/?,;]+\.[^\s@<>/?,;]+)(?:\?.*)?")
_HOST = r"[\w-]+(?:\.[\w-]+)*"
_PATH = r"(?::\d+)?(?:[/?#]\S*)?"
# Without a scheme, only the commonest top-level domains tell a host from a file name or john.smith.
_DOMAINS = "com|org|net|edu|gov|info|io|eu|uk|de|fr|nl|it|es|ch|at|jp|cn|ru|br|au|ca"
_URL = re.compile(rf"[a-z][a-z0-9+]*://\S+|urn:\S+|www\.\S+|{_HOST}\.(?:{_DOMAINS}){_PATH}")
_LOOSE_URL = re.compile(rf"[a-z][a-z0-9+]*://.+|urn:\S+|{_HOST}\.[a-z]{{2,}}{_PATH}")
_NAMED_URL = re.compile(r"\b(?:ur[li]|web|website|homepage|domain)\b")
_PREFIXED_NAME = re.compile(r"[a-z][\w-]*:([^\s:/]+)")


def read(column: Candidate) -> list[Offer]:
    if mostly(_EMAIL, column.sample):
        return [Offer(decoded(column.text.str.extract(f"^{_EMAIL.pattern}$")))]
    if column.is_iri and mostly(phones.IRI, column.sample):
        return phones.read(column)
    if column.is_iri:
        return _urls(column.text)
    if mostly(_LOOSE_URL if _NAMED_URL.search(column.name) else _URL, column.sample):
        # Resolver IRIs may be mixed with bare identifiers, which only their scheme can read.
        is_mixed = not all(map(_LOOSE_URL.fullmatch, column.sample))
        if is_mixed and all(map(schemes.KNOWN.fullmatch, filter(_URL.fullmatch, column.sample))):
            return schemes.read(column) or _urls(matching(column.text, _LOOSE_URL.pattern))
        return _urls(matching(column.text, _LOOSE_URL.pattern))
    if mostly(_PREFIXED_NAME, column.sample) and not mostly(schemes.KNOWN, column.sample):
        return _local_names(decoded(column.text.str.extract(f"^{_PREFIXED_NAME.pattern}$")))
    return []


def _urls(text: pl.Series) -> list[Offer]:
    known = schemes.forms(text)
    if known.count() == text.count():
        return [Offer(known)]
    whole = decoded(text.str.replace(r"^(?:https?://(?:www\.)?|www\.|mailto:)", ""))
    whole = whole.str.replace(r"^([^/]+):(?:80|443)(/|$)", "${1}${2}").str.strip_chars_end("/#")
    # A host alone has no last segment. A record's number may also be a query's value: /show?id=123.
    last = whole.str.replace(r"\.(?:html?|php|aspx?|json|rdf|ttl|xml)$", "").str.extract(r"[/#:=]([^/#:=]+)$")
    return [Offer(known.fill_null(whole)), *_local_names(last)]


def _local_names(names: pl.Series) -> list[Offer]:
    # A name without digits may be the other dataset's text, where words have spaces between them.
    words = VALUE.str.replace_all(r"[\W_]+", " ").str.strip_chars()
    forms = evaluate(pl.when(VALUE.str.contains("[0-9]")).then(compact(names)).otherwise(words), names)
    return [Offer(forms, tentative=True), *codes.without_prefix(names)]
