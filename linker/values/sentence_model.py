"""A sentence-transformers model: finding it, loading it quietly, and running it."""

import hashlib
import logging
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from linker.core.errors import LinkerError

DEFAULT_MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
# Time grows with the tokens, and a text that is longer is no name.
_MOST_TOKENS = 48
_MOST_CHARACTERS = 1_000
_TOKENS_AT_ONCE = 256
_NAMES_COUNTED_AT_ONCE = 4_096


def locate(model: str) -> str:
    """A folder as an absolute path, which holds wherever a later command runs; a name as it is."""
    with suppress(OSError, RuntimeError, ValueError):
        if model and (folder := Path(model).expanduser()).is_dir():
            return str(folder.resolve())
    return model


def check_available(model: str) -> None:
    """Raise now, and with nothing imported, what loading `model` would raise after the data is read."""
    if not find_spec("sentence_transformers"):
        raise LinkerError(
            "--meaning needs a sentence model, and the packages that run it are missing. Run "
            "pip install '.[meaning]' in rdf-linker's folder. Without a GPU, first install PyTorch's CPU "
            "build, which is several GB smaller."
        )
    if not _is_folder(model) and not _HUB_NAME.fullmatch(model):
        raise LinkerError(
            f"There is no model folder '{model}'. Give --meaning-model the folder of a sentence-transformers "
            f"model, or a name on Hugging Face such as {DEFAULT_MODEL}."
        )


def fingerprint(model: str) -> str:
    """A file name for the model's vectors. That of a folder changes when its files do."""
    model = locate(model)
    facts: list[object] = [model, _MOST_TOKENS]
    if _is_folder(model):
        for path in sorted(Path(model).rglob("[!.]*")):
            if path.is_file():
                facts += [str(path), path.stat().st_size, path.stat().st_mtime_ns]
    title = re.sub(r"[^A-Za-z0-9-]+", "-", Path(model).name)[:60]
    return f"{title}-{hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]}"


def _is_folder(model: str) -> bool:
    with suppress(OSError):
        return Path(locate(model)).is_absolute() and Path(locate(model)).is_dir()
    return False


class SentenceModel:
    def __init__(self, model: str) -> None:
        check_available(model)
        with _quiet():
            self._network = _load(locate(model))
        self._network.max_seq_length = min(self._network.max_seq_length or _MOST_TOKENS, _MOST_TOKENS)

    def batches(self, names: Sequence[str]) -> Iterator[list[str]]:
        """Names with equally many tokens: they need no padding, so none affects another's vector."""
        lengths: list[int] = []
        for start in range(0, len(names), _NAMES_COUNTED_AT_ONCE):
            lengths += self._token_counts(names[start : start + _NAMES_COUNTED_AT_ONCE])
        for length, entries in groupby(sorted(zip(lengths, names, strict=True)), lambda entry: entry[0]):
            group = [name for _, name in entries]
            size = _batch_size(length)
            yield from (group[start : start + size] for start in range(0, len(group), size))

    def embed(self, batch: Sequence[str]) -> np.ndarray:
        """A row for each name of one of `batches`."""
        # A matrix product rounds differently for each shape, so a short batch is filled up.
        size = _batch_size(self._token_counts(batch[:1])[0])
        texts = _texts([*batch, *[batch[0]] * (size - len(batch))])
        vectors = self._network.encode(
            texts, batch_size=size, normalize_embeddings=True, show_progress_bar=False
        )
        return np.asarray(vectors)[: len(batch)]

    def _token_counts(self, names: Sequence[str]) -> list[int]:
        features = self._network.preprocess(_texts(names))
        if "attention_mask" not in features:
            # A model of static word vectors pads nothing.
            return [1] * len(names)
        return list(features["attention_mask"].sum(1).tolist())


def _batch_size(tokens: int) -> int:
    return max(_TOKENS_AT_ONCE // max(tokens, 1), 1)


def _texts(names: Sequence[str]) -> list[str]:
    # The tokenizer refuses lone surrogates.
    return [name[:_MOST_CHARACTERS].encode(errors="replace").decode() for name in names]


def _load(model: str) -> Any:
    """Only a model that is not in the Hugging Face cache is asked of the network."""
    # PyTorch's threads spin while they wait, which makes it several times slower on a busy machine.
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
    try:
        from sentence_transformers import SentenceTransformer
        from transformers.utils.logging import disable_progress_bar
    except (ImportError, OSError) as error:
        raise LinkerError(
            f"--meaning cannot import sentence-transformers: {error}. Run pip install '.[meaning]' in "
            "rdf-linker's folder."
        ) from error
    disable_progress_bar()
    # None of the libraries has one error class to catch.
    try:
        return SentenceTransformer(model, trust_remote_code=False, local_files_only=True)
    except Exception as error:
        if _is_folder(model):
            raise LinkerError(
                f"Cannot load a model from the folder {model} ({type(error).__name__}). Give --meaning-model "
                "a folder that SentenceTransformer.save wrote, of a model that needs no code of its own."
            ) from error
    try:
        return SentenceTransformer(model, trust_remote_code=False)
    except Exception as error:
        # Its text can hold a proxy's password or a signed URL.
        raise LinkerError(
            f"Cannot get the model {model}: it is no folder, the Hugging Face cache has no usable copy, and "
            f"fetching one failed ({type(error).__name__}). Check the name and run once with the network and "
            "without HF_HUB_OFFLINE, or give --meaning-model a folder. A model that needs code of its own "
            "is never run."
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """The libraries report on loading through logs and warnings, which would break into the progress bar."""
    disabled = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(disabled)
