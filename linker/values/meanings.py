"""What names mean, as vectors in which translations and synonyms lie close together."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from linker.core.progress import Progress
from linker.values.sentence_model import DEFAULT_MODEL, SentenceModel, fingerprint
from linker.values.vector_folder import VectorFolder

# About a minute's work: what an interrupted run loses at most.
_NAMES_A_FILE = 8_192


class Meanings:
    """Embeds names with a sentence model, which is loaded only for a name that it has not seen.

    `model` is a name on Hugging Face or a local folder. With a `folder`, the vectors outlast the process.
    """

    def __init__(
        self, model: str = DEFAULT_MODEL, folder: Path | None = None, progress: Progress | None = None
    ) -> None:
        self.model = model
        self._progress = progress or Progress()
        self._files = VectorFolder(folder / fingerprint(model), self._progress) if folder else None
        self._loaded: SentenceModel | None = None
        # In float16, as in the files, so that a run gives the same links with and without them.
        self._known: dict[str, np.ndarray] = {}

    def embed(self, names: Sequence[str]) -> np.ndarray:
        """A float32 row of length 1 for each of `names`, in order. No names give the shape (0, 0)."""
        if not len(names):
            return np.zeros((0, 0), np.float32)
        missing = set(names) - self._known.keys()
        if missing and self._files:
            self._known.update(self._files.read(missing))
            missing -= self._known.keys()
        if missing:
            self._learn(sorted(missing))
        vectors = np.array([self._known[name] for name in names], np.float32)
        vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), np.finfo(np.float32).tiny)
        return vectors

    def _learn(self, names: list[str]) -> None:
        unsaved: dict[str, np.ndarray] = {}
        left = len(names)
        for batch in self._embedded(names):
            self._known.update(batch)
            unsaved.update(batch)
            left -= len(batch)
            if self._files and (len(unsaved) >= _NAMES_A_FILE or not left):
                self._files.add(unsaved)
                unsaved = {}

    def _embedded(self, names: list[str]) -> Iterator[dict[str, np.ndarray]]:
        if self._loaded is None:
            self._progress.start("Loading the sentence model")
            self._loaded = SentenceModel(self.model)
        self._progress.start("Embedding names", len(names))
        for batch in self._loaded.batches(names):
            yield dict(zip(batch, self._loaded.embed(batch).astype(np.float16), strict=True))
            self._progress.advance(len(batch))
