"""Checking XML with expat: Oxigraph accepts a cut-off file, names no lines and expands any entity."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import accumulate
from typing import Any
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from linker.core.errors import LinkerError
from linker.sources.files.text import Text
from linker.sources.rdf.reader import syntax_error

# Entities abbreviate namespaces, which are some tens of characters long.
MAX_ENTITY_LENGTH = 4096

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_SINGLE_QUOTED_ENTITY = re.compile(r"""(<!ENTITY\s+\S+\s+)'([^'"]*)'""")
_ENTITY = re.compile(r'<!ENTITY\s*(?:%\s*)?(\S+)\s+"([^"]*)"')
_REFERENCE = re.compile(r"&([^;&\s]+);")


class CheckedXml:
    """Iterates once over the chunks of `text`, each after `parser` has accepted it."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._entity_lengths: dict[str, int] = {}
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.EntityDeclHandler = self._check_entity

    @property
    def place(self) -> str:
        return f"{self._text}, line {self.parser.CurrentLineNumber}"

    def __iter__(self) -> Iterator[str]:
        for number, chunk in enumerate(self._text):
            chunk = chunk if number else _plain_prolog(chunk)
            self._feed(chunk)
            # Unlike expat, Oxigraph also obeys a declaration that is repeated or commented out.
            for name, value in _ENTITY.findall(chunk):
                self._check_entity(name, False, value)
            yield chunk
        self._feed("", is_last=True)

    def _feed(self, chunk: str, is_last: bool = False) -> None:
        try:
            self.parser.Parse(chunk, is_last)
        except expat.ExpatError as error:
            cause = "the XML ends too early" if is_last else f"invalid XML, {expat.ErrorString(error.code)}"
            raise syntax_error(
                f"{self._text}, line {error.lineno}, column {error.offset + 1}", cause
            ) from error

    def _check_entity(self, name: str, _is_parameter: bool, value: str | None, *_: Any) -> None:
        if value is None:
            raise LinkerError(
                f"{self.place}: the entity {name} is in another file, which is never read. "
                "Write its text in place."
            )
        length = len(value) + sum(self._entity_lengths.get(used, 0) for used in _REFERENCE.findall(value))
        if length > MAX_ENTITY_LENGTH:
            raise LinkerError(
                f"{self.place}: the entity {name} expands to more than {MAX_ENTITY_LENGTH:,} characters. "
                "If you trust the file, expand it with `xmllint --noent`."
            )
        self._entity_lengths[name] = length


def rough_depths(chunk: str) -> NDArray[np.int64]:
    """The depth after each tag, from 0. It is quick, but also counts tags in comments and CDATA."""
    text = np.frombuffer(f" {chunk} ".encode(), np.uint8)
    brackets = np.flatnonzero((text == ord("<")) | (text == ord(">")))
    is_opening = text[brackets] == ord("<")
    neighbours = text[np.where(is_opening, brackets + 1, brackets - 1)]
    starts = is_opening & ~np.isin(neighbours, list(b"/!?"))
    return np.append(0, starts.astype(np.int64) - (neighbours == ord("/"))).cumsum()


def exact_depth(text: Text) -> int:
    steps: list[int] = []
    xml = CheckedXml(text)
    xml.parser.StartElementHandler = lambda *_: steps.append(1)
    xml.parser.EndElementHandler = lambda _: steps.append(-1)
    deque(xml, maxlen=0)
    return max(accumulate(steps))


def _plain_prolog(chunk: str) -> str:
    """Without the declaration, whose encoding no longer holds, and with the quotes that Oxigraph wants."""
    chunk = _DECLARATION.sub(lambda declaration: "\n" * declaration[0].count("\n"), chunk)
    return _SINGLE_QUOTED_ENTITY.sub(r'\1"\2"', chunk)
