"""Refusing SERVICE, by the very parser that would carry it out.

Oxigraph has no switch for SERVICE and shows no syntax tree, and a second parser would disagree with it on
where strings and comments end. So Oxigraph is given the query with the word misspelt throughout. In a name,
an IRI, a string or a comment one letter is as good as another, and the query still parses. As a keyword it
does not.
"""

import re
from collections.abc import Mapping

from pyoxigraph import Store

from linker.errors import LinkerError


def _spellings(letters: str) -> str:
    """SPARQL allows any letter to be written as a code point."""
    return "".join(rf"(?:{one}|\\u0*(?:{ord(one):x}|{ord(one.upper()):x}))" for one in letters)


_WORD = re.compile(f"({_spellings('ser')}){_spellings('v')}(?={_spellings('ice')})", re.IGNORECASE)


def refuse_service(text: str, prefixes: Mapping[str, str]) -> None:
    if not _WORD.search(text):
        return
    try:
        Store().query(_misspelt(text), prefixes={_misspelt(name): iri for name, iri in prefixes.items()})
    except SyntaxError as error:
        place = " ".join(str(error).split())[:200]
        raise LinkerError(
            "The query uses SERVICE, which is refused here, or is not a valid SPARQL query: "
            f"{place}. Query other endpoints directly."
        ) from None


def _misspelt(text: str) -> str:
    return _WORD.sub(r"\1z", text)
