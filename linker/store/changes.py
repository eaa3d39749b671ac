"""A small change to several graphs, gathered first and then made in one Oxigraph transaction."""

from collections.abc import Mapping

import polars as pl
from pyoxigraph import Literal, NamedNode, Quad

from linker.store.database import Database
from linker.store.queries import Term, bind


class Changes:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._removed: set[Quad] = set()
        self._added: set[Quad] = set()

    def set_presence(self, quad: Quad, present: bool) -> None:
        (self._added if present else self._removed).add(quad)

    def put(self, graph: str, subject: str, values: Mapping[str, Term | None]) -> None:
        """Replace the values of some roles. None removes them."""
        node, place = NamedNode(subject), NamedNode(graph)
        self._removed.update(
            quad
            for quad in self._database.store.quads_for_pattern(node, None, None, place)
            if quad.predicate.value in values and isinstance(quad.object, NamedNode | Literal)
        )
        self._added.update(
            Quad(node, NamedNode(role), value, place) for role, value in values.items() if value is not None
        )

    def commit(self) -> None:
        if self._removed or self._added:
            update = bind("change-quads", removed=_lines(self._removed), added=_lines(self._added))
            self._database.store.update(update)


def _lines(quads: set[Quad]) -> pl.Series:
    return pl.Series([f"GRAPH {quad.graph_name} {{ {quad.triple} }}\n" for quad in quads], dtype=pl.String)


def read_values(database: Database, graph: str, subject: str) -> dict[str, str]:
    """One value for each role of `subject`, as text."""
    quads = database.store.quads_for_pattern(NamedNode(subject), None, None, NamedNode(graph))
    return {
        quad.predicate.value: quad.object.value
        for quad in quads
        if isinstance(quad.object, NamedNode | Literal)
    }
