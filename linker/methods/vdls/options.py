"""The paper's parameters, and where the word embeddings come from."""

from pydantic import Field

from linker.matching.contract import Options


class VdlsOptions(Options):
    own_name: bool = Field(True, description="α1: a document has the words of the instance's IRI.")
    literals: bool = Field(True, description="α2: a document has the words of the instance's literals.")
    neighbour_names: bool = Field(True, description="α3: a document has the words of its neighbours' IRIs.")
    neighbours: bool = Field(True, description="α: a document has its neighbours' descriptions too.")
    blank_depth: int = Field(2, ge=0, le=10, description="k: the most blank nodes that a path goes through.")
    infrequency: float = Field(
        0.1, ge=0, le=1, description="γ: the least infrequency of a word that finds candidates."
    )
    common_words: int = Field(
        2, ge=1, le=1_000, description="β: how many infrequent words a candidate pair shares at least."
    )
    nearest: int = Field(
        5, ge=1, le=1_000, description="Not in the paper: the most candidates kept for each instance."
    )
    model: str = Field(
        "Xenova/all-MiniLM-L6-v2",
        min_length=1,
        description="A Hugging Face model with onnx/model.onnx and tokenizer.json.",
    )
    vectors: str | None = Field(
        None, min_length=1, description="A FastText or GloVe text file, to use in place of the model."
    )
