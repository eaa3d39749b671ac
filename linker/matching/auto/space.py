"""Both datasets' descriptions as sets of tokens from one vocabulary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from scipy import sparse

from linker.descriptions.dataset import Dataset
from linker.descriptions.housekeeping import without_housekeeping
from linker.descriptions.paths import HOPS, TYPE, Description, Path, describe
from linker.descriptions.values import normalize
from linker.matching.auto import constants
from linker.matching.auto.tokens import Kind, tokenize
from linker.matching.contract import Task
from linker.matching.vectors import only_columns

# en-GB and en-US are one language.
_LANGUAGE = pl.col("language").str.extract("^([a-z]+)")


@dataclass(frozen=True)
class Side:
    dataset: Dataset
    paths: list[Path]
    # instance, path, term (a row of `Space.tokens`), value (as the data spells it), language
    facts: pl.DataFrame
    # instance, path, node: the other instances that an instance is related to.
    neighbours: pl.DataFrame

    @property
    def size(self) -> int:
        return self.dataset.instance_count

    def described(self) -> pl.Series:
        """The instances of which more is known than their classes."""
        return self.facts["instance"].filter(self.facts["path"] != self.paths.index((TYPE,))).unique()

    def facts_on(self, paths: Sequence[int]) -> pl.DataFrame:
        """instance, term."""
        return self.facts.select("instance", "path", "term").filter(pl.col("path").is_in(paths))

    def paths_within(self, steps: int) -> list[int]:
        return [number for number, path in enumerate(self.paths) if len(path) <= steps]

    def is_attribute(self, path: int, texts: pl.Series) -> bool:
        """Whether it gives an instance one value of its own: a short literal, or a node that is no category.

        `texts` are the terms that are not IRIs.
        """
        facts = self.facts_on([path]).unique()
        is_literal = len(self.paths[path]) == 1 and (facts["term"] < len(texts)).all()
        # Two accounts of one thing may well have no word in common.
        spaces = texts.gather(facts["term"]).str.count_matches(" ").to_numpy().mean() if is_literal else 0
        is_own = is_literal or facts["term"].n_unique() >= constants.MOST * len(facts)
        is_single = facts["instance"].n_unique() >= constants.SAME * len(facts)
        return is_own and is_single and path in self.own_paths and 2 * spaces < constants.SPELLED_WORDS

    @cached_property
    def own_paths(self) -> list[int]:
        """The paths to an instance's own values: not through another instance, nor far away."""
        to_instances = {self.paths[number] for number in self.neighbours["path"].unique()}
        return [
            number
            for number, path in enumerate(self.paths)
            if len(path) < HOPS and path[:-1] not in to_instances and path != (TYPE,)
        ]


