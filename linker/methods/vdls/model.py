"""Word embeddings from a pretrained model on Hugging Face, run by ONNX Runtime."""

from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np
import polars as pl

from linker.core.errors import LinkerError
from linker.core.progress import Progress

# Not the quantized model: it scales by the range of the whole batch, so a word's vector would vary.
_FILES = ("onnx/model.onnx", "tokenizer.json")
_EXTRA = ("huggingface_hub", "onnxruntime", "tokenizers")
_OTHER_WAY = "or name a FastText or GloVe text file with --set vectors=FILE."
_WORDS_AT_ONCE = 128
# Longer runs of letters are codes or sequences, not words.
_WORD = r"^[a-z]{1,40}$"


class Model:
    def __init__(self, name: str) -> None:
        if not all(map(find_spec, _EXTRA)):
            raise LinkerError(
                "The vdls method needs word embeddings, and the packages that run its model are missing. "
                f"Run pip install '.[embeddings]' in rdf-linker's folder, {_OTHER_WAY}"
            )
        import onnxruntime
        from tokenizers import Tokenizer

        network, tokenizer = (_fetch(name, file) for file in _FILES)
        settings = onnxruntime.SessionOptions()
        settings.add_session_config_entry("session.intra_op.allow_spinning", "0")
        try:
            self._session = onnxruntime.InferenceSession(network, settings, ["CPUExecutionProvider"])
            loaded: Any = Tokenizer.from_file(tokenizer)
            # Tokenizers 1.0 added this step, and the extra `meaning` still needs an older release.
            self._tokenizer = loaded.compile() if hasattr(loaded, "compile") else loaded
            self._dimensions = self._run(np.array([self._tokens("word")])).shape[1]
        except Exception as error:  # Neither library has an error class of its own to catch.
            raise LinkerError(
                f"Cannot run the model {name}: {error}. Delete it from the Hugging Face cache if it is "
                f"damaged, choose a text encoder with --set model=NAME, {_OTHER_WAY}"
            ) from error

    def embed(self, words: pl.Series, progress: Progress) -> np.ndarray:
        """A row a word. Numbers and codes get zeros: the model finds any two of them alike."""
        table = words.to_frame("word").with_row_index().filter(pl.col("word").str.contains(_WORD))
        tokens = pl.Series([self._tokens(word) for word in table["word"]], dtype=pl.List(pl.Int64))
        # Words of one length need no padding, so none is affected by the others in its batch.
        groups = table.with_columns(tokens=tokens, length=tokens.list.len()).partition_by("length")
        batches = [batch for group in groups for batch in group.iter_slices(_WORDS_AT_ONCE)]
        vectors = np.zeros((len(words), self._dimensions), np.float32)
        for batch in progress.track("Embedding words", batches):
            vectors[batch["index"].to_numpy()] = self._run(np.array(batch["tokens"].to_list()))
        return vectors

    def _tokens(self, word: str) -> list[int]:
        encoding = self._tokenizer.encode(word)
        return [token for token, real in zip(encoding.ids, encoding.attention_mask, strict=True) if real]

    def _run(self, tokens: np.ndarray) -> np.ndarray:
        """The mean of the tokens' last hidden states."""
        inputs = {
            "input_ids": tokens,
            "attention_mask": np.ones_like(tokens),
            "token_type_ids": np.zeros_like(tokens),
        }
        wanted = {given.name: inputs[given.name] for given in self._session.get_inputs()}
        return np.asarray(self._session.run(None, wanted)[0].mean(axis=1))


def _fetch(name: str, file: str) -> str:
    """The path of a model's file. Only one that is not in the cache is asked of the network."""
    from huggingface_hub import hf_hub_download

    try:
        with suppress(FileNotFoundError):
            return hf_hub_download(name, file, local_files_only=True)
        return hf_hub_download(name, file)
    except Exception as error:  # The hub also lets through the errors of its HTTP and storage clients.
        # Their text can hold a proxy's password or a signed URL.
        raise LinkerError(
            f"Cannot get {file} of the model {name}: it is not in the Hugging Face cache, and the download "
            f"failed ({type(error).__name__}). Check the name and run once with the network and without "
            f"HF_HUB_OFFLINE, {_OTHER_WAY}"
        ) from None
