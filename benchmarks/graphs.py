"""One side of a task as a table of N-Triples terms, from which instances can be cut cleanly."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl
from pyoxigraph import CanonicalizationAlgorithm, Dataset, NamedNode, Store

from linker.core.progress import Progress
from linker.core.vocabulary import RDF_TYPE, RDFS, UNIVERSAL_CLASSES
from linker.descriptions.individuals import schema_terms
from linker.sources.loading import load_files
from linker.store import terms

SUBJECT, ROLE, OBJECT = pl.col("subject"), pl.col("role"), pl.col("object")
_NODE, _OWNER = pl.col("node"), pl.col("owner")
_IS_TYPING = ROLE.eq(f"<{RDF_TYPE}>")


def read_triples(path: Path) -> pl.DataFrame:
    """Sorted, and with the same blank-node labels at every reading."""
    store = Store()
    load_files(path, store, NamedNode("urn:benchmarks:side"), progress=Progress())
    quads = Dataset(store)
    quads.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    rows = [(str(quad.subject), str(quad.predicate), str(quad.object)) for quad in quads]
    return pl.DataFrame(rows, ["subject", "role", "object"], orient="row").sort(pl.all())


def write_triples(triples: pl.DataFrame, path: Path) -> None:
    lines = triples.with_columns(end=pl.lit("."))
    lines.write_csv(path, separator=" ", include_header=False, quote_style="never")


def nodes_of(triples: pl.DataFrame) -> set[str]:
    return {*triples["subject"], *triples.filter(~terms.is_literal(OBJECT))["object"]}


@dataclass(frozen=True)
class Side:
    triples: pl.DataFrame
    # The IRI, in angle brackets as every IRI here.
    chosen_class: str | None
    # The ends of the gold pairs, and the things of their kind.
    instances: set[str]

    def without(self, dropped: set[str]) -> "Side":
        """Without these instances, and without the nodes that were only there for them."""
        edges = self._edges()
        unwanted = self._owned_by(dropped, edges)
        return self._keeping(nodes_of(self.triples) - unwanted, dropped, edges)

    def only(self, kept: set[str]) -> "Side":
        """These instances, their own nodes, what those point to short of other instances, and the schema."""
        edges = self._edges()
        wanted = self._owned_by(kept, edges) | self._schema()
        return self._keeping(wanted, self.instances - kept, edges)

    def _keeping(self, wanted: set[str], dropped: set[str], edges: pl.DataFrame) -> "Side":
        kept = _reached(wanted, edges.filter(~OBJECT.is_in(dropped)))
        triples = self.triples.filter(SUBJECT.is_in(kept), ~OBJECT.is_in(dropped))
        return Side(triples, self.chosen_class, self.instances - dropped)

    def _edges(self) -> pl.DataFrame:
        return self.triples.filter(~terms.is_literal(OBJECT)).select(SUBJECT, OBJECT).unique()

    def _schema(self) -> set[str]:
        named = self.triples.with_columns(terms.node_name(ROLE))
        edges = named.filter(~terms.is_literal(OBJECT)).with_columns(terms.node_name(OBJECT))
        found = schema_terms(edges, named.filter(terms.is_literal(OBJECT)))
        return {term if term.startswith(("<", "_:")) else f"<{term}>" for term in found} - self.instances

    def _owned_by(self, instances: set[str], edges: pl.DataFrame) -> set[str]:
        schema = self._schema()
        owners = _nearest(self.instances, edges.filter(~SUBJECT.is_in(schema), ~OBJECT.is_in(schema)))
        return set(owners.filter(_OWNER.is_in(instances).all().over(_NODE))["node"])


def read_side(path: Path, chosen_class: str | None, in_gold: set[str]) -> Side:
    """With no class, the instances are the nodes that share a class with one in the gold standard."""
    triples = read_triples(path)
    typings = triples.filter(_IS_TYPING, ~terms.is_blank(SUBJECT))
    if chosen_class and chosen_class not in UNIVERSAL_CLASSES:
        narrower = triples.filter(ROLE.eq(f"<{RDFS}subClassOf>")).select(subject=OBJECT, object=SUBJECT)
        classes = _reached({f"<{chosen_class}>"}, narrower)
    else:
        classes = set(typings.filter(SUBJECT.is_in(in_gold))["object"])
        classes -= {f"<{iri}>" for iri in UNIVERSAL_CLASSES}
    instances = in_gold | set(typings.filter(OBJECT.is_in(classes))["subject"])
    return Side(triples, chosen_class and f"<{chosen_class}>", instances)


def _reached(start: set[str], edges: pl.DataFrame) -> set[str]:
    reached, frontier = set(start), start
    while frontier := set(edges.filter(SUBJECT.is_in(frontier))["object"]) - reached:
        reached |= frontier
    return reached


def _nearest(instances: set[str], edges: pl.DataFrame) -> pl.DataFrame:
    """node, owner: the instances nearest to each node.

    Edges count in both directions, for an event points to the work it created. But what points to a shared
    node, as an address does to a town, does not belong to that node's owners.
    """
    found = frontier = pl.DataFrame({"node": list(instances)}, {"node": pl.String}).with_columns(owner=_NODE)
    while frontier.height:
        onward = frontier.join(edges, left_on="node", right_on="subject").select(node=OBJECT, owner=_OWNER)
        unshared = frontier.filter(_NODE.is_unique())
        back = unshared.join(edges, left_on="node", right_on="object").select(node=SUBJECT, owner=_OWNER)
        frontier = pl.concat([onward, back]).unique().join(found, on="node", how="anti")
        found = pl.concat([found, frontier])
    return found
