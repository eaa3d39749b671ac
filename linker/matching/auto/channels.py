"""A channel compares what two instances have on given paths, and measures it in several ways."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from linker.matching.auto import constants
from linker.matching.auto.alternatives import Alternatives
from linker.matching.auto.bags import Bags
from linker.matching.auto.space import Space
from linker.matching.auto.tokens import Kind
from linker.matching.vectors import Rows, Vectors, only_columns, ratio, unit_rows
from linker.workers import side_by_side

WORDS = [Kind.VALUE, Kind.WORD, Kind.CODE]
TRIGRAMS = [Kind.WORD_TRIGRAM, Kind.CODE_TRIGRAM]
Paths = tuple[Sequence[int], Sequence[int]]


class Measure(IntEnum):
    """All are 0 when a side has no value, and grow with agreement, so that no weight need be negative."""

    # -1 if both have a value: the cost of disagreeing, which the other measures earn back.
    PRESENT = 0
    # The cosine of the trigrams.
    SIMILARITY = 1
    # How much of the shorter value the longer one contains.
    AGREEMENT = 2
    # Near 1 only for values that are all but equal.
    CLOSENESS = 3
    # Below 0 if both have numbers or codes, and these differ.
    CODES = 4
    MAGNITUDE = 5
    # How rare the shared words are, and the shared whole values.
    RARE_WORDS = 6
    RARE_VALUES = 7


# Each measure's share of a channel's weight before anything is learned.
PRIOR_SHARES = np.array([1, 1, 1, 0, 0.5, 0, 0.5, 0])


class Channel:
    def __init__(
        self, space: Space, paths: Paths, kinds: Sequence[Kind] | None = None, alternatives: bool = False
    ) -> None:
        """By the tokens of `kinds`, or by all. Of `alternatives`, the best pair is compared, not the sum."""
        self.paths = paths
        self._kinds, self._kind_columns = space.kinds, space.kind_columns
        tokens = space.tokens if kinds is None else space.tokens_of(kinds)
        sides = list(zip(space.sides, paths, strict=True))
        facts = [side.facts_on(on) for side, on in sides]
        self._bags = [
            Bags.of(own, side.size, tokens, space.workers)
            for own, side in zip(facts, space.sides, strict=True)
        ]
        self._languages = [space.languages(side, on) for side, on in sides]
        holders = sum(np.count_nonzero(bags.row_of) for bags in self._bags)
        self.frequencies = side_by_side(Bags.frequency, self._bags)
        frequency = np.add(*self.frequencies)
        # Inverse document frequency: about 1 for a token that one pair shares, and 0 for one that all have.
        rarity = np.log((holders + 1) / np.maximum(frequency, 1)) / np.log((holders + 1) / 2 + 1)
        self.weights = (rarity**constants.RARITY_POWER).astype(np.float32)
        self._totals = side_by_side(self._weigh, self._bags)
        self.alternatives = None
        if alternatives and any(own["instance"].is_duplicated().any() for own in facts):
            self.alternatives = Alternatives(space, facts)
            self._values = Bags(tokens[self.alternatives.terms], np.arange(0))
            self._value_totals = self._weigh(self._values)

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
        """A row for each pair and a column for each `Measure`."""
        measures = np.zeros((len(sources), len(Measure)), dtype=np.float32)
        present = (self._bags[0].row_of[sources] > 0) & (self._bags[1].row_of[targets] > 0)
        overlap = compared = self._overlap(sources[present], targets[present])
        if self.alternatives:
            one, other = self.alternatives.best(sources[present], targets[present])
            shared = self._values.tokens[one].multiply(self._values.tokens[other]) @ self._kind_columns
            compared = shared, self._value_totals[one], self._value_totals[other]
        measures[present] = _measures(*compared, all_shared=overlap[0])
        # Different words in different languages may be translations, so they are as if missing.
        foreign = (self._languages[0][sources] & self._languages[1][targets]) == 0
        measures[foreign & (measures[:, Measure.AGREEMENT] < constants.UNRELATED)] = 0
        return measures

    def _overlap(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By pair and `Kind`, the weight of the shared tokens, of the source's and of the target's."""
        left, right = self._bags
        shared = left.rows(sources).multiply(right.rows(targets)) @ self._kind_columns
        return shared, self._totals[0][left.row_of[sources]], self._totals[1][right.row_of[targets]]


def _measures(shared: np.ndarray, left: np.ndarray, right: np.ndarray, all_shared: np.ndarray) -> np.ndarray:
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
    similarity = np.where(spelled, cosine(TRIGRAMS), cosine(WORDS))
    columns = {
        Measure.PRESENT: np.full(len(shared), -1),
        Measure.SIMILARITY: similarity,
        Measure.AGREEMENT: np.square(np.where(spelled, contained(TRIGRAMS), contained(WORDS))),
        Measure.CLOSENESS: np.square(np.square(similarity)),
        Measure.CODES: (smaller([Kind.CODE]) > 0) * (contained([Kind.CODE_TRIGRAM]) - 1),
        Measure.MAGNITUDE: cosine([Kind.MAGNITUDE]),
        Measure.RARE_WORDS: np.log1p(weight(all_shared, WORDS)),
        Measure.RARE_VALUES: np.log1p(all_shared[:, Kind.VALUE]),
    }
    return np.column_stack([columns[measure] for measure in Measure])
