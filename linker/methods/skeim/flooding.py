"""Align two ontologies by flooding out from anchors (section 2.2, "our anchor flood algorithm")."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from linker.core.vocabulary import local_name
from linker.reasoning.schema.ontology import Schema

# The source's term for each aligned term of the target.
Terms = dict[str, str]


def anchors(source: Collection[str], target: Collection[str]) -> Terms:
    """The terms with one IRI, or else with one name."""
    shared = {term: term for term in target if term in source}
    return shared | alike(set(source) - shared.keys(), set(target) - shared.keys(), 1)


def alike(source: Iterable[str], target: Iterable[str], threshold: float) -> Terms:
    """Mutual best matches of local names by Levenshtein similarity, without ties, from `threshold` up."""
    sources, targets = sorted(source), sorted(target)
    if not sources or not targets:
        return {}
    names = [[re.sub(r"[\W_]", "", local_name(term)).lower() for term in side] for side in (sources, targets)]
    scores = cdist(names[0], names[1], scorer=Levenshtein.normalized_similarity, dtype=np.float64)
    best_in_row = scores == scores.max(axis=1, keepdims=True)
    best_in_column = scores == scores.max(axis=0)
    untied = (best_in_row.sum(axis=1, keepdims=True) == 1) & (best_in_column.sum(axis=0) == 1)
    chosen = np.argwhere(best_in_row & best_in_column & untied & (scores >= threshold))
    return {targets[column]: sources[row] for row, column in chosen}


def align_concepts(
    schema: Schema, source: Iterable[str], target: Iterable[str], given: Terms, threshold: float
) -> Terms:
    """Each aligned pair is a new anchor, whose parents, children and siblings are compared in turn."""
    left, right = _Taxonomy(schema, source), _Taxonomy(schema, target)
    equivalent = {
        other: concept
        for concept in sorted(left.concepts)
        for other in schema.superclasses(concept) & schema.subclasses(concept) & right.concepts
    }
    aligned = given | anchors(left.concepts, right.concepts) | equivalent
    pending = sorted(aligned)
    while pending:
        anchor = pending.pop()
        found = alike(
            left.neighbours(aligned[anchor]) - set(aligned.values()),
            right.neighbours(anchor) - aligned.keys(),
            threshold,
        )
        aligned |= found
        pending += sorted(found)
    return aligned


def align_properties(
    source: dict[str, set[str]], target: dict[str, set[str]], concepts: Terms, threshold: float
) -> Terms:
    """From the properties of each concept: anchors, then similar names within aligned concepts."""
    aligned = anchors(set[str]().union(*source.values()), set[str]().union(*target.values()))
    found = {
        pair
        for other, concept in concepts.items()
        for pair in alike(
            source.get(concept, set()) - set(aligned.values()),
            target.get(other, set()) - aligned.keys(),
            threshold,
        ).items()
    }
    claims = Counter(term for pair in found for term in pair)
    return aligned | {other: term for other, term in found if claims[other] == claims[term] == 1}


class _Taxonomy:
    """One side's part of the schema: the classes that it uses, and those above them."""

    def __init__(self, schema: Schema, used: Iterable[str]) -> None:
        self.concepts = {above for concept in used for above in schema.superclasses(concept)}
        self._parents = {concept: schema.parents.get(concept, frozenset()) for concept in self.concepts}
        self._children: dict[str, set[str]] = defaultdict(set)
        for concept, parents in self._parents.items():
            for parent in parents:
                self._children[parent].add(concept)

    def neighbours(self, concept: str) -> set[str]:
        parents = self._parents.get(concept, frozenset())
        return self._children[concept].union(parents, *(self._children[parent] for parent in parents))
