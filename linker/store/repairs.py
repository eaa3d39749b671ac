"""Making invalid IRIs, language tags and datatypes valid, the same way in every syntax."""

import re
from dataclasses import dataclass
from urllib.parse import quote

from pyoxigraph import Literal, NamedNode

from linker.core.errors import LinkerError
from linker.core.vocabulary import RDF

# What relative IRIs resolve against when a file gives no base. RFC 2606 reserves `.invalid`.
DEFAULT_BASE = "http://relative.invalid/"
# A language tag implies one of these. Some writers also give them to text that has no tag.
TAGGED_DATATYPES = (RDF + "langString", RDF + "dirLangString")

_PARTS = re.compile(r"([^/?#]*:(?://[^/?#]*)?|)([^#]*)(#?)(.*)", re.S)
# What RFC 3987 allows nowhere after the host, and a percent sign that begins no escape.
_FORBIDDEN = re.compile(
    r'[\x00-\x20"#<>\[\\\]^`{|}\x7f-\x9f\ue000-\uf8ff\ufdd0-\ufdef\ufff0-\uffff]|%(?![0-9A-Fa-f]{2})'
)


def repair_iri(iri: str) -> str:
    """`iri` trimmed and percent-encoded. One that is past repair becomes a name under the default base."""
    parts = _PARTS.match(iri.strip())
    assert parts
    origin, path, hash_sign, fragment = parts.groups()
    repaired = origin + _escape(path) + hash_sign + _escape(fragment)
    if is_valid_iri(repaired if origin else DEFAULT_BASE + repaired):
        return repaired
    return DEFAULT_BASE + quote(iri, safe="")


def repair_language(tag: str) -> str | None:
    """`tag` with hyphens for underscores, or None if that does not make it valid."""
    try:
        return Literal("", language=tag.strip().replace("_", "-")).language
    except ValueError:
        return None


def is_valid_iri(iri: str) -> bool:
    try:
        NamedNode(iri)
    except ValueError:
        return False
    return True


def _escape(part: str) -> str:
    return _FORBIDDEN.sub(lambda found: quote(found[0], safe=""), part)


@dataclass
class RepairLog:
    """Counts the repairs of one document, or refuses the first if `strict`."""

    strict: bool
    fault: str = "is not a valid IRI or language tag"
    remedy: str = "Repaired {count:,} such in this file"
    count: int = 0
    _first: str = ""

    @classmethod
    def of_untagged(cls, strict: bool) -> "RepairLog":
        fault = "is the datatype of a text that has no language tag"
        return cls(strict, fault, "Read {count:,} such in this file as plain strings")

    def begin(self, place: str, invalid: str) -> None:
        """Note where the first invalid term is."""
        self._first = f"{place}: {invalid[:200]!r} {self.fault}."
        if self.strict:
            raise LinkerError(f"{self._first} Correct it, or leave out --strict to have it repaired.")

    @property
    def warnings(self) -> list[str]:
        if not self.count:
            return []
        return [f"{self._first} {self.remedy.format(count=self.count)}; --strict refuses them."]
