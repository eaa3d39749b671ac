"""What the proofs and a method say of each link, without having seen the links."""

from dataclasses import dataclass

import polars as pl

from linker.cardinality import Cardinality
from linker.checking.clashes import functional_clashes
from linker.matching.contract import PAIR, Method, Options, among
from linker.matching.deciding import DECISIONS
from linker.matching.evidence import with_evidence

# A partner is much better if its probability is higher by this: it is then likelier than not.
_MUCH_BETTER = 0.5


@dataclass(frozen=True)
class Weighed:
    # The links between instances, as `with_evidence` gives them, with `clash`, `weak` and `rival`.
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
    decisions = (
        scored.update(certain, on=PAIR)
        .join(proved, on=PAIR, how="left")
        .match_to_schema(DECISIONS, missing_columns="insert", extra_columns="ignore")
        .join(functional_clashes(task, pairs), on=PAIR, how="left")
        .join(_better_partners(method, scored.update(certain, on=PAIR), candidates), on=PAIR, how="left")
    )
    weak = pl.when(pl.col("score") < method.review_threshold).then(pl.lit("weak evidence"))
    return Weighed(
        with_evidence(method, decisions, candidates).with_columns(weak=weak), method, len(candidates)
    )


def cardinality_of(method: Method[Options]) -> Cardinality:
    asked = method.task.cardinality
    return method.cardinality if asked is Cardinality.AUTO else asked


def _identical(method: Method[Options], pairs: pl.DataFrame) -> pl.DataFrame:
    """An IRI on both sides is one thing, unless its descriptions clash."""
    identical = pairs.filter(among(pairs, method.task.identical()))
    return (
        identical.join(method.contradicted(identical), on=PAIR, how="anti") if len(identical) else identical
    )


def _better_partners(method: Method[Options], scored: pl.DataFrame, candidates: pl.DataFrame) -> pl.DataFrame:
    """source, target, rival: only at an end that can have no second partner."""
    others = method.task.named(candidates).rename({end: f"{end}_iri" for end in PAIR} | {"score": "better"})
    others = others.hstack(candidates.select(PAIR)).filter(pl.col("better") >= _MUCH_BETTER)
    found = [scored.clear().select(PAIR).with_columns(better=0.0, rival=pl.lit(""))]
    for end in cardinality_of(method).exclusive_ends:
        partner = f"{PAIR[1 - PAIR.index(end)]}_iri"
        sentence = pl.format(f"the {end} has a much better partner, <{{}}>", partner)
        rivals = scored.join(others, on=end).filter(pl.col("better") - pl.col("score") >= _MUCH_BETTER)
        found.append(rivals.select(*PAIR, "better", rival=sentence))
    best = pl.concat(found).sort("better", "rival", descending=[True, False]).unique(PAIR, keep="first")
    return best.drop("better")
