"""The method that adds nothing to the proofs, which run before every method."""

import polars as pl

from linker.core.cardinality import Cardinality
from linker.matching.contract import PAIR, REASONS, SCORED_PAIRS, Method, Options


class ProofOnly(Method[Options]):
    options_type = Options
    threshold = 1.0
    cardinality = Cardinality.MANY_TO_MANY

    def match(self) -> pl.DataFrame:
        return SCORED_PAIRS.to_frame()

    def score(self, pairs: pl.DataFrame) -> pl.DataFrame:
        return pairs.select(*PAIR, score=pl.lit(0.0))

    def reasons(self, pairs: pl.DataFrame) -> pl.DataFrame:
        return REASONS.to_frame()
