"""The Alignment format of the OAEI. Files differ in their namespace, so names are read without it."""

import re
from collections import deque

from linker.errors import LinkerError
from linker.sources.text import Text
from linker.sources.xml import CheckedXml

_ALIGNMENT = re.compile(r"<(?:[\w.-]+:)?Alignment[\s/>]")
_ENDS = ("entity1", "entity2")
# The Alignment API writes a relation as its symbol or as its Java class.
_EQUIVALENCE = re.compile(r"(?:=|(?:.*\.)?EquivRelation|Equivalence|.*[#:]sameAs)?")


def is_alignment(text: Text) -> bool:
    return bool(_ALIGNMENT.search(text.head))


def read_alignment(text: Text) -> list[tuple[str, str]]:
    """The pairs of the cells that state equivalence."""
    if not is_alignment(text):
        raise LinkerError(f"{text} is XML without an Alignment element. Give an Alignment file or a table.")
    xml = CheckedXml(text)
    cells = _Cells(xml)
    deque(xml, maxlen=0)
    return cells.pairs


class _Cells:
    """Collects the cells as the parser passes them."""

    def __init__(self, xml: CheckedXml) -> None:
        self.pairs: list[tuple[str, str]] = []
        self._xml = xml
        self._cell: dict[str, str] = {}
        self._field: str | None = None
        xml.parser.StartElementHandler = self._start
        xml.parser.CharacterDataHandler = self._add_text
        xml.parser.EndElementHandler = self._end

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = _local(name)
        values = {_local(key): value for key, value in attributes.items()}
        if name == "Cell":
            self._cell = values
        elif name in (*_ENDS, "relation"):
            self._field = name
        self._add_text(values.get("resource") or values.get("about", ""))

    def _add_text(self, text: str) -> None:
        if self._field:
            self._cell[self._field] = self._cell.get(self._field, "") + text

    def _end(self, name: str) -> None:
        if _local(name) == self._field:
            self._field = None
        elif _local(name) == "Cell" and _EQUIVALENCE.fullmatch(self._cell.get("relation", "").strip()):
            source, target = (self._cell.get(end, "").strip() for end in _ENDS)
            if not (source and target):
                raise LinkerError(
                    f"{self._xml.place}: a Cell lacks entity1 or entity2. Complete or remove it."
                )
            self.pairs.append((source, target))


def _local(name: str) -> str:
    return name.rpartition(" ")[2]
