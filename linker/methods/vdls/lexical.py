"""Section 3.2: the lexical semantic vectors of pairs of documents, and their cosine."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.contract import ends

# Fixed-point quantization: unit vectors times this are rounded. Dot products are then integers under 2**24,
# which float32 adds exactly, so no score depends on the order of a sum.
_SCALE = 2**11
# The floats that one batch of pairs may take: 16 MB.
_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Comparison:
    """Pairs whose documents have the same two lengths. Each array has a row a pair."""

    # The pairs' positions among those asked for.
    pairs: np.ndarray
    # The positions of the documents' words in each side's table of words.
    source_words: np.ndarray
    target_words: np.ndarray
    # By pair, source word and target word.
    similarities: np.ndarray
    # V1 and V2: a column for each source word, then for each target word (0 if the source has it too).
    source_vector: np.ndarray
    target_vector: np.ndarray

    def terms(self) -> np.ndarray:
        """Each word's term of the cosine of V1 and V2."""
        lengths = np.linalg.norm(self.source_vector, axis=1) * np.linalg.norm(self.target_vector, axis=1)
        return np.asarray(self.source_vector * self.target_vector / lengths[:, None])

    def nearest_words(self) -> pl.DataFrame:
        """A row for each word of each pair that has a similar word in the other document."""
        in_source = np.take_along_axis(self.source_words, self.similarities.argmax(axis=1), axis=1)
        in_target = np.take_along_axis(self.target_words, self.similarities.argmax(axis=2), axis=1)
        columns = {
            "pair": np.repeat(self.pairs, self.source_vector.shape[1]),
            "source": np.hstack([self.source_words, in_source]),
            "target": np.hstack([in_target, self.target_words]),
            "similarity": self.source_vector * self.target_vector,
            "contribution": self.terms(),
        }
        table = pl.DataFrame({name: column.ravel() for name, column in columns.items()})
        return table.filter(pl.col("similarity") > 0)


class Comparer:
    """Compares the rows of two matrices of documents by words, given a vector a word (zeros if unknown)."""

    def __init__(self, source: sparse.csr_matrix, target: sparse.csr_matrix, vectors: np.ndarray) -> None:
        self._source, self._target = source, target
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        self._vectors = np.rint(vectors * (_SCALE / np.where(lengths > 0, lengths, 1))).astype(np.int16)

    def compare(self, pairs: pl.DataFrame) -> Iterator[Comparison]:
        """All of `pairs` but those with an empty document."""
        sources, targets = ends(pairs)
        starts = self._source.indptr[sources], self._target.indptr[targets]
        shapes = pl.DataFrame(
            {
                "rows": self._source.indptr[sources + 1] - starts[0],
                "columns": self._target.indptr[targets + 1] - starts[1],
            }
        )
        shapes = shapes.with_row_index("pair").filter(pl.col("rows") > 0, pl.col("columns") > 0)
        for (rows, columns), group in shapes.group_by("rows", "columns"):
            cells = rows * columns + (rows + columns) * self._vectors.shape[1]
            for batch in group.iter_slices(max(1, _CELLS_AT_ONCE // cells)):
                chosen = batch["pair"].to_numpy()
                yield self._compare(
                    chosen,
                    starts[0][chosen, None] + np.arange(rows),
                    starts[1][chosen, None] + np.arange(columns),
                )

    def _compare(self, pairs: np.ndarray, source_words: np.ndarray, target_words: np.ndarray) -> Comparison:
        source, target = self._source.indices[source_words], self._target.indices[target_words]
        products = self._vectors[source].astype(np.float32) @ self._vectors[target].astype(np.float32).mT
        similarities = np.clip(products / _SCALE**2, 0, 1)
        same = source[:, :, None] == target[:, None, :]
        # An unknown word's "unique vector" (section 4) has similarity 1 with itself and 0 with others.
        similarities[same] = 1
        target_only = ~same.any(axis=1)
        # Equations 8 and 9. A document's own words have 1.
        source_vector = np.hstack([np.ones(source.shape), similarities.max(axis=1) * target_only])
        target_vector = np.hstack([similarities.max(axis=2), target_only], dtype=np.float64)
        return Comparison(pairs, source_words, target_words, similarities, source_vector, target_vector)