class Space:
    def __init__(self, task: Task) -> None:
        datasets = (task.source, task.target)
        self.workers = task.workers
        descriptions = task.workers.map(_described, None, datasets)
        texts = [description.values for description in descriptions]
        iris = _common_iris([_iris(task, *side) for side in zip(datasets, descriptions, strict=True)])
        text_terms = pl.concat(table["key"] for table in texts).unique().sort()
        iri_terms = pl.concat(table["key"] for table in iris).unique().sort()
        self.tokens, self.kinds = tokenize(text_terms.extend_constant(None, len(iri_terms)))
        # The normal form of each term that is a text. The IRIs come after them.
        self.texts = text_terms
        self.source, self.target = (
            Side(
                dataset,
                [*description.paths, (TYPE,)],
                pl.concat(
                    [_with_terms(text, text_terms, 0), _with_terms(iri, iri_terms, len(text_terms))],
                    how="diagonal",
                ),
                description.nodes.filter(pl.col("node") < dataset.instance_count, pl.col("path") > 0),
            )
            for dataset, description, text, iri in zip(datasets, descriptions, texts, iris, strict=True)
        )

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.source, self.target

    @cached_property
    def kind_columns(self) -> np.ndarray:
        """A column for each `Kind`, with a 1 in the rows of its tokens."""
        return np.asarray(np.eye(len(Kind), dtype=np.float32)[self.kinds])

    def texts_of(self, terms: pl.Series) -> pl.Series:
        """The normal forms of `terms`. That of an IRI is empty."""
        return self.texts.extend_constant("", 1).gather(terms.clip(upper_bound=len(self.texts)))

    def tokens_of(self, kinds: Sequence[Kind]) -> sparse.csr_matrix:
        return only_columns(self.tokens, np.isin(self.kinds, kinds))

    def words(self) -> sparse.csr_matrix:
        """The words of each text, and each IRI as one word."""
        is_word = np.isin(self.kinds, [Kind.WORD, Kind.CODE])
        is_word[self.tokens[len(self.texts) :].indices] = True
        return only_columns(self.tokens, is_word)

    def languages(self, side: Side, paths: Sequence[int]) -> np.ndarray:
        """For each instance, a bit for each language of its values on `paths`. Untagged values are in all."""
        if not self._language_bits:
            return np.full(side.size, -1, dtype=np.int8)
        facts = side.facts.select("instance", "path", "language").filter(pl.col("path").is_in(paths))
        bits = _LANGUAGE.replace_strict(self._language_bits, default=-1, return_dtype=pl.Int64)
        masks = np.zeros(side.size, dtype=np.int64)
        np.bitwise_or.at(masks, facts["instance"].to_numpy(), facts.select(bits).to_series().to_numpy())
        return masks

    @cached_property
    def _language_bits(self) -> dict[str, int]:
        """Past 63 languages, some share a bit, and are compared as one."""
        tags = pl.concat(side.facts.select("language").unique() for side in self.sides)
        names = tags.select(_LANGUAGE).to_series().drop_nulls().unique().sort()
        return {name: 1 << number % 63 for number, name in enumerate(names)}


def _described(_: None, dataset: Dataset) -> Description:
    """With each value's normal form as its `key`."""
    description = describe(without_housekeeping(dataset))
    distinct = description.values["value"].unique()
    forms = pl.DataFrame({"value": distinct, "key": normalize(distinct)})
    values = description.values.join(forms.filter(pl.col("key").str.contains("[a-z0-9]")), on="value")
    return replace(description, values=values)


def _iris(task: Task, dataset: Dataset, description: Description) -> pl.DataFrame:
    """The IRIs that each instance leads to, its classes among them, by the name of their group of equals."""
    nodes = description.nodes.select(
        "instance", "path", value=dataset.nodes.gather(description.nodes["node"])
    )
    types = dataset.types.filter(pl.col("subject") < dataset.instance_count)
    classes = types["type"].unique().to_list()
    ancestry = pl.DataFrame(
        [(name, ancestor) for name in classes for ancestor in task.schema.superclasses(name)],
        {"type": pl.String, "value": pl.String},
        orient="row",
    )
    path = pl.lit(len(description.paths), pl.UInt32)
    types = types.join(ancestry, on="type").select(instance="subject", path=path, value="value")
    equals = task.proofs.representatives
    # A proved pair must not agree on its own IRI, or the model would learn nothing else from it.
    representative = pl.col("value").replace(equals["node"], equals["representative"])
    key = pl.when(pl.col("path") == 0).then("value").otherwise(representative)
    return pl.concat([nodes, types]).filter(~pl.col("value").str.starts_with("_:")).with_columns(key=key)


def _common_iris(sides: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """An IRI is a value if the other side uses it too, or uses most of the IRIs on its path."""
    kept = []
    for side, other in zip(sides, sides[::-1], strict=True):
        is_common = pl.col("key").is_in(other["key"].implode())
        kept.append(side.filter(is_common | (is_common.mean().over("path") >= 0.5)))
    return kept


def _with_terms(facts: pl.DataFrame, keys: pl.Series, first: int) -> pl.DataFrame:
    return facts.join(keys.to_frame().with_row_index("term", first), on="key").drop("key")
