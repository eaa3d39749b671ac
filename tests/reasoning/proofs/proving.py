"""Proofs over Turtle documents."""

import polars as pl
from pyoxigraph import NamedNode, RdfFormat, Store

from linker.core.progress import Progress
from linker.reasoning.proofs.proving import prove
from linker.reasoning.schema.ontology import Schema
from linker.store.view import GraphView
from tests.support import HEADER

GRAPHS = ("urn:test:source", "urn:test:target", "urn:test:ontology")


def proofs_of(source, target, ontology=""):
    store = Store()
    for graph, turtle in zip(GRAPHS, (source, target, ontology), strict=True):
        store.load(HEADER + turtle, RdfFormat.TURTLE, to_graph=NamedNode(graph))
    sides = [GraphView(lambda: store, [graph]) for graph in GRAPHS[:2]]
    everything = GraphView(lambda: store, GRAPHS)
    return prove(*sides, everything, Schema.read(everything), Progress())


def iris(namespace, names):
    return pl.Series([f"{namespace}{name}" for name in names], dtype=pl.String)


def difference(proofs, source, target):
    return proofs.differences(pl.DataFrame({"source": [source], "target": [target]})).item()
