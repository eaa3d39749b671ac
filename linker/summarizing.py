"""Count what a run decided, and say why when it linked nothing."""

from collections import Counter

import polars as pl

from linker.matching.contract import Method, Options
from linker.matching.deciding import Outcome
from linker.results import IS_LINK, Status, Summary


def summarize(
    method_name: str, method: Method[Options], outcome: Outcome, written: pl.DataFrame, warnings: list[str]
) -> Summary:
    task = method.task
    counts = Counter(dict(written["status"].value_counts().iter_rows()))
    notes = list(method.notes)
    if skipped := len(outcome.decisions) - len(written):
        notes.append(f"Left out, as asked: {skipped:,} IRIs that are the same on both sides.")
    elif written.filter(IS_LINK).is_empty():
        notes.append(f"No links: {_why_none(method_name, outcome, counts)}")
    return Summary(
        source=task.source.name,
        target=task.target.name,
        method=method_name,
        cardinality=outcome.cardinality.value,
        threshold=outcome.threshold,
        source_instances=task.source.instance_count,
        target_instances=task.target.instance_count,
        candidates=len(outcome.candidates),
        proved=counts[Status.PROVED],
        accepted=counts[Status.ACCEPTED],
        identical=counts[Status.IDENTICAL],
        review=counts[Status.REVIEW],
        conflicts=counts[Status.CONFLICT],
        alignment=method.alignment.rows(),
        notes=notes,
        warnings=sorted(warnings),
    )


def _why_none(method_name: str, outcome: Outcome, counts: Counter[str]) -> str:
    best = max(outcome.candidates["score"].top_k(1), default=None)
    if counts[Status.CONFLICT] and best is None:
        return "every pair that is proved equal is proved different too. Correct the data or the ontology."
    if method_name == "proof":
        return (
            "no pair is proved equal. A proof needs owl:sameAs, a key, or a functional or inverse-functional "
            "property: declare one in an --ontology, or use another method."
        )
    if best is None and outcome.vetoed:
        return f"all {outcome.vetoed:,} candidate pairs are proved different. Check the classes."
    if best is None:
        return "no instance has enough in common with one on the other side. Check the datasets and classes."
    if best >= outcome.threshold:
        return "the best pairs are exact ties. Review them, or allow several partners with --cardinality."
    return (
        f"the best pair scores {best:.3f}, under the threshold of {outcome.threshold:.3g}. "
        "The datasets may have nothing in common; if they do, lower --threshold."
    )
