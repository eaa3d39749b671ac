"""Answer query batches: shortlist by trigrams and equal values, then compare the shortlist closely."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from linker.descriptions.agreement import Form, text_forms_by_value
from linker.service.reconcile.index import Index, rows_of
from linker.service.reconcile.kinds import PropertyValues
from linker.service.reconcile.protocol import MOST_CANDIDATES, Property, Query
from linker.service.reconcile.scoring import Candidate, is_clear_winner
from linker.service.reconcile.spelling import similarity, trigrams

# A value confirms a candidate if no other instance has it, or at most this share of those with the property.
_RARE_SHARE = 0.01
# Just above the score of a candidate that has another name and states none of the properties.
_LOWEST_SCORE = 0.3


@dataclass(frozen=True)
class _Condition:
    """A property of a query, looked up."""

    values: PropertyValues
    cells: list[Form]
    # For each instance, whether it has one of the values exactly.
    holders: np.ndarray
    is_rare: bool

    def similarities(self, subjects: list[int]) -> list[float | None]:
        stated = rows_of(self.values.facts, subjects)
        return [
            1.0 if self.holders[subject] else _best(self.cells, list(map(self.values.form, stated[subject])))
            for subject in subjects
        ]


def reconcile(index: Index, batch: Mapping[str, Query]) -> dict[str, object]:
    # Normalizing costs as much for one text as for a batch of them.
    names = [query.query or "" for query in batch.values()]
    columns: dict[str, set[str]] = {}
    for query in batch.values():
        for given in query.properties:
            columns.setdefault(given.pid, set()).update(value.name for value in given.v)
    forms = text_forms_by_value(pl.Series(list(set(names).union(*columns.values())), dtype=pl.String))
    cells = {pid: index.values(pid).read({text: forms[text] for text in own}) for pid, own in columns.items()}
    grams = trigrams(pl.Series([forms[name].normal for name in names], dtype=pl.String))
    return {
        key: {"result": _answer(index, query, forms[names[row]], cells, grams[row].indices)}
        for row, (key, query) in enumerate(batch.items())
    }


def _answer(
    index: Index, query: Query, name: Form, cells: Mapping[str, Mapping[str, Form]], grams: np.ndarray
) -> list[dict[str, object]]:
    looked_up = (_condition(index, given, cells[given.pid]) for given in query.properties)
    conditions = [condition for condition in looked_up if condition]
    identified = index.find((query.query or "").strip())
    promise = index.resemblance(grams if identified is None else grams[:0])
    for condition in conditions:
        promise += condition.holders / len(conditions)
    if identified is not None:
        promise[identified] += 1
    promise *= _allowed(index, query)
    shortlist = best_first(promise, MOST_CANDIDATES + 1)
    ranked = _compare(index, shortlist[:MOST_CANDIDATES], name, identified, conditions)
    # One that was as promising as the winner, and found no room on the shortlist, might be as good.
    left_out = promise[shortlist[MOST_CANDIDATES:]].max(initial=0)
    is_match = bool(
        ranked and promise[ranked[0].subject] > left_out and is_clear_winner(ranked[0], ranked[1:])
    )
    shown = [candidate for candidate in ranked[: query.limit] if candidate.score >= _LOWEST_SCORE]
    entities = index.entities([candidate.subject for candidate in shown])
    return [
        {
            **entity,
            "score": round(100 * candidate.score, 1),
            "match": is_match and candidate is ranked[0],
            "features": _features(candidate),
        }
        for entity, candidate in zip(entities, shown, strict=True)
    ]


def best_first(scores: np.ndarray, count: int) -> list[int]:
    """The places of the `count` highest positive scores. Of equal ones, the first."""
    places = np.flatnonzero(scores > 0)
    if len(places) > count:
        places = places[scores[places] >= np.partition(scores[places], -count)[-count]]
    return [int(place) for place in places[np.argsort(-scores[places], kind="stable")[:count]]]


def _allowed(index: Index, query: Query) -> np.ndarray | bool:
    if not query.type:
        return True
    memberships = np.array([index.members(text) for text in query.type])
    return np.asarray(memberships.all(axis=0) if query.type_strict == "all" else memberships.any(axis=0))


def _condition(index: Index, given: Property, cells: Mapping[str, Form]) -> _Condition | None:
    """None for an empty cell."""
    values = index.values(given.pid)
    facts = values.facts
    iris = [iri for value in given.v if (iri := value.id or value.name.strip())]
    # An instance of this dataset is compared by its IRI alone, so that it is not taken for its namesake.
    texts = [cells[value.name] for value in given.v if index.find(value.id or value.name) is None]
    texts = [text for text in texts if text.normal]
    if not any(value.id or cells[value.name].normal for value in given.v):
        return None
    equal = facts.filter(pl.any_horizontal(pl.col("iri").is_in(iris), *map(_equals, texts)))
    holders = index.marked(equal["subject"])
    is_rare = holders.sum() <= max(1, _RARE_SHARE * index.marked(facts["subject"]).sum())
    return _Condition(values, texts, holders, bool(is_rare))


def _equals(cell: Form) -> pl.Expr:
    as_text = pl.col("normal") == cell.normal
    if cell.script:
        as_text &= pl.col("script").ne_missing(cell.script) | (pl.col("native") == cell.native)
    return as_text | (pl.col("parsed") == (cell.parsed or cell.normal))


def _compare(
    index: Index, subjects: list[int], name: Form, identified: int | None, conditions: list[_Condition]
) -> list[Candidate]:
    names = rows_of(index.names, subjects)
    columns = [condition.similarities(subjects) for condition in conditions]

    def name_similarity(subject: int) -> float | None:
        if identified is not None:
            return float(subject == identified)
        stated = [Form(row["normal"], row["script"], row["native"]) for row in names[subject]]
        return (_best([name], stated) or 0.0) if name.normal else None

    candidates = [
        Candidate(
            subject,
            name_similarity(subject),
            [column[place] for column in columns],
            any(condition.is_rare and condition.holders[subject] for condition in conditions),
        )
        for place, subject in enumerate(subjects)
    ]
    return sorted(candidates, key=lambda candidate: (-candidate.score, -(candidate.name or 0)))


def _best(wanted: list[Form], stated: list[Form]) -> float | None:
    if not stated:
        return None
    return max((similarity(one, other) for one in wanted for other in stated), default=0.0)


def _features(candidate: Candidate) -> list[dict[str, object]]:
    values = {
        "name_similarity": round(candidate.name or 0, 3),
        "rare_value_agrees": candidate.is_confirmed,
        "value_conflicts": candidate.conflicts,
    }
    return [{"id": name, "value": value} for name, value in values.items()]
