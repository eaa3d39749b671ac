"""Why a pair is, or is not, in a linkset."""

from dataclasses import asdict, dataclass, field
from typing import Any

import polars as pl
from pydantic import TypeAdapter

from linker.errors import LinkerError
from linker.hiding import views_without
from linker.matching.contract import PAIR, Task
from linker.matching.deciding import DECISIONS
from linker.matching.evidence import with_evidence
from linker.matching.registry import method_named
from linker.preparing import prepare
from linker.progress import Progress
from linker.settings import Settings
from linker.store.database import Database
from linker.store.evidence import IMPORT, read_evidence
from linker.store.linksets import (
    is_imported,
    read_scores,
    read_settings,
    read_summary,
    require_linkset,
    run_datasets,
)
from linker.store.queries import named_node
from linker.store.querying import known_prefixes
from linker.vocabulary import expand

NOT_LINKED = "not linked"


@dataclass(frozen=True)
class Piece:
    """One piece of evidence: what was compared, and how much it counted."""

    source_path: str
    target_path: str
    source_value: str | None
    target_value: str | None
    similarity: float | None
    contribution: float


@dataclass(frozen=True)
class RunnerUp:
    source: str
    target: str
    score: float


@dataclass(frozen=True)
class Explanation:
    source: str
    target: str
    status: str
    score: float
    method: str
    contribution_unit: str
    remark: str | None = None
    rule: str | None = None
    premises: list[str] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    runner_up: RunnerUp | None = None


def explain(database: Database, linkset: str, one: str, other: str, progress: Progress) -> Explanation:
    """From the stored evidence, or else by running the method again. The ends may come in either order."""
    require_linkset(database, linkset)
    one, other = (named_node(expand(text, known_prefixes(database))).value for text in (one, other))
    method = read_summary(database, linkset).method
    if is_imported(database, linkset):
        return _explain_imported(database, linkset, one, other, method)
    found = _stored(database, linkset, one, other) or _score_anew(database, linkset, one, other, progress)
    return _explanation(found, method)


def _stored(database: Database, linkset: str, one: str, other: str) -> dict[str, Any] | None:
    return read_evidence(database, linkset, one, other) or read_evidence(database, linkset, other, one)


def _explain_imported(database: Database, linkset: str, one: str, other: str, method: str) -> Explanation:
    """The evidence came from a file, so it may have any form."""
    try:
        if found := _stored(database, linkset, one, other):
            return TypeAdapter(Explanation).validate_python(asdict(_explanation(found, method)))
    except (LookupError, TypeError, ValueError):
        raise LinkerError(f"The imported evidence for this pair is damaged. Export {linkset} anew.") from None
    raise LinkerError(
        f"The linkset {linkset} was imported, and neither links this pair nor has evidence for it. "
        "Run `linker link` on the datasets to have any pair scored."
    )


def _explanation(found: dict[str, Any], method: str) -> Explanation:
    return Explanation(
        **{name: found[name] for name in ("source", "target", "status", "score", "remark", "rule")},
        method=method,
        contribution_unit="" if method == IMPORT else method_named(method).contribution_unit,
        premises=found["premises"] or [],
        pieces=[Piece(**piece) for piece in found["pieces"] or []],
        runner_up=RunnerUp(**found["runner_up"]) if found["runner_up"] else None,
    )


def _score_anew(database: Database, linkset: str, one: str, other: str, progress: Progress) -> dict[str, Any]:
    datasets = run_datasets(database, linkset, progress)
    is_check = read_summary(database, linkset).is_check
    view = views_without(database, read_scores(database, linkset)) if is_check else None
    method, _ = prepare(database, datasets, Settings(**read_settings(database, linkset)), progress, view=view)
    task = method.task
    pair = _pair(task, one, other)
    candidates = task.allowed(method.match())
    difference = task.proofs.differences(task.named(pair)).item()
    scored = method.score(pair).with_columns(status=pl.lit(NOT_LINKED))
    if difference:
        scored = scored.with_columns(score=0.0, remark=pl.lit(f"proved different: {difference}"))
    decision = scored.match_to_schema(DECISIONS, missing_columns="insert")
    return with_evidence(method, decision, candidates).row(0, named=True)


def _pair(task: Task, one: str, other: str) -> pl.DataFrame:
    pairs = task.numbered(pl.DataFrame([(one, other), (other, one)], PAIR, orient="row"))
    if pairs.is_empty():
        sources, targets = task.source.instances, task.target.instances
        if one not in sources and (one in targets or other in sources):
            one, other = other, one
        iri, dataset = (other, task.target) if one in sources else (one, task.source)
        raise LinkerError(
            f"<{iri}> is not one of the instances of {dataset.name} that the run linked. "
            "Give the IRI of a source instance and of a target instance."
        )
    return pairs.head(1)
