"""Put all that speaks against a link together into its status and its reasons."""

import polars as pl

from linker.core.cardinality import Cardinality
from linker.core.results import SEVERITY, Status
from linker.jobs.check.chains import merges
from linker.matching.contract import PAIR
from linker.reasoning.proofs.proving import Proofs
from linker.store.linksets.verdicts import ACCEPT, REJECT

_DOUBTS = ("misplaced", "merge", "contradiction", "rival", "weak")


def judge(links: pl.DataFrame, proofs: Proofs, cardinality: Cardinality) -> pl.DataFrame:
    """`links`, placed and weighed, with their `status`, `remark` and `reason`, worst first.

    The `cardinality` is the user's: an inferred one forbids nothing.
    """
    links = links.with_columns(proofs.differences(links))
    is_refuted = pl.any_horizontal(pl.col("difference", "clash").is_not_null())
    links = links.with_columns(score=pl.when(~is_refuted).then("score").fill_null(0.0).round(6))
    best_first = links.sort(is_refuted, pl.col("rule").is_null(), -pl.col("score"), *PAIR)
    links = merges(best_first, proofs, cardinality)
    status = (
        pl.when(is_refuted | pl.col("impossible"))
        .then(pl.lit(Status.CONTRADICTED.value))
        .when(pl.any_horizontal(pl.col(_DOUBTS).is_not_null()))
        .then(pl.lit(Status.DOUBTFUL.value))
        .when(pl.col("rule").is_not_null())
        .then(pl.lit(Status.PROVED.value))
        .otherwise(pl.lit(Status.SUPPORTED.value))
    )
    links = links.with_columns(status=status, remark=_joined("difference", "clash", *_DOUBTS))
    links = links.with_columns(reason=_joined("remark", "reason").fill_null("nothing speaks against it"))
    return links.sort(SEVERITY, "score", *PAIR)


def with_verdicts(links: pl.DataFrame, verdicts: pl.DataFrame) -> pl.DataFrame:
    """A verdict outranks the check. The store applies verdicts itself, so that they can be taken back."""
    verdict = pl.col("verdict")
    judged = verdicts.select(
        *PAIR,
        status=verdict.replace({ACCEPT: Status.SUPPORTED.value, REJECT: Status.CONTRADICTED.value}),
        score=(verdict == ACCEPT).cast(pl.Float64),
        reason=verdict + "ed by a verdict",
    )
    return links.update(judged, on=PAIR).sort(SEVERITY, "score", *PAIR)


def _joined(*columns: str) -> pl.Expr:
    sentences = (pl.col(column).replace("", None) for column in columns)
    return pl.concat_str(*sentences, separator="; ", ignore_nulls=True).replace("", None)
