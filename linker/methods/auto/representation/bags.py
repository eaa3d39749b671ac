"""The tokens that each instance of one side has on some paths."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from linker.methods.auto import constants
from linker.methods.auto.representation.tokens import binary, incidence
from linker.parallel.workers import Workers, spans


@dataclass(frozen=True)
class Bags:
    """Instances that have the same single value share a row, which saves most rows for names and places."""

    # A row a bag and a column a token. Row 0 is the empty bag.
    tokens: sparse.csr_matrix
    row_of: np.ndarray

    @classmethod
    def of(cls, facts: pl.DataFrame, size: int, tokens: sparse.csr_matrix, workers: Workers) -> "Bags":
        """From `facts` (instance, term), and a row of `tokens` for each term."""
        terms = incidence(facts["instance"].to_numpy(), facts["term"].to_numpy(), (size, tokens.shape[0]))
        counts = np.diff(terms.indptr)
        single, several = np.flatnonzero(counts == 1), np.flatnonzero(counts > 1)
        distinct, places = np.unique(terms.indices[terms.indptr[single]], return_inverse=True)
        row_of = np.zeros(size, dtype=np.int32)
        row_of[single] = 1 + places
        row_of[several] = 1 + len(distinct) + np.arange(len(several))
        unions = workers.map(
            _unions, tokens, [terms[several[span]] for span in spans(len(several), constants.SHARD)]
        )
        empty = sparse.csr_matrix((1, tokens.shape[1]), dtype=np.float32)
        return cls(sparse.vstack([empty, tokens[distinct], *unions], format="csr"), row_of)

    def frequency(self) -> np.ndarray:
        """How many instances have each token, while the cells are still ones."""
        owners = np.bincount(self.row_of, minlength=self.tokens.shape[0]).astype(np.float32)
        return np.asarray(owners @ self.tokens)

    def rows(self, instances: np.ndarray) -> sparse.csr_matrix:
        return self.tokens[self.row_of[instances]]


def _unions(tokens: sparse.csr_matrix, terms: sparse.csr_matrix) -> sparse.csr_matrix:
    """As `terms @ tokens`, which is slower because it works in an array as long as the vocabulary."""
    cells = tokens[terms.indices]
    unions = sparse.csr_matrix(
        (cells.data, cells.indices, cells.indptr[terms.indptr]), (terms.shape[0], tokens.shape[1])
    )
    unions.sum_duplicates()
    return binary(unions)
