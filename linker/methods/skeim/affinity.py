"""The affinity of two semantic link clouds (equation 3)."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from linker.descriptions.paths import LONGEST_LABEL, TYPE
from linker.matching.contract import PAIR, ends
from linker.matching.similarity import string_similarity
from linker.matching.tfidf import tfidf_matrices
from linker.matching.vectors import row_products
from linker.values.text import words

# These bound the memory that one batch takes.
ELEMENT_PAIRS_AT_ONCE = 4_000_000
_TEXT_PAIRS_AT_ONCE = 50_000


class Cloud:
    """One side's elements, numbered for comparison."""

    def __init__(self, elements: pl.DataFrame, count: int, properties: pl.Enum) -> None:
        self.elements = elements
        self.count = count
        texts = elements["text"].unique().sort()
        self.keys = elements.select(
            "instance",
            "weight",
            element=pl.int_range(pl.len(), dtype=pl.UInt32),
            property=pl.col("property").cast(properties),
            text=(pl.col("text").rank("dense") - 1).cast(pl.UInt32),
        )
        self.texts = texts
        self.openings = texts.str.head(LONGEST_LABEL).to_numpy()
        self.is_wordy = texts.str.contains("[a-z]").to_numpy()
        instances = elements["instance"].to_numpy()
        self.sizes = np.bincount(instances, minlength=count)
        self.totals = np.bincount(instances, elements["weight"].to_numpy(), minlength=count)
        # row, feature: the words of each of `texts`.
        listed = texts.to_frame().with_row_index("row").select("row", feature=words(pl.col("text")))
        self.words = listed.explode("feature").drop_nulls()


class Affinity:
    def __init__(self, source: Cloud, target: Cloud, string_threshold: float) -> None:
        self.source, self.target = source, target
        self._threshold = string_threshold
        self._vectors = tfidf_matrices(source.words, target.words, (len(source.texts), len(target.texts)))

    def batches(self, pairs: pl.DataFrame) -> Iterator[pl.DataFrame]:
        sources, targets = ends(pairs)
        batch = np.cumsum(self.source.sizes[sources] * self.target.sizes[targets]) // ELEMENT_PAIRS_AT_ONCE
        yield from pairs.select(PAIR).with_columns(batch=batch).partition_by("batch", include_key=False)

    def scores(self, pairs: pl.DataFrame) -> pl.DataFrame:
        matches = self.matches(pairs)
        sums = np.bincount(matches["pair"].to_numpy(), matches["contribution"].to_numpy(), len(pairs))
        return pairs.with_columns(score=pl.Series(sums, dtype=pl.Float64).clip(0, 1))

    def matches(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """pair, element, element_right, similarity, contribution: the terms of the sum in equation 3.

        An element's weight counts once, for its most similar partner, so that the affinity is at most 1.
        """
        equal = self.compare(pairs).filter(pl.col("similarity") > self._threshold)
        equal = equal.sort("pair", -pl.col("similarity"), "element", "element_right")
        weight = pl.sum_horizontal(
            pl.col("weight" + side) * pl.struct("pair", "element" + side).is_first_distinct()
            for side in ("", "_right")
        )
        sources, targets = ends(pairs)
        totals = pl.Series(self.source.totals[sources] + self.target.totals[targets])
        return equal.with_columns(contribution=weight / totals.gather(equal["pair"])).filter(
            pl.col("contribution") > 0
        )

    def compare(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """Every two elements of a pair's clouds that have one property, with their `similarity`."""
        met = (
            pairs.with_row_index("pair")
            .join(self.source.keys, left_on="source", right_on="instance")
            .join(self.target.keys, left_on=["target", "property"], right_on=["instance", "property"])
        )
        met = met.with_columns(is_type=pl.col("property").cast(pl.String) == TYPE)
        key = ["text", "text_right", "is_type"]
        texts = met.select(key).unique()
        similarities = [self._similarity(part) for part in texts.iter_slices(_TEXT_PAIRS_AT_ONCE)]
        return met.join(texts.with_columns(similarity=np.concatenate([np.empty(0), *similarities])), on=key)

    def _similarity(self, texts: pl.DataFrame) -> np.ndarray:
        """The higher of Levenshtein similarity and TF-IDF cosine. Classes, numbers and dates give 0 or 1."""
        left, right = texts["text"].to_numpy(), texts["text_right"].to_numpy()
        equal = (self.source.texts.gather(left) == self.target.texts.gather(right)).to_numpy()
        scores = equal.astype(np.float64)
        loose = (
            ~equal & ~texts["is_type"].to_numpy() & (self.source.is_wordy[left] | self.target.is_wordy[right])
        )
        left, right = left[loose], right[loose]
        by_letters = string_similarity(self.source.openings[left], self.target.openings[right])
        by_words = row_products(self._vectors[0][left], self._vectors[1][right])
        scores[loose] = np.maximum(by_letters, by_words).round(9)
        return scores
