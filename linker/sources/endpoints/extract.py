"""Copy the part of an endpoint that an `Extract` describes."""

from functools import cached_property

import polars as pl
from pyoxigraph import NamedNode, RdfFormat, Store

from linker.core.errors import LinkerError
from linker.core.vocabulary import RDF_TYPE, expand
from linker.descriptions.classes import resolve_class
from linker.reasoning.schema.ontology import Schema
from linker.sources.endpoints.answers import Answers, query
from linker.sources.endpoints.copying import Copy
from linker.sources.endpoints.listing import list_nodes
from linker.sources.endpoints.lookup import candidates
from linker.sources.endpoints.neighbourhood import copy_neighbourhood
from linker.sources.extract import Extract
from linker.store import ntriples
from linker.store.queries import Parameter, Queryable, named_node
from linker.store.view import GraphView

# A graph up to this size is copied whole in about a minute, which is exact whatever the method reads.
SMALL_GRAPH = 250_000
# About 2 GB in memory, and an hour of a public endpoint's time.
HUGE_GRAPH = 5_000_000
# An instance and its neighbours, roughly.
_TRIPLES_AN_INSTANCE = 50
_CLASSES_A_QUERY = 200
_ADVICE = "Consider --lookup, which fetches only the source's candidates, or --limit for a trial."


def fetch(answers: Answers, extract: Extract, size: int) -> pl.DataFrame:
    """The triples of `extract`. `size` is the number in the graph, counted no further than huge."""
    copy = Copy(answers)
    typings = [str(role) for role in extract.typings]
    is_sample = extract.limit is not None or extract.lookup is not None
    if not is_sample and (size <= SMALL_GRAPH or not extract.has_class):
        if size > HUGE_GRAPH:
            answers.progress.warn(f"{answers.url} has over {HUGE_GRAPH:,} triples to copy. {_ADVICE}")
        copy.everything()
        return _typed(copy.triples, typings)
    copy.schema()
    classes = _classes(answers, extract, copy.triples) if extract.has_class else None
    instances = _instances(answers, extract, classes)
    copy_neighbourhood(copy, instances, typings)
    triples = _typed(copy.triples, typings)
    if extract.lookup is None and not instances.is_in(triples["subject"].implode()).all():
        raise LinkerError(
            f"{answers.url} lists instances that it then does not describe. Its data may be changing, or "
            "their IRIs are invalid. Try again, or link a dump of it."
        )
    # A neighbour of the same class is only partly described, so it must not count as an instance.
    return triples.filter(
        (pl.col("role") != f"<{RDF_TYPE}>")
        | ~pl.col("object").is_in([str(name) for name in classes or []])
        | pl.col("subject").is_in(instances.implode())
    )


def load_triples(triples: pl.DataFrame, store: Store, graph: NamedNode) -> None:
    """As one document, in which a blank node's label holds."""
    document = b"".join(ntriples.chunks(ntriples.triple_lines(triples)))
    store.bulk_load(document, RdfFormat.TURTLE, to_graph=graph)


def _typed(triples: pl.DataFrame, typings: list[str]) -> pl.DataFrame:
    facts = triples.filter(~pl.col("object").str.starts_with("<<"))
    return facts.with_columns(pl.col("role").replace(typings, f"<{RDF_TYPE}>"))


def _instances(answers: Answers, extract: Extract, classes: list[NamedNode] | None) -> pl.Series:
    if extract.lookup is not None:
        found = candidates(answers, extract.lookup, extract.typings, classes).sort()
        lack = "has none of the source's labels or identifiers. They must match exactly; try without --lookup"
    else:
        found = _listed(answers, extract, classes)
        lack = f"has no instances of '{extract.class_text}'. Check the class, the graph and --type-predicate"
    if found.is_empty():
        raise LinkerError(f"{answers.url} {lack}.")
    return found


def _listed(answers: Answers, extract: Extract, classes: list[NamedNode] | None) -> pl.Series:
    listings = [query("subjects")]
    if classes:
        groups = [
            classes[start : start + _CLASSES_A_QUERY] for start in range(0, len(classes), _CLASSES_A_QUERY)
        ]
        listings = [query("instances", typings=extract.typings, classes=group) for group in groups]
    if (
        extract.limit is None
        and (total := sum(map(answers.count, listings))) * _TRIPLES_AN_INSTANCE > HUGE_GRAPH
    ):
        answers.progress.warn(f"{answers.url} has {total:,} instances to copy. {_ADVICE}")
    stage = f"Listing the instances of {answers.url}"
    nodes = [list_nodes(answers, stage, listing, extract.limit) for listing in listings]
    return pl.concat(nodes).unique(maintain_order=True)[: extract.limit]


def _classes(answers: Answers, extract: Extract, axioms: pl.DataFrame) -> list[NamedNode]:
    """The chosen class and those below it."""
    store, graph = Store(), NamedNode("urn:linker:schema")
    load_triples(axioms, store, graph)
    known = _Known(answers, extract, GraphView(lambda: store, [graph.value]))
    schema = Schema.read(known)
    name = expand(extract.class_text or "", extract.prefixes)
    # Counting every class is more than a large endpoint will do, and an IRI does not need it.
    if "://" not in name:
        name = resolve_class(name, known, schema, extract.prefixes, answers.url)
    return [named_node(subclass) for subclass in sorted(schema.subclasses(name))]


class _Known(Queryable):
    """What it takes to find a class: the endpoint's class sizes, its schema, and the run's ontologies."""

    def __init__(self, answers: Answers, extract: Extract, axioms: Queryable) -> None:
        self._answers = answers
        self._typings = extract.typings
        self._schemas = [axioms, *([extract.ontologies] if extract.ontologies else [])]

    def select_terms(self, name: str, /, **parameters: Parameter) -> pl.DataFrame:
        if name in ("asserted-classes", "class-sizes"):
            return self._class_sizes
        return pl.concat(schema.select_terms(name, **parameters) for schema in self._schemas)

    @cached_property
    def _class_sizes(self) -> pl.DataFrame:
        stage = f"Listing the classes of {self._answers.url}"
        return self._answers.pages(stage, query("classes", typings=self._typings)).select(
            "class", "instances"
        )
