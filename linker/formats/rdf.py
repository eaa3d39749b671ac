"""Links in RDF files, among them the TriG files that hold a whole linkset."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import polars as pl
from pyoxigraph import NamedNode, Store

from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.vocabulary import LK, OWL_SAME_AS, VOID, inferred_graph, linkset_graph
from linker.formats.predicates import DIFFERENT_FROM
from linker.formats.statements import score, without_scores
from linker.sources.loading import load_files
from linker.store import terms
from linker.store.view import GraphView

_ALL = "urn:linker:links"
_ENDS = ["source", "target"]


class RdfLinks:
    """An RDF file in a store of its own. `name` is that of the linkset it was exported from, if any."""

    def __init__(self, path: Path, head: str, predicates: Sequence[str], progress: Progress) -> None:
        self.path = path
        self._store = Store()
        load_files(path, self._store, NamedNode(_ALL), progress=progress)
        self.everything = GraphView(lambda: self._store, [_ALL])
        self.name = self._linkset_name(head)
        declared = self.values(linkset_graph(self.name), VOID + "linkPredicate") if self.name else []
        self._predicates = [iri for iri in dict.fromkeys([*predicates, *declared]) if iri != DIFFERENT_FROM]

    def values(self, subject: str, role: str) -> list[str]:
        quads = self._store.quads_for_pattern(NamedNode(subject), NamedNode(role), None, NamedNode(_ALL))
        return sorted(getattr(quad.object, "value", "") for quad in quads)

    def statements(self) -> pl.DataFrame:
        graph = self._graph(linkset_graph(self.name)) if self.name else self.everything
        links = pl.concat(stated_pairs(graph, predicate) for predicate in self._predicates)
        rejections = without_scores(stated_pairs(graph, DIFFERENT_FROM), rejected=True)
        may_be_empty = self.name and self.values(linkset_graph(self.name), VOID + "triples") == ["0"]
        if links.is_empty() and rejections.is_empty() and not may_be_empty:
            place = f" in the graph <{linkset_graph(self.name)}>" if self.name else ""
            raise LinkerError(
                f"{self.path} is RDF without any owl:sameAs or skos:exactMatch link{place}. Give such "
                "triples, an Alignment file or a table, or import another predicate with --predicate."
            )
        scores = self.everything.select("evidence-scores").select(*_ENDS, score=score(pl.col("score")))
        return pl.concat([links.join(scores, on=_ENDS, how="left").with_columns(rejected=False), rejections])

    def inferred(self) -> pl.DataFrame:
        return stated_pairs(self._graph(inferred_graph(self.name)), OWL_SAME_AS)

    def _graph(self, graph: str) -> GraphView:
        store = Store()
        # The whole file was read once, so this fails only if the graph is missing or empty.
        with suppress(LinkerError):
            load_files(self.path, store, NamedNode(graph), only_graph=graph, progress=Progress())
        return GraphView(lambda: store, [graph])

    def _linkset_name(self, head: str) -> str:
        prefix = linkset_graph("")
        graphs = {*self.everything.select("role-facts", role=NamedNode(LK + "evidenceGraph"))["subject"]}
        names = {graph.removeprefix(prefix) for graph in graphs if graph.startswith(prefix)}
        names.update(re.findall(rf"<{prefix}([\w.-]+)>\s*\{{", head))
        if len(names) > 1:
            raise LinkerError(f"{self.path} holds {len(names)} linksets. Export each to a file of its own.")
        return min(names, default="")


def stated_pairs(graph: GraphView, predicate: str) -> pl.DataFrame:
    source, target = pl.col("subject"), pl.col("object")
    facts = graph.select_terms("role-facts", role=NamedNode(predicate))
    return facts.filter(terms.is_iri(source), terms.is_iri(target)).select(
        source=terms.node_name(source), target=terms.node_name(target)
    )
