"""Put proofs, scores and identical IRIs together into one decision a pair."""

from dataclasses import dataclass

import polars as pl

from linker.core.cardinality import Cardinality
from linker.core.estimates import lowest_cut
from linker.core.results import IS_LINK, Status
from linker.matching.contract import PAIR, Method, Options, Task, among
from linker.matching.selection import SCORE, free, select

# `remark` says why a pair has its status, where the method's evidence does not.
DECISIONS = pl.Schema(
    {
        "source": pl.UInt32(),
        "target": pl.UInt32(),
        "score": pl.Float64(),
        "status": pl.String(),
        "rule": pl.String(),
        "premises": pl.List(pl.String()),
        "remark": pl.String(),
    }
)


@dataclass(frozen=True)
class Outcome:
    decisions: pl.DataFrame
    # The scored pairs that are allowed.
    candidates: pl.DataFrame
    # How many more the method proposed.
    vetoed: int
    cardinality: Cardinality
    threshold: float
    # Whether a precision was asked for that even the best scored pair falls short of.
    precision_missed: bool = False


def decide(
    method: Method[Options],
    proved: pl.DataFrame,
    threshold: float | None,
    precision: float | None = None,
    skip_identical: bool = False,
) -> Outcome:
    """Run `method`, and select from its pairs what the `proved` and the accepted pairs leave free.

    Verdicts are applied later, in the store. A pair returns to its decision here if its verdict is withdrawn.
    """
    task = method.task
    scored = method.match()
    task.progress.start("Selecting links")
    cardinality = method.cardinality if task.cardinality is Cardinality.AUTO else task.cardinality
    cut = method.threshold if threshold is None else threshold
    conflicts = _conflicts(task)
    candidates = task.allowed(scored).join(conflicts, on=PAIR, how="anti")

    certain = _proved(proved, task.cardinality)
    open_pairs = free(candidates, _taken(task, certain, cardinality), cardinality)
    missed = False
    if precision is not None:
        offered, sure = _offered(method, open_pairs, certain, cardinality, skip_identical)
        found = lowest_cut(offered, sure, precision)
        # Where no cut will do, every score is under the precision itself.
        cut = max(precision, method.review_threshold) if found is None else found
        missed = found is None and not offered.is_empty()
    chosen = _chosen(open_pairs, cardinality, cut, method.review_threshold)
    identical = _identical(method, pl.concat([certain, chosen]), cardinality)
    decisions = pl.concat([conflicts, certain, identical, free(chosen, identical, cardinality)])
    decisions = pl.concat([decisions, _judged(method, decisions)])
    return Outcome(decisions.sort(PAIR), candidates, len(scored) - len(candidates), cardinality, cut, missed)


def _offered(
    method: Method[Options],
    open_pairs: pl.DataFrame,
    certain: pl.DataFrame,
    cardinality: Cardinality,
    skip_identical: bool,
) -> tuple[pl.DataFrame, int]:
    """The pairs that some cut would link, with the `probability` that the estimate would give each, and the
    number of links that are certain at every cut.
    """
    task = method.task
    lowest = _chosen(open_pairs, cardinality, method.review_threshold, method.review_threshold)
    offered = lowest.filter(IS_LINK)
    sure = _taken(task, certain.filter(IS_LINK), cardinality)
    if skip_identical:
        offered = offered.join(task.identical(), on=PAIR, how="anti")
    else:
        at_lowest = _identical(method, pl.concat([certain, lowest]), cardinality).select(PAIR)
        always = at_lowest.join(_identical(method, certain, cardinality), on=PAIR, how="semi")
        offered = offered.join(always, on=PAIR, how="anti")
        sure = pl.concat([sure, free(always, task.accepted, cardinality)]).unique()
    is_identical = pl.Series(among(offered, task.identical()))
    return offered.with_columns(probability=pl.when(is_identical).then(1.0).otherwise(SCORE)), len(sure)


