"""Choosing a result format by the Accept header (RFC 9110, section 12.5.1)."""

from collections.abc import Iterable
from functools import lru_cache

import mimeparse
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


def negotiate(accept: str, offers: Iterable[str]) -> str | None:
    """The offer with the highest q-value, if any. Ties go to the more specific range, then the first."""
    return _best_match(accept.strip().lower() or "*/*", tuple(offers))


# A client sends the same header with every request.
@lru_cache(maxsize=64)
def _best_match(accept: str, offers: tuple[str, ...]) -> str | None:
    ranges = ",".join(filter(_is_media_range, accept.split(",")))
    # mimeparse prefers the last of equally good offers.
    return mimeparse.best_match(offers[::-1], ranges) or None


def _is_media_range(text: str) -> bool:
    """A malformed range is skipped, so that the rest of the header still counts."""
    try:
        mimeparse.parse_media_range(text)
    except ValueError:
        return False
    return True
