"""The pairs to start learning from. Where chance explains all agreement, there are none."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from linker.cardinality import Cardinality
from linker.matching.auto import constants
from linker.matching.auto.alignment import declared_pairs
from linker.matching.auto.comparison import Comparison
from linker.matching.auto.names import NamePaths
from linker.matching.auto.search import Search
from linker.matching.auto.shared_keys import key_matches
from linker.matching.auto.similar_records import similar_records
from linker.matching.auto.space import Space
from linker.matching.auto.tokens import Kind
from linker.matching.contract import PAIR, Task
from linker.matching.selection import free


@dataclass(frozen=True)
class Seeds:
    # All of them show which paths correspond. Learning starts from the clearest.
    all: pl.DataFrame
    clearest: pl.DataFrame
    # Every pair that shares the value of a key, also where another key gives it a rival.
    keyed: pl.DataFrame


def find_seeds(task: Task, search: Search, general: Comparison, names: list[NamePaths]) -> Seeds:
    """Known pairs come first, then those that share a key, then records that are alike."""
    space = general.space
    similar = similar_records(search, general, task.cardinality is Cardinality.MANY_TO_MANY)
    keyed = key_matches(space)
    if keyed.is_empty() and similar.is_empty() and not _names_compare(space, names):
        # Running numbers agree between any two lists. Failing all else, one name for both vouches for them.
        keyed = key_matches(space, trusted=declared_pairs(space, task.schema))
    # Where keys disagree, those that more pairs bear out win.
    winning = keyed.filter(pl.col("support").rank("max", descending=True).over(end) == 1 for end in PAIR)
    sure = _extended(task, task.seeds, winning)
    return Seeds(_extended(task, sure, similar), _extended(task, sure, similar.filter("clearest")), keyed)


def _extended(task: Task, seeds: pl.DataFrame, more: pl.DataFrame) -> pl.DataFrame:
    unrivalled = free(task.allowed(more.select(PAIR)), seeds, Cardinality.ONE_TO_ONE)
    return pl.concat([seeds, unrivalled]).unique().sort(PAIR)


def _names_compare(space: Space, names: list[NamePaths]) -> bool:
    """Whether both sides have names from one stock of words, so that true pairs would share theirs."""
    words = space.tokens_of([Kind.WORD])
    source, target = (
        np.unique(words[side.facts_on(sorted(own.all))["term"].unique().to_numpy()].indices)
        for side, own in zip(space.sides, names, strict=True)
    )
    return len(np.intersect1d(source, target)) > constants.LEAST_AGREEMENT * min(len(source), len(target))
