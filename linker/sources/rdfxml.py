"""Reading RDF/XML."""

import io
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import Any

from pyoxigraph import Quad, RdfFormat, parse

from linker.sources.lenient import LenientReader
from linker.sources.reader import Sink, syntax_error
from linker.sources.repairs import DEFAULT_BASE
from linker.sources.text import ChunkReader, Text, byte_stream
from linker.sources.xml import CheckedXml

_TRIPLE_TERM = re.compile(r"""parseType\s*=\s*["']Triple""")


class RdfXmlReader(LenientReader):
    def load(self, sink: Sink) -> None:
        if self.graphs.wanted is None:
            with suppress(SyntaxError):
                return sink(self._checked(), RdfFormat.RDF_XML)
        try:
            return sink(
                self.repaired_triples(_parse_leniently(byte_stream(self._checked()))), RdfFormat.N_TRIPLES
            )
        except SyntaxError as error:
            raise syntax_error(f"{self.text}, line {self._failing_line()}", error.msg) from error

    def _checked(self) -> Iterator[str]:
        xml = CheckedXml(self.text)
        xml.parser.StartNamespaceDeclHandler = lambda name, iri: self.prefixes.setdefault(
            name or "", iri or ""
        )
        for chunk in xml:
            if not self.may_have_triple_terms and _TRIPLE_TERM.search(chunk):
                self.may_have_triple_terms = True
                self.check_nesting(_depth(self.text))
            yield chunk

    def _failing_line(self) -> int:
        """Oxigraph names no line, so it is fed one at a time."""
        number = 0

        def lines() -> Iterator[str]:
            nonlocal number
            for chunk in self._checked():
                for line in io.StringIO(chunk):
                    number += 1
                    yield line

        with suppress(SyntaxError):
            deque(_parse_leniently(ChunkReader(lines())), maxlen=0)
        return number


def _depth(text: Text) -> int:
    steps: list[int] = []
    xml = CheckedXml(text)
    xml.parser.StartElementHandler = lambda *_: steps.append(1)
    xml.parser.EndElementHandler = lambda _: steps.append(-1)
    deque(xml, maxlen=0)
    return max(accumulate(steps))


def _parse_leniently(stream: Any) -> Iterator[Quad]:
    return parse(stream, RdfFormat.RDF_XML, base_iri=DEFAULT_BASE, lenient=True, rename_blank_nodes=True)
