"""Choosing a result format by the Accept header (RFC 9110, section 12.5.1)."""

import re
from collections.abc import Iterable

from pyoxigraph import QueryResultsFormat, RdfFormat

# In the order of preference.
SOLUTION_FORMATS = {
    "application/sparql-results+json": QueryResultsFormat.JSON,
    "application/sparql-results+xml": QueryResultsFormat.XML,
    "text/tab-separated-values": QueryResultsFormat.TSV,
    "text/csv": QueryResultsFormat.CSV,
    "application/json": QueryResultsFormat.JSON,
    "application/xml": QueryResultsFormat.XML,
}
GRAPH_FORMATS = {
    "text/turtle": RdfFormat.TURTLE,
    "application/n-triples": RdfFormat.N_TRIPLES,
    "application/rdf+xml": RdfFormat.RDF_XML,
    "application/ld+json": RdfFormat.JSON_LD,
    "application/json": RdfFormat.JSON_LD,
    "text/plain": RdfFormat.N_TRIPLES,
}

_QUALITY = re.compile(r";\s*q=([01]?\.[0-9]+|[01])")


def negotiate(accept: str, offers: Iterable[str]) -> str | None:
    """The offer with the highest quality; among those, one that is named before one that a * covers."""
    qualities = {
        part.partition(";")[0].strip(): float(found[1]) if (found := _QUALITY.search(part)) else 1.0
        for part in (accept.strip().lower() or "*/*").split(",")
    }

    def rank(offer: str) -> tuple[float, int]:
        ranges = (offer, offer.partition("/")[0] + "/*", "*/*")
        matches = ((qualities[name], -place) for place, name in enumerate(ranges) if name in qualities)
        return next(matches, (0, 0))

    best = max(offers, key=rank)
    return best if rank(best)[0] else None
