"""The predicates that state a link, and the note by which a file of ours names its own."""

import re
from collections.abc import Mapping

from linker.core.errors import LinkerError
from linker.core.vocabulary import OWL, OWL_SAME_AS, SKOS, expand
from linker.store.repairs import is_valid_iri

EQUIVALENCES = (OWL_SAME_AS, SKOS + "exactMatch")
DIFFERENT_FROM = OWL + "differentFrom"
_NOTE = "rdf-linker link predicate: "


def resolve_predicate(text: str | None, prefixes: Mapping[str, str]) -> str:
    iri = OWL_SAME_AS if text is None else expand(text, prefixes)
    # A name with an unknown prefix is a valid IRI too.
    if not (is_valid_iri(iri) and re.match(r"[^:]+://|urn:|tag:", iri)):
        raise LinkerError(f"The predicate '{text}' is no IRI and has no known prefix. Write its full IRI.")
    if iri == DIFFERENT_FROM:
        raise LinkerError("owl:differentFrom denies a link. Choose a predicate such as skos:exactMatch.")
    return iri


def note(predicate: str) -> str:
    """Nothing for a predicate that is read as a link anyway."""
    return "" if predicate in EQUIVALENCES else f"{_NOTE}({predicate})"


def comment(predicate: str) -> bytes:
    return f"# {note(predicate)}\n".encode() if note(predicate) else b""


def noted_predicates(head: str) -> list[str]:
    return [iri for iri in re.findall(rf"{_NOTE}\((\S+)\)", head) if is_valid_iri(iri)]
