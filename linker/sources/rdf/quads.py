"""Turning quads into triples. Oxigraph's `to_graph` leaves a quad in the graph that it names."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

import polars as pl
from pyoxigraph import Quad, RdfFormat, serialize

from linker.core.errors import LinkerError

_BATCH_SIZE = 10_000
_GRAPHS_LISTED = 10
_NODE = r'(?:<[^<>]*>|_:[^ \t<"]*[^ \t<".])'
_OBJECT = rf'(?:{_NODE}|"(?:[^"\\]|\\.)*"(?:\^\^<[^<>]*>|@[A-Za-z0-9_-]+)?|<<\(.*\)>>)'
# An N-Quads line that names a graph, in a dialect that both re and polars read.
_QUAD = rf"^([ \t]*{_NODE}[ \t]*<[^<>]*>[ \t]*{_OBJECT})[ \t]*({_NODE})[ \t]*\.[ \t]*(?:#.*)?$"


def is_quad(line: str) -> bool:
    return bool(re.match(_QUAD, line))


def batches(quads: Iterator[Quad]) -> Iterator[list[Quad]]:
    while batch := list(islice(quads, _BATCH_SIZE)):
        yield batch


def as_nquads(quads: Iterable[Quad]) -> str:
    return (serialize(quads, format=RdfFormat.N_QUADS) or b"").decode()


class GraphChoice:
    """Keeps the quads of the graph `wanted`, or all if that is None, and remembers the graphs it saw."""

    def __init__(self, wanted: str | None) -> None:
        self.wanted = wanted
        self._seen: set[str] = set()

    def triples(self, nquads: str) -> str:
        """`nquads` without graph names. Every triple stays on its line, so that errors name the right one."""
        line, triple, graph = pl.col("line"), pl.col("1"), pl.col("2")
        table = pl.DataFrame({"line": nquads.split("\n")})
        table = table.with_columns(line.str.extract_groups(_QUAD).struct.unnest())
        kept = pl.coalesce(triple + " .", line)
        if self.wanted is not None:
            self._seen.update(table.select(graph.drop_nulls().unique().str.strip_chars("<>")).to_series())
            # A line that does not end like a statement goes on to the parser, which says what is wrong.
            is_broken = graph.is_null() & ~line.str.contains(r"\.\s*(#.*)?$")
            kept = pl.when(graph.eq_missing(f"<{self.wanted}>") | is_broken).then(kept).otherwise(pl.lit(""))
        return str(table.select(kept.str.join("\n")).item())

    def check_found(self, name: str) -> None:
        if self.wanted is None or self.wanted in self._seen:
            return
        graphs = sorted(graph for graph in self._seen if not graph.startswith("_:"))
        if not graphs:
            raise LinkerError(
                f"{name} has no named graphs, so none is {self.wanted}. Leave out the graph option."
            )
        more = f" and {len(graphs) - _GRAPHS_LISTED:,} more" if len(graphs) > _GRAPHS_LISTED else ""
        raise LinkerError(
            f"{name} has no graph {self.wanted}. Choose one of {', '.join(graphs[:_GRAPHS_LISTED])}{more}."
        )
