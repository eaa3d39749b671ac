"""Say why a run linked nothing, and what would change that."""

import math

import polars as pl

from linker.core.results import Status
from linker.jobs.preparation.settings import Settings
from linker.matching.contract import Method, Options
from linker.matching.deciding import Outcome
from linker.matching.selection import SCORE, select

_DECLARE = (
    "declare a shared identifier as an owl:InverseFunctionalProperty in an --ontology "
    "(with owl:equivalentProperty, if they name it differently)"
)
_TEACH = "run with --store, accept a few pairs that you know with `linker verdict`, and run again"
# Advice gives a score to three places, so a lower one would read as 0.
_LEAST_SCORE = 0.001


def why_no_links(settings: Settings, method: Method[Options], outcome: Outcome) -> str:
    candidates, statuses = outcome.candidates, outcome.decisions["status"]
    if Status.CONFLICT.value in statuses and candidates.is_empty():
        return "every pair that is proved equal is proved different too. Correct the data or the ontology."
    if outcome.decisions.filter(status=Status.REVIEW.value)["rule"].is_not_null().any():
        return "each proved pair has a proved rival. Review them, or allow both with --cardinality n:n."
    if settings.method == "proof":
        return (
            "no pair is proved equal. A proof needs owl:sameAs, a key, or a functional or inverse-functional "
            "property: declare one in an --ontology, or use another method."
        )
    if candidates.is_empty() and outcome.vetoed:
        return f"all {outcome.vetoed:,} candidate pairs are proved different. Check the classes."
    if candidates.is_empty():
        return f"no instance has enough in common with one on the other side. {_remedies(method)}"
    # Under the review threshold a lower cut would link noise. Some methods have no such threshold.
    floor = method.review_threshold if method.review_threshold <= method.threshold else _LEAST_SCORE
    plausible = select(candidates, outcome.cardinality, min(floor, outcome.threshold))
    if plausible.is_empty():
        best = candidates.select(SCORE.max()).item()
        return f"the best pair scores only {_rounded_down(best)}. {_remedies(method)}"
    return _why_not_chosen(plausible, settings, outcome.threshold)


def precision_not_reached(precision: float) -> str:
    return f"no scored pair reaches the estimated precision of {precision:g}."


def _why_not_chosen(plausible: pl.DataFrame, settings: Settings, threshold: float) -> str:
    tied = pl.col("tied")
    best = plausible.filter(~tied).select(SCORE.max()).item()
    best_tie = plausible.filter(tied).select(SCORE.max()).item()
    option = "--threshold" if settings.precision is None else "--precision"
    if best is None or (best_tie or 0) >= threshold:
        lower = "" if best_tie >= threshold else f" and {option} {_rounded_down(best_tie)}"
        return f"the best pairs are exact ties. Review them, or link them all with --cardinality n:n{lower}."
    shown = _rounded_down(best)
    cause = f"the best pair without a tie scores {shown}, under the threshold of {threshold:g}."
    if settings.precision is not None:
        cause = f"{precision_not_reached(settings.precision)} The best without a tie scores {shown}."
    return f"{cause} To link it, give {option} {shown}."


def _remedies(method: Method[Options]) -> str:
    # Only a method that learns its probabilities gains from known pairs.
    last = _TEACH if method.gives_probabilities else "try --method auto"
    return (
        "The datasets may have nothing in common. Check that the classes on the two sides hold the same "
        f"kind of thing. If they do, {_DECLARE}; or {last}."
    )


def _rounded_down(score: float) -> str:
    """So that the number, given as a cut, lets the pair in."""
    return f"{math.floor(score * 1000) / 1000:.3f}"
