"""What the nodes of a dataset are called, whatever its vocabulary."""

import re

import polars as pl

from linker.core.vocabulary import RDFS, local_name
from linker.descriptions.dataset import Dataset
from linker.descriptions.local_names import wordy_local_names
from linker.descriptions.paths import LONGEST_LABEL
from linker.reasoning.schema.ontology import Schema

# Patterns for a role's local name, in lower case and without punctuation.
_MAIN = r"(pref|preferred|full|display)?(label|name|title)"
_OTHER = r"(alt|alternate|alternative|hidden|variant|other)(label|name|title)s?|alias|synonym"
_GIVEN = r"(given|first|fore)names?"
_FAMILY = r"(family|last|sur)name"
_QUALIFIED = r".+(label|name|title)"

_ROLE, _VALUE = pl.col("role"), pl.col("value")


def names(dataset: Dataset, schema: Schema) -> pl.DataFrame:
    """subject, value: the names of each node that has any, the one to show first."""
    roles = pl.concat([dataset.literals["role"].unique(), dataset.edges["role"].unique()]).unique().to_list()

    def stated(pattern: str) -> pl.DataFrame:
        return _values(dataset, [role for role in roles if re.fullmatch(pattern, _spelling(role))])

    found = _ranked(
        stated(_MAIN),
        _full_names(stated(_GIVEN), stated(_FAMILY)),
        _values(dataset, sorted(schema.subroles(RDFS + "label"))),
        stated(_OTHER),
    )
    in_iris = wordy_local_names(dataset.nodes).with_columns(language=pl.lit(""))
    for fallback in (_most_telling(stated(_QUALIFIED)), _most_telling(_short_texts(dataset)), in_iris):
        found = pl.concat([found, _ranked(fallback.join(found, on="subject", how="anti"))])
    return found.sort("subject", maintain_order=True).unique(keep="first", maintain_order=True)


def _spelling(role: str) -> str:
    return re.sub(r"^has|[\W_]", "", local_name(role).lower())


def _values(dataset: Dataset, roles: list[str]) -> pl.DataFrame:
    """The literals of `roles`, also where a node stands between, as in SKOS-XL."""
    texts = dataset.literals.filter(_VALUE.str.contains(r"\p{L}")).drop("role")
    held = dataset.edges.filter(_ROLE.is_in(roles)).join(texts, left_on="object", right_on="subject")
    columns = ["subject", "role", "value", "language"]
    return pl.concat([dataset.literals.filter(_ROLE.is_in(roles)).select(columns), held.select(columns)])


def _full_names(given: pl.DataFrame, family: pl.DataFrame) -> pl.DataFrame:
    parts = given.join(family, on="subject", how="full", coalesce=True)
    full = pl.concat_str("value", "value_right", separator=" ", ignore_nulls=True)
    return parts.select("subject", value=full, language=pl.lit(""))


def _short_texts(dataset: Dataset) -> pl.DataFrame:
    return dataset.literals.filter(_VALUE.str.len_chars() <= LONGEST_LABEL, _VALUE.str.contains(r"\p{L}{2}"))


def _most_telling(literals: pl.DataFrame) -> pl.DataFrame:
    """Of each subject's roles, the one with most different values that read as words and not as codes."""
    variety = literals.group_by("role").agg(variety=_VALUE.filter(~_VALUE.str.contains(r"\d")).n_unique())
    order = variety.sort(-pl.col("variety").cast(pl.Int64), "role").with_row_index("place")
    place = pl.col("place")
    return literals.join(order, on="role").filter(place == place.min().over("subject"))


def _ranked(*tables: pl.DataFrame) -> pl.DataFrame:
    """By table; then without a language or in English; then in code-point order."""
    foreign = ~pl.col("language").fill_null("").str.contains("^$|^en(-|$)")
    return pl.concat(
        table.sort(foreign, _VALUE).select("subject", _VALUE.str.strip_chars()) for table in tables
    )
