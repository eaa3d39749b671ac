"""Repairing the quads of a lenient parse, for the syntaxes whose parsers do not say where a term is."""

from collections.abc import Iterator
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Triple, parse

from linker.core.vocabulary import local_name
from linker.sources.rdf.quads import as_nquads, batches
from linker.sources.rdf.reader import Reader
from linker.store.repairs import (
    DEFAULT_BASE,
    TAGGED_DATATYPES,
    RepairLog,
    is_valid_iri,
    repair_iri,
    repair_language,
)


class LenientReader(Reader):
    def repaired_triples(self, quads: Iterator[Quad]) -> Iterator[str]:
        """`quads` as N-Triples. Only a batch with an invalid term is gone through in Python."""
        for batch in batches(quads):
            nquads = as_nquads(batch)
            if not _is_valid(nquads, len(batch)):
                nquads = as_nquads(
                    Quad(*map(self._repair, _terms(quad))) for quad in batch if self.states(quad)
                )
            yield self.graphs.triples(nquads)

    def states(self, quad: Quad) -> bool:
        """Whether the document means `quad`, which the lenient parser may have made up."""
        return True

    def _repair(self, term: Any) -> Any:
        if isinstance(term, NamedNode) and not is_valid_iri(term.value):
            self._count(self.repairs, term.value.removeprefix(DEFAULT_BASE))
            iri = repair_iri(term.value)
            return NamedNode(iri if is_valid_iri(iri) else DEFAULT_BASE + iri)
        if isinstance(term, Triple):
            return Triple(*map(self._repair, term))
        if not isinstance(term, Literal):
            return term
        if term.language is None and term.datatype.value in TAGGED_DATATYPES:
            # The file may abbreviate the namespace.
            self._count(self.untagged, local_name(term.datatype.value))
            return Literal(term.value)
        if term.language is None:
            return Literal(term.value, datatype=self._repair(term.datatype))
        language = repair_language(term.language)
        # An empty tag is XML's way to say that there is none.
        if term.language and language != term.language.lower():
            self._count(self.repairs, term.language)
        return Literal(term.value, language=language)

    def _count(self, log: RepairLog, invalid: str) -> None:
        if not log.count:
            log.begin(self.text.place_of(invalid), invalid)
        log.count += 1


def _terms(quad: Quad) -> tuple[Any, ...]:
    return quad.subject, quad.predicate, quad.object, quad.graph_name


def _is_valid(nquads: str, count: int) -> bool:
    try:
        return len(list(parse(nquads, RdfFormat.N_QUADS))) == count
    except SyntaxError:
        return False
