"""An endpoint as a dataset to look at: the server does the counting, and only its axioms are fetched."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import polars as pl
from pyoxigraph import RdfFormat, Store

from linker.client.aggregates import WholeAnswers
from linker.client.endpoint import Endpoint
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.vocabulary import OWL, RDF_TYPE
from linker.sources.opening import OpenDataset, open_dataset
from linker.store import ntriples, terms
from linker.store.queries import Subquery, bind

_ENDS = ("subject", "object")


@contextmanager
def open_endpoint(
    endpoint: Endpoint, store_dir: Path | None, ontologies: Sequence[str], progress: Progress
) -> Iterator[OpenDataset]:
    answers = WholeAnswers(endpoint)
    progress.start(f"Reading the schema of {endpoint.url}")
    with open_dataset(_schema(answers), store_dir, ontologies, progress) as schema:
        yield replace(schema, name=endpoint.url, graphs=answers)


def _schema(answers: WholeAnswers) -> Store:
    query = Subquery(bind("schema-axioms"))
    parts = [answers.select_terms("named-axioms", axioms=query), _anonymous_axioms(answers, query)]
    axioms = pl.concat(part.select("subject", role="relation", object="object") for part in parts)
    # The query returns owl:members only for this kind of axiom, and must find them again in the copy.
    kinds = axioms.filter(role=f"<{OWL}members>").with_columns(
        role=ntriples.iri(RDF_TYPE), object=ntriples.iri(OWL + "AllDisjointClasses")
    )
    store = Store()
    lines = ntriples.triple_lines(pl.concat([axioms, kinds]))
    store.load(b"".join(ntriples.chunks(lines)), RdfFormat.TURTLE)
    return store


def _anonymous_axioms(answers: WholeAnswers, query: Subquery) -> pl.DataFrame:
    """A label holds within one reply, so several replies are joined by the server's own identifiers."""
    axioms, in_one_reply = answers.fetch("anonymous-axioms", axioms=query)
    if in_one_reply:
        return axioms
    axioms = axioms.with_columns(
        pl.when(terms.is_blank(pl.col(end)))
        .then("_:" + pl.col(f"{end}_id").replace('""', None).str.encode("hex"))
        .otherwise(end)
        .alias(end)
        for end in _ENDS
    )
    if any(axioms[end].has_nulls() for end in _ENDS):
        raise LinkerError(
            f"{answers.url} has {axioms.height:,} axioms and list cells with blank nodes, more than it sends "
            "in one reply, and blank nodes cannot be matched between replies. "
            "Choose a smaller --graph, or profile a dump of the data."
        )
    return axioms
