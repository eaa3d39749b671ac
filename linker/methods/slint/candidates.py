"""Section 3.3, Algorithm 1: blocking by weighted co-occurrence, with adaptive filtering."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.contract import PAIR, PAIRS
from linker.matching.selection import SCORE_DECIMALS
from linker.methods.slint.alignment import Alignment
from linker.methods.slint.vectors import Vectors

# At the work that blocking allows a row, this many rows of M hold some millions of cells.
ROWS_AT_ONCE = 1_000


def inverted_index(vectors: Vectors, alignments: list[Alignment]) -> sparse.csr_matrix:
    """Lines 4 to 11 for one side: a row an instance, a column a label."""
    sums = [
        sum(
            alignment.confidence
            for alignment in alignments
            if predicate in (alignment.source, alignment.target)
        )
        for predicate in vectors
    ]
    # Weights are divided by the largest. Otherwise, with one weak alignment, equal values would miss zeta.
    first, *others = (rows * (total / max(sums)) for rows, total in zip(vectors.values(), sums, strict=True))
    return sum(others, first)


def adaptive_candidates(
    source: sparse.csr_matrix, target: sparse.csr_matrix, zeta: float, epsilon: float
) -> pl.DataFrame:
    """Lines 16 to 22. M is computed twice and never held whole: for its maxima, then to filter it."""
    source_max, target_max = np.zeros(source.shape[0]), np.zeros(target.shape[0])
    for rows, columns, cells in _co_occurrences(source, target, zeta):
        np.maximum.at(source_max, rows, cells)
        np.maximum.at(target_max, columns, cells)
    found = []
    for rows, columns, cells in _co_occurrences(source, target, zeta):
        harmonic_mean = 2 / (1 / source_max[rows] + 1 / target_max[columns])
        kept = (cells / harmonic_mean).round(SCORE_DECIMALS) >= epsilon
        found.append(pl.DataFrame({"source": rows[kept], "target": columns[kept]}, PAIRS))
    return pl.concat(found).sort(PAIR)


def _co_occurrences(
    source: sparse.csr_matrix, target: sparse.csr_matrix, zeta: float
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Lines 12 to 15: the row, column and value of the cells of M that reach `zeta`."""
    by_label = target.T.tocsr()
    for start in range(0, source.shape[0], ROWS_AT_ONCE):
        block = (source[start : start + ROWS_AT_ONCE] @ by_label).tocoo()
        kept = block.data.round(SCORE_DECIMALS) >= zeta
        yield block.row[kept] + start, block.col[kept], block.data[kept]
