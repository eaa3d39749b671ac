"""Names compared by what they mean, for translations and synonyms.

The cosine of their vectors is corrected for hubs, which are near to everything: CSLS (Conneau et al. 2018).
"""

import numpy as np
import polars as pl

from linker.descriptions.paths import LOCAL_NAME
from linker.matching.contract import PAIR
from linker.matching.vectors import first_maxima
from linker.methods.auto import constants
from linker.methods.auto.chance.two_sample import closer_than_within, mutual_best
from linker.methods.auto.comparing.alternatives import value_pairs, value_rows
from linker.methods.auto.representation.names import NamePaths
from linker.methods.auto.representation.space import Side, Space
from linker.parallel.workers import side_by_side, spans
from linker.values.meanings import Meanings

# Each measure and its prior weight. Unrelated names have a cosine near a third, so together they come to 0.
MEANING_MEASURES = {"both have a name": 1.0, "cosine": 3.0, "corrected cosine": 3.0}


class Meaning:
    def __init__(self, space: Space, names: list[NamePaths], meanings: Meanings) -> None:
        self._sizes = [side.size for side in space.sides]
        chosen = [_names(side, own) for side, own in zip(space.sides, names, strict=True)]
        self.names = pl.concat(own["value"] for own in chosen).unique().sort()
        self._facts = [own.select("instance", term=self.names.search_sorted(own["value"])) for own in chosen]
        self._values = value_rows(self._facts, self._sizes)[1]
        self._vectors = meanings.embed(self.names.to_list())
        self._terms = [np.unique(own["term"].to_numpy()) for own in self._facts]
        self._across = [self._nearest(side, 1 - side) for side in (0, 1)]
        self._hubness = [self._hubness_of(near) for near in self._across]

    def candidates_and_seeds(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The nearest of each instance, and those mutual best pairs that are nearer than chance allows."""
        backward = self._across[1].rename({"term": "other", "other": "term"})
        near = self._pairs(pl.concat([self._across[0], backward], how="diagonal"), (0, 1), self._hubness)
        best = mutual_best(near).filter(pl.col("lead") > 0)
        within = []
        for side in (0, 1):
            own = self._nearest(side, side)
            within.append(self._pairs(own, (side, side), [self._hubness_of(own)] * 2))
        seeds = best.filter(closer_than_within(best, within, self._sizes, unseen=1))
        clearest = seeds.filter(pl.col("similarity") >= pl.col("similarity").median())
        return near.select(PAIR), clearest.select(PAIR)

    def measure(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """A row of `MEANING_MEASURES` for each pair."""
        return self.compare(sources, targets)[0]

    def compare(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The measures of each pair's best two names, and their positions in `names`."""
        measures, chosen = (
            np.zeros((len(sources), len(MEANING_MEASURES)), np.float32),
            np.zeros((len(sources), 2), int),
        )
        present = np.flatnonzero(
            np.diff(self._values[0].indptr)[sources] * np.diff(self._values[1].indptr)[targets]
        )
        for rows, one, other, starts in value_pairs(self._values, sources[present], targets[present]):
            cosine = np.einsum("ij,ij->i", self._vectors[one], self._vectors[other])
            corrected = 2 * cosine - self._hubness[0][one] - self._hubness[1][other]
            best = first_maxima(corrected, starts)
            measures[present[rows]] = np.column_stack([np.full(len(best), -1), cosine[best], corrected[best]])
            chosen[present[rows]] = np.column_stack([one[best], other[best]])
        return measures, chosen

    def _nearest(self, side: int, among: int) -> pl.DataFrame:
        """term, other, cosine: for each name of one side, the nearest of the side `among`."""
        terms, others = self._terms[side], self._terms[among]
        columns, count = self._vectors[others].T, min(2 * constants.NEAREST, len(others))

        def search(span: slice) -> pl.DataFrame:
            cosines = self._vectors[terms[span]] @ columns
            if side == among:
                cosines[terms[span, None] == others] = 0
            found = (
                np.argpartition(cosines, -count, axis=1)[:, cosines.shape[1] - count :]
                if count
                else cosines.astype(int)
            )
            cells = {
                "term": np.repeat(terms[span], count),
                "other": others[found.ravel()],
                "cosine": np.take_along_axis(cosines, found, axis=1).ravel(),
            }
            return pl.DataFrame(cells)

        return pl.concat(
            side_by_side(search, spans(len(terms), 1 + constants.SHARD**2 // 100 // (1 + len(others))))
        )

    def _hubness_of(self, nearest: pl.DataFrame) -> np.ndarray:
        """For each name, its mean cosine with its nearest."""
        terms = nearest["term"].to_numpy()
        counts = np.bincount(terms, minlength=len(self.names))
        return np.asarray(
            np.bincount(terms, nearest["cosine"].to_numpy(), len(self.names)) / np.maximum(counts, 1)
        )

    def _pairs(self, near: pl.DataFrame, sides: tuple[int, int], hubness: list[np.ndarray]) -> pl.DataFrame:
        """source, target, similarity: the instances of `near` names, by their corrected cosine plus 2."""
        near = near.with_columns(
            similarity=2
            + 2 * near["cosine"].to_numpy()
            - hubness[0][near["term"].to_numpy()]
            - hubness[1][near["other"].to_numpy()]
        )
        # A name that many have tells none of them apart.
        source, target = (
            self._facts[side].filter(pl.len().over("term") <= constants.NEAREST) for side in sides
        )
        pairs = near.join(source, on="term").join(target, left_on="other", right_on="term")
        pairs = pairs.group_by(source="instance", target="instance_right").agg(
            pl.col("similarity").max().round(6)
        )
        return pairs.cast(dict.fromkeys(PAIR, pl.UInt32))


def _names(side: Side, paths: NamePaths) -> pl.DataFrame:
    """instance, value: a few names of each instance, since embedding is slow.

    They are its labels, or else its other names, or else the name in its IRI.
    """
    ranks = {
        path: 2 if side.paths[path] == (LOCAL_NAME,) else int(path not in paths.labels) for path in paths.all
    }
    facts = side.facts.filter(pl.col("path").is_in(paths.all)).select("instance", "path", "value").unique()
    rank = pl.col("path").replace_strict(ranks, return_dtype=pl.Int8)
    facts = facts.filter(rank == rank.min().over("instance"))
    facts = facts.sort(-pl.col("instance").n_unique().over("path").cast(pl.Int64), "path", "value")
    distinct = facts.unique(["instance", "value"], keep="first", maintain_order=True)
    return distinct.group_by("instance").head(constants.NEAREST).drop("path")
