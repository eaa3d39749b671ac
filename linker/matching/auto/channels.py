"""A channel compares what two instances have on given paths, and measures it in several ways."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from linker.matching.auto.space import Space
from linker.matching.auto.tokens import Kind
from linker.matching.tfidf import document_frequency
from linker.matching.vectors import Vectors, ratio, unit_rows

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
    def __init__(self, space: Space, source_paths: Sequence[int], target_paths: Sequence[int]) -> None:
        self.paths = source_paths, target_paths
        self._kinds = space.kinds
        self._bags = space.bags(space.source, source_paths), space.bags(space.target, target_paths)
        self._has_value = [np.diff(bags.indptr) > 0 for bags in self._bags]
        self._languages = [space.languages(*side) for side in zip(space.sides, self.paths, strict=True)]
        holders = sum(int(has_value.sum()) for has_value in self._has_value)
        frequency = sum(map(document_frequency, self._bags))
        # About 1 for a token that only one pair shares, and about 0 for one that all have.
        rarity = np.log((holders + 1) / np.maximum(frequency, 1)) / np.log((holders + 1) / 2 + 1)
        self.weights = rarity**_RARITY_POWER
        self._by_kind = space.kind_columns * self.weights[:, None]
        self._totals = [bags @ self._by_kind for bags in self._bags]

    def vectors(self, kinds: Sequence[Kind]) -> Vectors:
        """Each instance's tokens of `kinds`, so that a dot product is their weighted cosine."""
        scale = sparse.diags(np.sqrt(self.weights) * np.isin(self._kinds, kinds))
        return unit_rows(self._bags[0] @ scale), unit_rows(self._bags[1] @ scale)

    def measure(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """A row of `MEASURES` for each pair."""
        measures = np.zeros((len(sources), len(MEASURES)), dtype=np.float32)
        present = self._has_value[0][sources] & self._has_value[1][targets]
        measures[present] = _measures(*self.overlap(sources[present], targets[present]))
        # Different words in different languages may be translations, so they are as if missing.
        foreign = (self._languages[0][sources] & self._languages[1][targets]) == 0
        measures[foreign & (measures[:, AGREEMENT] < UNRELATED)] = 0
        return measures

    def overlap(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By pair and `Kind`, the weight of the shared tokens, of the source's and of the target's."""
        shared = self._bags[0][sources].multiply(self._bags[1][targets]) @ self._by_kind
        return shared, self._totals[0][sources], self._totals[1][targets]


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
