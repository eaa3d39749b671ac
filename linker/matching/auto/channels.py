"""A channel compares what two instances have on given paths, and measures it in several ways."""

from collections.abc import Sequence

import numpy as np

from linker.matching.auto.bags import Bags
from linker.matching.auto.space import Space
from linker.matching.auto.tokens import Kind
from linker.matching.vectors import Rows, Vectors, only_columns, ratio, unit_rows
from linker.workers import side_by_side

WORDS = [Kind.VALUE, Kind.WORD, Kind.CODE]
TRIGRAMS = [Kind.WORD_TRIGRAM, Kind.CODE_TRIGRAM]
# Each measure, and its share of a channel's weight before anything is learned. All measures are 0 when a side
# has no value, and grow with agreement, so that no weight need be negative.
MEASURES = {
    "both have a value": 1.0,
    "codes differ": 0.5,
    "spelling": 1.0,
    "one contains the other": 1.0,
    "magnitude": 0.0,
    "rarity": 0.5,
}
PRESENT, SIMILARITY, AGREEMENT = map(
    list(MEASURES).index, ("both have a value", "spelling", "one contains the other")
)
# With less agreement than this, two values are different, and not a misspelling of each other.
UNRELATED = 0.3
# Between a token's information (1) and its weight in a TF-IDF cosine (2).
_RARITY_POWER = 1.5


class Channel:
    def __init__(
        self, space: Space, paths: tuple[Sequence[int], Sequence[int]], kinds: Sequence[Kind] | None = None
    ) -> None:
        """On the given paths of the source and of the target, by the tokens of `kinds`, or by all."""
        self.paths = paths
        self._kinds, self._kind_columns = space.kinds, space.kind_columns
        tokens = space.tokens if kinds is None else space.tokens_of(kinds)
        sides = list(zip(space.sides, paths, strict=True))
        self._bags = [Bags.of(side.facts_on(on), side.size, tokens, space.workers) for side, on in sides]
        self._languages = [space.languages(side, on) for side, on in sides]
        holders = sum(np.count_nonzero(bags.row_of) for bags in self._bags)
        frequency = np.add(*side_by_side(Bags.frequency, self._bags))
        # About 1 for a token that only one pair shares, and about 0 for one that all have.
        rarity = np.log((holders + 1) / np.maximum(frequency, 1)) / np.log((holders + 1) / 2 + 1)
        self.weights = (rarity**_RARITY_POWER).astype(np.float32)
        self._totals = side_by_side(self._weigh, self._bags)

    def _weigh(self, bags: Bags) -> np.ndarray:
        """Give each cell the root of its weight, and return each bag's weight by kind."""
        cells = bags.tokens.data
        np.take(self.weights, bags.tokens.indices, out=cells, mode="clip")
        totals = np.asarray(bags.tokens @ self._kind_columns)
        np.sqrt(cells, out=cells)
        return totals

    def vectors(self, kinds: Sequence[Kind], rows: Rows) -> Vectors:
        """These instances' tokens of `kinds`, so that a dot product is their weighted cosine."""
        kept = np.isin(self._kinds, kinds)
        source, target = (
            unit_rows(only_columns(bags.rows(some), kept))
            for bags, some in zip(self._bags, rows, strict=True)
        )
        return source, target

    def measure(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """A row of `MEASURES` for each pair."""
        measures = np.zeros((len(sources), len(MEASURES)), dtype=np.float32)
        present = (self._bags[0].row_of[sources] > 0) & (self._bags[1].row_of[targets] > 0)
        measures[present] = _measures(*self.overlap(sources[present], targets[present]))
        # Different words in different languages may be translations, so they are as if missing.
        foreign = (self._languages[0][sources] & self._languages[1][targets]) == 0
        measures[foreign & (measures[:, AGREEMENT] < UNRELATED)] = 0
        return measures

    def overlap(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By pair and `Kind`, the weight of the shared tokens, of the source's and of the target's."""
        left, right = self._bags
        shared = left.rows(sources).multiply(right.rows(targets)) @ self._kind_columns
        return shared, self._totals[0][left.row_of[sources]], self._totals[1][right.row_of[targets]]


def _measures(shared: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    def weight(table: np.ndarray, kinds: Sequence[Kind]) -> np.ndarray:
        return np.asarray(sum(table[:, kind] for kind in kinds))

    def smaller(kinds: Sequence[Kind]) -> np.ndarray:
        return np.asarray(np.minimum(weight(left, kinds), weight(right, kinds)))

    def cosine(kinds: Sequence[Kind]) -> np.ndarray:
        return ratio(weight(shared, kinds), np.sqrt(weight(left, kinds) * weight(right, kinds)))

    def contained(kinds: Sequence[Kind]) -> np.ndarray:
        return ratio(weight(shared, kinds), smaller(kinds))

    # An IRI has no spelling.
    spelled = smaller(TRIGRAMS) > 0
    return np.column_stack(
        [
            np.full(len(shared), -1),
            (smaller([Kind.CODE]) > 0) * (contained([Kind.CODE_TRIGRAM]) - 1),
            np.where(spelled, cosine(TRIGRAMS), cosine(WORDS)),
            np.where(spelled, contained(TRIGRAMS), contained(WORDS)) ** 2,
            cosine([Kind.MAGNITUDE]),
            np.log1p(weight(shared, WORDS)),
        ]
    )
