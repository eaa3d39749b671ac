"""The one orchestrator: read, store, prove, describe, score, select, write."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import polars as pl

from linker.core.output import check_output
from linker.core.progress import Progress, RecordedWarnings
from linker.core.results import IS_LINK, Linkset, Status, Summary
from linker.formats.predicates import resolve_predicate
from linker.formats.writing import Export, choose_format
from linker.jobs.link.summary import summarize
from linker.jobs.preparation.preparing import prepare
from linker.jobs.preparation.settings import Settings, chosen_model
from linker.matching.contract import PAIR, Method, Options, among
from linker.matching.deciding import DECISIONS, Outcome, decide, unlinked
from linker.matching.evidence import with_evidence
from linker.parallel.dask_workers import workers_at
from linker.parallel.workers import THREADS, Workers
from linker.sources.gathering import Copying, gather
from linker.sources.opening import merged_prefixes
from linker.sources.origins import Reading, Source
from linker.store import catalog
from linker.store.database import Database
from linker.store.datasets import StoredDataset
from linker.store.linksets.evidence import pair_method
from linker.store.linksets.records import Run, read_scores, read_summary, write_linkset
from linker.store.linksets.verdicts import read_verdicts

__all__ = ["compute_run", "link", "prepare"]


def link(
    source: Source,
    target: Source,
    *,
    source_class: str | None = None,
    target_class: str | None = None,
    method: str = "auto",
    options: Mapping[str, object] | None = None,
    ontologies: Sequence[Source] = (),
    cardinality: str = "auto",
    threshold: float | None = None,
    precision: float | None = None,
    meaning: bool = False,
    meaning_model: str | os.PathLike[str] | None = None,
    source_graph: str | None = None,
    target_graph: str | None = None,
    skip_identical: bool = False,
    id_column: str | None = None,
    base: str | None = None,
    strict: bool = False,
    lookup: bool = False,
    limit: int | None = None,
    type_predicate: str | None = None,
    refresh: bool = False,
    store: str | os.PathLike[str] | None = None,
    linkset: str | None = None,
    output: str | os.PathLike[str] | None = None,
    predicate: str | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Linkset:
    """Find the owl:sameAs links from `source` to `target`, as `linker link` does.

    Each is a path, an endpoint's URL, a dataset's name in `store`, an rdflib `Graph` or a pyoxigraph `Store`.
    `precision`, in place of `threshold`, links as much as that estimated precision allows.
    `meaning` also compares names by a multilingual sentence model; `meaning_model`, a name on Hugging Face or
    a folder, chooses another model and implies `meaning`.
    Raises `LinkerError` for whatever the caller can put right.
    """
    settings = Settings(
        method,
        options or {},
        source_class,
        target_class,
        cardinality,
        threshold,
        skip_identical,
        precision,
        chosen_model(meaning, meaning_model),
    )
    settings.check_installed()
    if isinstance(ontologies, str | os.PathLike):
        ontologies = [ontologies]
    readings = [
        (side, Reading(graph, strict, id_column, base))
        for side, graph in ((source, source_graph), (target, target_graph))
    ]
    readings += [(ontology, Reading(strict=strict)) for ontology in ontologies]
    copying = Copying(lookup, limit, type_predicate, refresh)
    copying.check([source, target], ontologies)
    if linkset is not None:
        catalog.check_name(linkset)
    if output is not None:
        check_output(Path(output), [source, target, *ontologies])
    format_name = None if output is None else choose_format(Path(output))
    reporter = RecordedWarnings(progress or Progress())
    directory = None if store is None else Path(store)
    with workers_at(scheduler) as workers, Database.open(directory, create=True) as database:
        datasets = gather(database, readings, (source_class, target_class), copying, reporter)
        role = resolve_predicate(predicate, merged_prefixes(datasets))
        name = linkset or catalog.name_from(f"{datasets[0].name}-{datasets[1].name}")
        summary, decided = _link_datasets(
            database, datasets, settings, name, reporter, workers, keep=format_name == "trig"
        )
        if output is not None and format_name:
            Export(database, name, summary, decided.filter(IS_LINK), role).write(Path(output), format_name)
    return Linkset(name, summary, decided)


def _link_datasets(
    database: Database,
    datasets: Sequence[StoredDataset],
    settings: Settings,
    name: str,
    progress: RecordedWarnings,
    workers: Workers,
    keep: bool,
) -> tuple[Summary, pl.DataFrame]:
    """Link the first two of `datasets`; the others are ontologies.

    A store on disk keeps the result; one in memory only with `keep`.
    """
    if not (database.directory or keep):
        method, _, decisions, summary = _decide(database, datasets, settings, progress, workers)
        return summary, _with_method(method.task.named(decisions), settings)
    run = compute_run(database, datasets, settings, progress, workers)
    write_linkset(database, name, run)
    decided = _with_method(run.evidence.select(DECISIONS.names()), settings)
    if read_verdicts(database).is_empty():
        return run.summary, decided
    overruled = read_scores(database, name).join(decided.select(*PAIR, "rule"), on=PAIR, how="left")
    return read_summary(database, name), overruled.sort(PAIR)


def compute_run(
    database: Database,
    datasets: Sequence[StoredDataset],
    settings: Settings,
    progress: Progress,
    workers: Workers = THREADS,
) -> Run:
    """All that `write_linkset` needs. It only reads `database`, and the result can be pickled."""
    started = catalog.timestamp()
    reporter = progress if isinstance(progress, RecordedWarnings) else RecordedWarnings(progress)
    method, outcome, decisions, summary = _decide(database, datasets, settings, reporter, workers)
    task = method.task
    progress.start("Storing links and evidence")
    return Run(
        summary=summary,
        settings=asdict(
            replace(settings, source_class=task.source.chosen_class, target_class=task.target.chosen_class)
        ),
        ontologies=[ontology.name for ontology in datasets[2:]],
        started=started,
        evidence=with_evidence(method, decisions, outcome.candidates),
        unlinked=unlinked(task, outcome.decisions),
        inferred=task.proofs.inferred,
    )


def _decide(
    database: Database,
    datasets: Sequence[StoredDataset],
    settings: Settings,
    progress: RecordedWarnings,
    workers: Workers,
) -> tuple[Method[Options], Outcome, pl.DataFrame, Summary]:
    """The table holds those of the outcome's decisions that are to be written."""
    method, proved = prepare(database, datasets, settings, progress, workers)
    outcome = decide(method, proved, settings.threshold, settings.precision, settings.skip_identical)
    decisions = outcome.decisions
    if settings.skip_identical:
        is_accepted = pl.lit(pl.Series(among(decisions, method.task.accepted)))
        decisions = decisions.filter((pl.col("status") != Status.IDENTICAL.value) | is_accepted)
    summary = summarize(settings, method, outcome, decisions, progress.warnings)
    return method, outcome, decisions, summary


def _with_method(decisions: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    return decisions.with_columns(method=pair_method(settings.method))
