"""The paths that hold names, and which of them are alternatives: a label, its synonyms, a name in the IRI."""

import re
from dataclasses import dataclass

import polars as pl

from linker.descriptions.housekeeping import bare_name
from linker.methods.auto import constants
from linker.methods.auto.representation.space import Side, Space

# RDFS, SKOS, OBO, GeoNames and schema.org call their names for the whole thing so.
_LABEL = re.compile(
    r".*(label|synonyms?)|(alt|alternate|alternative|other)(name|title)s?|alias(es)?|nameiniri"
)


@dataclass(frozen=True)
class NamePaths:
    # The own paths whose values are short, distinctive text.
    all: frozenset[int]
    # Those that their vocabulary calls labels, and those that give an instance several values.
    labels: frozenset[int]
    several: frozenset[int]


def name_paths(space: Space, side: Side) -> NamePaths:
    facts = (
        side.facts_on([path for path in side.own_paths if path not in side.kinds])
        .filter(pl.col("term") < len(space.texts))
        .unique()
    )
    text = pl.col("text")
    terms = space.texts.to_frame("text").select(
        words=text.str.count_matches(" ", literal=True) + 1, wordy=text.str.contains(r"\p{L}{2}|\p{Han}")
    )
    paths = (
        facts.hstack(terms[facts["term"]])
        .group_by("path")
        .agg(
            pl.col("words", "wordy").mean(),
            distinct=pl.col("term").n_unique() / pl.len(),
            single=pl.col("instance").n_unique() / pl.len(),
        )
        .filter(pl.col("words") < constants.SPELLED_WORDS / 2, pl.col("wordy") > constants.MOST)
    )
    labels = frozenset(
        number
        for number in paths["path"]
        if len(path := side.paths[number]) == 1 and _LABEL.fullmatch(bare_name(path[0]))
    )
    names = labels | set(paths.filter(pl.col("distinct") > constants.MOST)["path"])
    return NamePaths(names, labels, names & set(paths.filter(pl.col("single") < constants.SAME)["path"]))
