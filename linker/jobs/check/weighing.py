"""What the proofs and a method say of each link. No link speaks for itself."""

from dataclasses import dataclass

import polars as pl

from linker.core.cardinality import Cardinality
from linker.jobs.check.clashes import functional_clashes
from linker.jobs.check.decoys import DOUBT, doubts, evidence
from linker.matching.contract import PAIR, Method, Options, among
from linker.matching.deciding import DECISIONS
from linker.matching.evidence import with_evidence

# A partner is much better if its probability is higher by this: it is then likelier than not.
_MUCH_BETTER = 0.5
# The log-odds that being claimed gives a link, about 20 to 1. The evidence for a rival must outweigh them.
_CLAIM = 3.0
_RIVAL = ["source_rival", "target_rival"]


@dataclass(frozen=True)
class Weighed:
    # The links between instances, as `with_evidence` gives them, with `clash`, `contradiction`, `weak`
    # and `rival`.
    links: pl.DataFrame
    method: Method[Options]
    candidates: int


def weigh(method: Method[Options], proved: pl.DataFrame, links: pl.DataFrame) -> Weighed:
    task = method.task
    candidates = task.allowed(method.match())
    task.progress.start("Checking links")
    pairs = task.numbered(links.select(PAIR))
    scored = method.score(pairs) if len(pairs) else pairs.with_columns(score=0.0)
    certain = pl.concat([proved.select(PAIR), _identical(method, pairs)]).unique().with_columns(score=1.0)
    candidates = pl.concat([candidates.join(certain, on=PAIR, how="anti"), certain])
    scored = scored.update(certain, on=PAIR).sort(PAIR)
    likely = candidates.filter(pl.col("score") >= method.threshold)
    measured = evidence(method, scored).with_columns(scored["score"])
    is_weak = (pl.lit(pl.Series(doubts(method, measured, likely))) > DOUBT) & (
        pl.col("score") < method.threshold
    )
    measured = measured.with_columns(
        weak=pl.when(is_weak).then(pl.lit("weak evidence, like that of a random pair")),
        contradiction=pl.when(pl.col("opposed") & ~pl.lit(pl.Series(among(measured, certain)))).then(
            pl.lit("a value contradicts it")
        ),
    )
    decisions = (
        scored.join(proved, on=PAIR, how="left")
        .match_to_schema(DECISIONS, missing_columns="insert", extra_columns="ignore")
        .join(functional_clashes(task, pairs), on=PAIR, how="left")
        .join(_better_partners(method, measured, likely), on=PAIR, how="left")
        .join(measured.select(*PAIR, "weak", "contradiction"), on=PAIR, how="left")
    )
    return Weighed(with_evidence(method, decisions, candidates), method, len(candidates))


def cardinality_of(method: Method[Options]) -> Cardinality:
    asked = method.task.cardinality
    return method.cardinality if asked is Cardinality.AUTO else asked


def _identical(method: Method[Options], pairs: pl.DataFrame) -> pl.DataFrame:
    """An IRI on both sides is one thing, unless its descriptions clash."""
    identical = pairs.filter(among(pairs, method.task.identical()))
    return (
        identical.join(method.contradicted(identical), on=PAIR, how="anti") if len(identical) else identical
    )


def _better_partners(method: Method[Options], links: pl.DataFrame, likely: pl.DataFrame) -> pl.DataFrame:
    """source, target, rival: only at an end that can have no second partner."""
    found = [
        links.with_columns(pl.col(end).alias(f"{end}_rival"), end=pl.lit(end))
        .join(likely.select(pl.col(PAIR).name.suffix("_rival"), better="score"), on=f"{end}_rival")
        .select(*PAIR, *_RIVAL, "end", "evidence", "better", "score")
        for end in PAIR
    ]
    rivals = pl.concat(found).filter(
        pl.col("end").is_in(cardinality_of(method).exclusive_ends),
        pl.col("better") - pl.col("score") >= _MUCH_BETTER,
    )
    if method.task.cardinality is Cardinality.AUTO:
        rivals = _convincing(method, rivals, links)
    names = method.task.named(_rival_pairs(rivals))
    partner = pl.when(pl.col("end") == "source").then(names["target"]).otherwise(names["source"])
    rivals = rivals.with_columns(rival=pl.format("the {} has a much better partner, <{}>", "end", partner))
    best = rivals.sort("better", "rival", descending=[True, False]).unique(PAIR, keep="first")
    return best.select(*PAIR, "rival")


def _convincing(method: Method[Options], rivals: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Where the cardinality is a guess, a rival must lead by far, and its partner be in no sound link."""
    rivals = rivals.filter(~among(_rival_pairs(rivals), links))
    sound = links.filter(pl.col("weak").is_null())
    # True links differ in their evidence too, and a near neighbour may well lead by as much.
    spread = float(sound["evidence"].to_numpy().std()) if len(sound) else 0.0
    lead = evidence(method, _rival_pairs(rivals))["evidence"] - rivals["evidence"]
    rivals = rivals.filter(lead >= max(_CLAIM, 2 * spread))
    # Two crossed links do not shield each other.
    sound = sound.join(rivals, on=PAIR, how="anti")
    return rivals.remove(
        pl.any_horizontal(
            (pl.col("end") != end) & pl.col(f"{end}_rival").is_in(sound[end].implode()) for end in PAIR
        )
    )


def _rival_pairs(rivals: pl.DataFrame) -> pl.DataFrame:
    return rivals.select(source=_RIVAL[0], target=_RIVAL[1])
