"""Bring a stored linkset into line with verdicts.

What a pair shows depends only on what the run decided and on the verdicts of the moment, never on their
order. The run's own decision is kept beside it, as `lk:overruled`. The work grows with the number of
verdicts, not with the linkset.
"""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace

from pyoxigraph import Literal, NamedNode, Quad

from linker.core.cardinality import Cardinality
from linker.core.estimates import UNIT, Estimate
from linker.core.results import LINKED, Status
from linker.core.vocabulary import (
    CATALOG_GRAPH,
    LK,
    OWL_SAME_AS,
    RDF_TYPE,
    VOID,
    XSD,
    evidence_graph,
    linkset_graph,
    run_iri,
)
from linker.store import catalog
from linker.store.changes import Changes, read_values
from linker.store.database import Database
from linker.store.linksets.evidence import DISPLACED, OVERRULED, REJECTED, VERDICT, evidence_iri
from linker.store.linksets.figures import figure_record
from linker.store.linksets.verdicts import ACCEPT, Pair, Verdict, read_verdict
from linker.store.queries import Term

_ENDS = ("source", "target")
# The field of the summary that counts each status.
_COUNTS = {status.value: status.value for status in Status} | {Status.CONFLICT.value: "conflicts"}


@dataclass(frozen=True)
class Standing:
    """What the evidence graph says of a pair, as text."""

    status: str
    score: str
    method: str
    reason: str


def _is_link(standing: Standing | None) -> bool:
    return standing is not None and standing.status in LINKED


def _expected(standings: list[Standing | None], linked: bool) -> int:
    """The true pairs, in millionths, among the links or among the rest. A displaced pair is ruled out."""
    counted = (one for one in standings if one and _is_link(one) == linked and one.status != DISPLACED)
    return sum(round(float(standing.score) * UNIT) for standing in counted)


def _record(pair: Pair, standing: Standing) -> dict[str, Term]:
    return {
        RDF_TYPE: NamedNode(LK + "Evidence"),
        LK + "source": NamedNode(pair[0]),
        LK + "target": NamedNode(pair[1]),
        LK + "status": Literal(standing.status),
        LK + "score": Literal(standing.score, datatype=NamedNode(XSD + "decimal")),
        LK + "method": Literal(standing.method),
        LK + "reason": Literal(standing.reason),
    }


