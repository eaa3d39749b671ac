"""Complete what a person has begun to type."""

import polars as pl

from linker.descriptions.agreement import as_texts
from linker.service.reconcile.index import Index
from linker.service.reconcile.search import best_first
from linker.service.reconcile.spelling import trigrams
from linker.service.reconcile.terms import Terms
from linker.values.text import fold

_PAGE = 10
# A name with a lower cosine shares little more than an initial.
_LOWEST_COSINE = 0.3


def suggest_entities(index: Index, prefix: str, cursor: int) -> list[dict[str, object]]:
    """Names with a word that begins so, then names that are spelled alike. An IRI finds its instance."""
    identified = index.find(prefix.strip())
    subjects = _completing(index, prefix, cursor + _PAGE) if identified is None else [identified]
    entities = index.entities(subjects[cursor:])
    return [{"notable": entity.pop("type"), **entity} for entity in entities]


def _completing(index: Index, prefix: str, count: int) -> list[int]:
    typed = pl.Series([prefix])
    normal = as_texts(typed)["normal"]
    # As typed, because "Henry V" may go on as "Henry Vaughan".
    begun = index.names.filter((" " + pl.col("folded")).str.contains(" " + fold(typed)[0], literal=True))
    scores = index.resemblance(trigrams(normal).indices) + index.marked(begun["subject"])
    return best_first(scores * (scores >= _LOWEST_COSINE), count)


def suggest_terms(terms: Terms, prefix: str, cursor: int) -> list[dict[str, object]]:
    return [{**terms.entry(iri), "description": iri} for iri in terms.starting(prefix)[cursor:][:_PAGE]]
