"""Section 3.4: the whole approach, as an implementation of `Method`."""

from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl
from scipy import sparse

from linker.matching.contract import PAIR, REASONS, Method, Task
from linker.methods.vdls.documents import virtual_documents
from linker.methods.vdls.index import candidates
from linker.methods.vdls.lexical import Comparer
from linker.methods.vdls.model import Model
from linker.methods.vdls.options import VdlsOptions
from linker.methods.vdls.vector_files import read_vectors


class Vdls(Method[VdlsOptions]):
    """Compares instances as bags of words, in which a word also matches words of a similar meaning."""

    options_type = VdlsOptions
    # As in the paper, the best candidate is a link whatever its score.
    threshold = 0.0

    def __init__(self, task: Task, options: VdlsOptions) -> None:
        super().__init__(task, options)
        task.progress.start("Building virtual documents")
        self._documents = {end: virtual_documents(getattr(task, end), options) for end in PAIR}
        self._vocabulary = pl.concat([table["word"] for table in self._documents.values()]).unique().sort()
        self._source = self._matrix(self._documents["source"], task.source.instance_count)
        self._target = self._matrix(self._documents["target"], task.target.instance_count)

    def match(self) -> pl.DataFrame:
        self.task.progress.start("Finding candidates")
        pairs = candidates(self._source, self._target, self.options)
        if pairs.is_empty():
            self.notes.append(self._why_no_candidates())
        return self.score(pairs)

    def score(self, pairs: pl.DataFrame) -> pl.DataFrame:
        comparisons = self._comparer.compare(pairs)
        self.task.progress.start("Scoring pairs", len(pairs))
        scores = np.zeros(len(pairs))
        for comparison in comparisons:
            scores[comparison.pairs] = comparison.terms().sum(axis=1)
            self.task.progress.advance(len(comparison.pairs))
        return pairs.select(PAIR).with_columns(score=pl.Series(scores.clip(max=1)))

    def reasons(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """A row for each two values whose words are nearest; the contributions add up to the score."""
        pieces = (self._pieces(pairs, found.nearest_words()) for found in self._comparer.compare(pairs))
        return pl.concat([REASONS.to_frame(), *pieces])

    def _pieces(self, pairs: pl.DataFrame, words: pl.DataFrame) -> pl.DataFrame:
        origins = {
            f"{end}_{part}": self._documents[end][part].gather(words[end])
            for part in ("path", "value")
            for end in PAIR
        }
        table = pairs.select(PAIR)[words["pair"]].with_columns(
            *words["similarity", "contribution"], **origins
        )
        return table.group_by(*PAIR, *origins, maintain_order=True).agg(
            pl.col("similarity").mean(), pl.col("contribution").sum()
        )

    def _matrix(self, documents: pl.DataFrame, rows: int) -> sparse.csr_matrix:
        """Binary. Its cells come in the order of the rows of `documents`, as both are sorted."""
        cells = documents["subject"].to_numpy(), self._vocabulary.search_sorted(documents["word"]).to_numpy()
        return sparse.csr_matrix((np.ones(len(documents), np.int32), cells), (rows, len(self._vocabulary)))

    @cached_property
    def _comparer(self) -> Comparer:
        self.task.progress.start("Loading word embeddings")
        if self.options.vectors:
            vectors = read_vectors(Path(self.options.vectors), self._vocabulary)
        else:
            vectors = Model(self.options.model).embed(self._vocabulary, self.task.progress)
        known = np.count_nonzero(vectors.any(axis=1))
        if known < len(vectors):
            self.notes.append(
                f"{known:,} of {len(vectors):,} words have an embedding; the others match only themselves."
            )
        return Comparer(self._source, self._target, vectors)

    def _why_no_candidates(self) -> str:
        for end, documents in self._documents.items():
            if documents.is_empty():
                return f"The {end}'s virtual documents are empty: no literal or IRI gave them a word."
        return (
            f"No source and target share {self.options.common_words} or more infrequent words. "
            "Lower common_words or infrequency with --set."
        )
