"""Refusing federated queries (SERVICE), detected with Oxigraph's own parser.

Oxigraph has no switch for SERVICE and shows no syntax tree, and a second parser would disagree with it on
where strings and comments end. So Oxigraph is given the query with the word misspelt throughout. In a name,
an IRI, a string or a comment one more letter does no harm, and the query still parses. As a keyword it
does not.
"""

import re
from collections.abc import Mapping

from pyoxigraph import Store

from linker.core.errors import LinkerError


def _spellings(letters: str) -> str:
    """SPARQL allows any letter to be written as a code point."""
    return "".join(rf"(?:{one}|\\u0*(?:{ord(one):x}|{ord(one.upper()):x}))" for one in letters)


# Names that are misspelt already get one more z, so that two names never become one. Otherwise an undeclared
# prefix could turn into a declared one, and hide the keyword in `?s ?p trueSERVICE:x {}`.
_WORD = re.compile(f"{_spellings('ser')}(?={_spellings('z')}*{_spellings('vice')})", re.IGNORECASE)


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
    return _WORD.sub(r"\g<0>z", text)
