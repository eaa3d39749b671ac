"""Sparse vectors of the instances of both sides."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

Vectors = tuple[sparse.csr_matrix, sparse.csr_matrix]
# Some instances of the source, and some of the target.
Rows = Sequence[np.ndarray]


def ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """`part / whole`, or 0 where `whole` is 0."""
    return np.asarray(np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0))


def row_products(left: sparse.csr_matrix, right: sparse.csr_matrix) -> np.ndarray:
    """The dot product of each row with the same row of the other."""
    return np.asarray(left.multiply(right).sum(axis=1)).ravel()


def only_columns(matrix: sparse.csr_matrix, kept: np.ndarray) -> sparse.csr_matrix:
    """Of the same shape, with the cells of the other columns removed."""
    matrix = matrix.copy()
    matrix.data *= kept[matrix.indices]
    matrix.eliminate_zeros()
    return matrix


def unit_rows(matrix: sparse.csr_matrix) -> sparse.csr_matrix:
    """L2 normalization of each row. A row of zeros stays as it is."""
    matrix = matrix.astype(np.float64)
    lengths = np.sqrt(matrix.power(2) @ np.ones(matrix.shape[1]))
    matrix.data *= np.repeat(ratio(np.ones(len(lengths)), lengths), np.diff(matrix.indptr))
    return matrix


def blend(parts: Sequence[tuple[Vectors, float]]) -> Vectors:
    """Vectors whose dot product is the weighted mean of the parts' dot products."""
    total = sum(weight for _, weight in parts)
    source, target = (
        sparse.hstack([vectors[side] * np.sqrt(weight / total) for vectors, weight in parts], format="csr")
        for side in (0, 1)
    )
    return source, target


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of `rows`, evenly spread."""
    step = -(-len(rows) // most)  # Division rounded up.
    return rows[:: max(1, step)]


def places_in_runs(lengths: np.ndarray) -> np.ndarray:
    """Each element's index within its run: lengths [2, 3] give [0, 1, 0, 1, 2]."""
    starts = np.cumsum(lengths) - lengths
    return np.asarray(np.arange(lengths.sum()) - np.repeat(starts, lengths))


def first_maxima(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Segmented argmax: the index of the first maximum in each of the runs that begin at `starts`."""
    most = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    best = np.flatnonzero(values == most)
    return np.asarray(best[np.searchsorted(best, starts)])