class Overruling:
    """Of the linkset `name` by `verdicts`, which the store need not hold yet. None takes a verdict back."""

    def __init__(self, database: Database, name: str, verdicts: Mapping[Pair, Verdict | None]) -> None:
        self._database, self._name = database, name
        self._graph = evidence_graph(name)
        self._summary = json.loads(catalog.value(database, run_iri(name), LK + "summary"))
        known = self._summary["cardinality"] in list(Cardinality)
        self._exclusive = Cardinality(self._summary["cardinality"]).exclusive_ends if known else ()
        self._evidence: dict[Pair, dict[str, str]] = {}
        self._verdicts = {
            pair: verdict
            for (one, other), verdict in verdicts.items()
            for pair in ((one, other), (other, one))
            if all(map(self.has_instance, _ENDS, pair))
        }
        self._judged_at: dict[tuple[str, str], set[Pair]] = {}
        for pair in self._verdicts:
            for instance in zip(_ENDS, pair, strict=True):
                self._judged_at.setdefault(instance, set()).add(pair)

    def covers(self, pair: Pair) -> bool:
        """Whether one of the verdicts is about a source and a target of this linkset."""
        return pair in self._verdicts or pair[::-1] in self._verdicts

    def has_instance(self, end: str, iri: str) -> bool:
        return self._unlinked(end, iri) in self._database.store or bool(self._stored_pairs(end, iri))

    def add_to(self, changes: Changes) -> None:
        touched = {rival for pair in self._verdicts for rival in self._rivals(pair)} | set(self._verdicts)
        due = {pair: self._due(pair) for pair in touched}
        due = {pair: standing for pair, standing in due.items() if standing != self._shown(pair)}
        for pair, standing in due.items():
            self._show(changes, pair, standing)
        freed: Counter[str] = Counter()
        for end, iri in {instance for pair in due for instance in zip(_ENDS, pair, strict=True)}:
            # A linkset that was imported without its datasets does not list what is unlinked.
            if self._summary[f"{end}_instances"]:
                linked = any(_is_link(due.get(pair, self._shown(pair))) for pair in self._pairs(end, iri))
                changes.set_presence(self._unlinked(end, iri), not linked)
                freed[end] += (not linked) - (self._unlinked(end, iri) in self._database.store)
        if due:
            self._recount(changes, due, freed)

    def _due(self, pair: Pair) -> Standing | None:
        if verdict := self._verdict(pair):
            status, score = (Status.ACCEPTED.value, "1") if verdict.word == ACCEPT else (REJECTED, "0")
            return Standing(status, score, VERDICT, f"{status} by {verdict.reviewer} on {verdict.time[:10]}")
        decided = self._decided(pair)
        for rival in sorted(self._rivals(pair)):
            verdict = self._verdict(rival)
            # Two links that the run made side by side, such as two proofs, are no rivals.
            coexist = _is_link(decided) and _is_link(self._decided(rival))
            if decided and verdict and verdict.word == ACCEPT and not coexist:
                reason = f"gave way to <{rival[0]}> <{rival[1]}>, accepted by {verdict.reviewer}"
                return replace(decided, status=DISPLACED, reason=reason)
        return decided

    def _show(self, changes: Changes, pair: Pair, standing: Standing | None) -> None:
        decided = self._decided(pair)
        note = Literal(json.dumps(decided and astuple(decided)))
        values: dict[str, Term | None] = dict.fromkeys(self._values(pair))
        if standing:
            values = {**_record(pair, standing), OVERRULED: None if standing == decided else note}
        changes.put(self._graph, evidence_iri(self._name, *pair), values)
        source, target = map(NamedNode, pair)
        link = Quad(source, NamedNode(OWL_SAME_AS), target, NamedNode(linkset_graph(self._name)))
        changes.set_presence(link, _is_link(standing))

    def _recount(self, changes: Changes, due: Mapping[Pair, Standing | None], freed: Counter[str]) -> None:
        gained = Counter(standing.status for standing in due.values() if standing)
        gained.subtract(shown.status for pair in due if (shown := self._shown(pair)))
        counts = {field: self._summary.get(field, 0) + gained[status] for status, field in _COUNTS.items()}
        links = sum(counts[status] for status in LINKED)
        summary = self._summary | counts | self._estimated(due, links)
        for end in _ENDS:
            if summary.get(f"unlinked_{end}s") is not None:
                summary[f"unlinked_{end}s"] += freed[end]
        record = {LK + "summary": Literal(json.dumps(summary)), **figure_record(summary)}
        changes.put(CATALOG_GRAPH, run_iri(self._name), record)
        changes.put(CATALOG_GRAPH, linkset_graph(self._name), {VOID + "triples": Literal(links)})

    def _estimated(self, due: Mapping[Pair, Standing | None], links: int) -> dict[str, float | None]:
        summary = self._summary
        if summary.get("estimated_missed") is None:
            return {}
        before = Estimate.from_figures(
            sum(summary[status] for status in LINKED),
            summary["estimated_precision"],
            summary["estimated_missed"],
        )
        new, old = list(due.values()), list(map(self._shown, due))
        after = Estimate(
            links,
            before.linked + _expected(new, linked=True) - _expected(old, linked=True),
            before.unlinked + _expected(new, linked=False) - _expected(old, linked=False),
        )
        return {"estimated_precision": after.precision, "estimated_missed": after.missed}

    def _verdict(self, pair: Pair) -> Verdict | None:
        return self._verdicts[pair] if pair in self._verdicts else read_verdict(self._database, pair)

    def _shown(self, pair: Pair) -> Standing | None:
        values = self._values(pair)
        roles = [LK + role for role in ("status", "score", "method", "reason")]
        return Standing(*(values.get(role, "") for role in roles)) if values else None

    def _decided(self, pair: Pair) -> Standing | None:
        """By the run. None for a pair that it did not keep."""
        if OVERRULED not in self._values(pair):
            return self._shown(pair)
        fields = json.loads(self._values(pair)[OVERRULED])
        return Standing(*fields) if fields else None

    def _values(self, pair: Pair) -> dict[str, str]:
        if pair not in self._evidence:
            self._evidence[pair] = read_values(self._database, self._graph, evidence_iri(self._name, *pair))
        return self._evidence[pair]

    def _rivals(self, pair: Pair) -> set[Pair]:
        sharing = (self._pairs(end, pair[_ENDS.index(end)]) for end in self._exclusive)
        return {rival for pairs in sharing for rival in pairs if rival != pair}

    def _pairs(self, end: str, iri: str) -> set[Pair]:
        return self._stored_pairs(end, iri) | self._judged_at.get((end, iri), set())

    def _stored_pairs(self, end: str, iri: str) -> set[Pair]:
        store, graph = self._database.store, NamedNode(self._graph)
        other_end = NamedNode(LK + _ENDS[1 - _ENDS.index(end)])
        return {
            (iri, other.object.value) if end == "source" else (other.object.value, iri)
            for quad in store.quads_for_pattern(None, NamedNode(LK + end), NamedNode(iri), graph)
            for other in store.quads_for_pattern(quad.subject, other_end, None, graph)
            if isinstance(other.object, NamedNode)
        }

    def _unlinked(self, end: str, iri: str) -> Quad:
        role = NamedNode(f"{LK}unlinked{end.title()}")
        return Quad(NamedNode(linkset_graph(self._name)), role, NamedNode(iri), NamedNode(self._graph))
