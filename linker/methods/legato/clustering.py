"""Section 4, "Instance Disambiguation Module": clusters of look-alikes, and their pairs across the sides."""

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from linker.matching.contract import PAIR, ends
from linker.matching.selection import SCORE
from linker.matching.vectors import unit_rows
from linker.methods.legato.vectors import mutual_best, nearest

# A round usually merges many clusters. The limit ends chaining, where one grows by an instance a round.
_ROUNDS = 30


def cluster(vectors: sparse.csr_matrix, similarity: float, neighbours: int) -> np.ndarray:
    """The cluster of each row, by average linkage cut at `similarity`.

    The mean cosine of two clusters is the dot product of their centroids. Merging all reciprocal nearest
    neighbours at once gives the usual hierarchy without a matrix of all distances.
    """
    labels = np.arange(vectors.shape[0])
    growing = labels
    for _ in range(_ROUNDS):
        centroids = _centroids(vectors, labels)[growing]
        near = nearest(centroids, centroids, neighbours + 1)
        near = near.filter(pl.col("source") != pl.col("target"), similarity <= SCORE)
        if near.is_empty():
            break
        left, right = ends(mutual_best(near))
        merges = sparse.coo_matrix(
            (np.ones(len(left)), (growing[left], growing[right])), shape=(labels.max() + 1,) * 2
        )
        _, merged = connected_components(merges, directed=False)
        labels, growing = merged[labels], np.unique(merged[growing[near["source"].to_numpy()]])
    return labels


def matched_clusters(
    source: sparse.csr_matrix, target: sparse.csr_matrix, similarity: float, neighbours: int
) -> list[pl.DataFrame]:
    """For each side, the `instance`s of each `block`: two clusters with mutually nearest centroids."""
    labels = [cluster(vectors, similarity, neighbours) for vectors in (source, target)]
    left, right = map(unit_rows, map(_centroids, (source, target), labels))
    pairs = mutual_best(nearest(left, right, neighbours))
    pairs = pairs.filter(pl.col(end).is_unique() for end in PAIR)
    # A pair of singleton clusters needs no disambiguation.
    sizes = [np.bincount(side)[clusters] for side, clusters in zip(labels, ends(pairs), strict=True)]
    blocks = pairs.filter(sizes[0] + sizes[1] > 2).with_row_index("block")
    return [
        pl.DataFrame({end: side}, {end: pl.UInt32})
        .with_row_index("instance")
        .join(blocks, on=end)
        .select("block", "instance")
        for end, side in zip(PAIR, labels, strict=True)
    ]


def _centroids(vectors: sparse.csr_matrix, labels: np.ndarray) -> sparse.csr_matrix:
    """The mean row of each cluster, as the product with a sparse averaging matrix."""
    shares = 1 / np.bincount(labels)[labels]
    return sparse.csr_matrix((shares, (labels, np.arange(len(labels))))) @ vectors