def _taken(task: Task, certain: pl.DataFrame, cardinality: Cardinality) -> pl.DataFrame:
    """The accepted pairs, and the proved pairs that no verdict overturns."""
    proved = certain.select(PAIR).join(task.rejected, on=PAIR, how="anti")
    unproved = task.accepted.join(proved, on=PAIR, how="anti")
    return pl.concat([free(proved, unproved, cardinality), unproved])


def _judged(method: Method[Options], decided: pl.DataFrame) -> pl.DataFrame:
    """Review rows for undecided pairs that have a verdict. They show only if the verdict is withdrawn."""
    pairs = pl.concat([method.task.accepted, method.task.rejected]).join(decided, on=PAIR, how="anti")
    if pairs.is_empty():
        return DECISIONS.to_frame()
    remark = pl.lit("its verdict was taken back after the run")
    return _decided(method.score(pairs.sort(PAIR)), status=pl.lit(Status.REVIEW.value), remark=remark)


def _conflicts(task: Task) -> pl.DataFrame:
    found = task.numbered(task.proofs.conflicts(task.source.instances, task.target.instances))
    remark = pl.format("proved equal, and also different: {}", "difference")
    return _decided(found, score=pl.lit(0.0), status=pl.lit(Status.CONFLICT.value), remark=remark)


def _proved(proved: pl.DataFrame, asked: Cardinality) -> pl.DataFrame:
    """Proofs outrank the cardinality that a method finds, but not one that the user asks for."""
    rivalled = pl.any_horizontal(
        pl.lit(False), *(pl.col(end).is_duplicated() for end in asked.exclusive_ends)
    )
    return _decided(
        proved,
        score=pl.lit(1.0),
        status=pl.when(rivalled).then(pl.lit(Status.REVIEW.value)).otherwise(pl.lit(Status.PROVED.value)),
        remark=pl.when(rivalled).then(pl.lit(f"proved, but so is a rival, and {asked} allows only one")),
    )


def _chosen(pairs: pl.DataFrame, cardinality: Cardinality, cut: float, review_cut: float) -> pl.DataFrame:
    tied, low = pl.col("tied"), cut > SCORE
    return _decided(
        select(pairs, cardinality, min(cut, review_cut)),
        status=pl.when(tied | low).then(pl.lit(Status.REVIEW.value)).otherwise(pl.lit(Status.ACCEPTED.value)),
        remark=pl.when(tied)
        .then(pl.lit("tied with another pair"))
        .when(low)
        .then(pl.lit("below the threshold")),
    )


def _identical(method: Method[Options], decided: pl.DataFrame, cardinality: Cardinality) -> pl.DataFrame:
    """An IRI on both sides is linked to itself, unless its descriptions clash or it has a better partner."""
    pairs = method.task.identical()
    accepted = decided.filter(pl.col("status") == Status.ACCEPTED.value)
    doubted = free(pairs, accepted, cardinality)
    if len(doubted):
        doubted = doubted.join(method.contradicted(doubted), on=PAIR, how="anti")
    return _decided(
        pl.concat([pairs.join(accepted, on=PAIR, how="semi"), doubted]),
        score=pl.lit(1.0),
        status=pl.lit(Status.IDENTICAL.value),
        remark=pl.lit("the same IRI on both sides"),
    )


def _decided(pairs: pl.DataFrame, **columns: pl.Expr) -> pl.DataFrame:
    return pairs.with_columns(**columns).match_to_schema(
        DECISIONS, missing_columns="insert", extra_columns="ignore"
    )


def unlinked(task: Task, decisions: pl.DataFrame) -> dict[str, pl.Series]:
    """The IRIs of the instances in no link, for the ends `source` and `target`."""
    links = decisions.filter(IS_LINK)
    return {
        end: dataset.instances.filter(
            ~pl.int_range(dataset.instance_count, dtype=pl.UInt32, eager=True).is_in(links[end].implode())
        )
        for end, dataset in (("source", task.source), ("target", task.target))
    }
