"""Detecting placeholder values, such as "unknown" or "0000", in properties that should identify a thing.

A value proves equality only if it is no known placeholder and few things in each dataset share it.
"""

from collections.abc import Iterable, Mapping
from functools import reduce

import polars as pl
from pyoxigraph import NamedNode

from linker.core.vocabulary import OWL_SAME_AS, local_name
from linker.reasoning.proofs.facts import Facts, iri
from linker.reasoning.proofs.rules import Rule
from linker.store import terms

# A dataset may well describe a thing twice or three times. Beyond that a placeholder is the likelier
# cause, and n things a side would make n * n wrong links.
MOST_DUPLICATES = 3

# Matched against a value's letters and digits, in lower case.
_FILLER = (
    "^(0*|x+|9{7,}|na|nan|nil|none|null|tba|tbd|unknown|undefined|unspecified|missing|empty"
    "|not(available|applicable|known|given|provided|specified)"
    # foaf:mbox_sha1sum of "" and of "mailto:".
    "|da39a3ee5e6b4b0d3255bfef95601890afd80709|08445a31a78661b5c746feff39a9db6e4e2cc5cf)$"
)
_EXAMPLES = 3
_EXAMPLE_LENGTH = 80


def examples(values: Iterable[str]) -> str:
    """The first few of `values`, for a warning."""
    ordered = sorted({"a blank node" if value.startswith("_:") else value for value in values})
    shown = [
        value if len(value) <= _EXAMPLE_LENGTH else value[:_EXAMPLE_LENGTH] + "…"
        for value in ordered[:_EXAMPLES]
    ]
    return ", ".join(shown) + (f" and {len(ordered) - _EXAMPLES:,} more" if len(ordered) > _EXAMPLES else "")


def identifying_facts(
    rule: Rule, parts: list[pl.DataFrame], aliases: Mapping[str, str], warnings: list[str]
) -> list[pl.DataFrame]:
    """The facts of each part of the rule's key, less placeholders. `aliases` of one thing count once."""
    roles = " + ".join(local_name(direction.role) for direction in rule.key)
    parts = [part.with_columns(filler=_is_filler(pl.col("value"))) for part in parts]
    fillers = pl.concat(parts).filter("filler").filter(pl.col("member").n_unique().over("value") > 1)
    if not fillers.is_empty():
        warnings.append(f"Placeholders on {roles} prove nothing: {examples(fillers['value'])}.")
    parts = [part.filter(~pl.col("filler")).drop("filler") for part in parts]
    crowds = _crowds(parts, aliases)
    if crowds.is_empty():
        return parts
    values = [f"value{place}" for place in range(len(parts))]
    keys = crowds.select(pl.concat_str(values, separator=" + ")).to_series().unique()
    warnings.append(_crowd_warning(roles, keys))
    barred = _whole_keys(parts).join(crowds, on=values, how="semi")
    return [
        part.join(barred, left_on=["member", "value"], right_on=["member", value], how="anti")
        for part, value in zip(parts, values, strict=True)
    ]


def stated_equalities(facts: Facts, warnings: list[str]) -> pl.DataFrame:
    """subject, object: owl:sameAs, except to placeholders and to undescribed IRIs with many subjects."""
    stated = facts.between_nodes(OWL_SAME_AS).filter(
        pl.col("subject") != pl.col("object"), ~_is_filler(pl.col("object"))
    )
    crowded = _crowds([stated.rename({"subject": "member", "object": "value"})], {})
    hubs = crowded.filter(terms.is_iri(pl.col("value0"))).select("value0", iri=iri(pl.col("value0"))).unique()
    fillers = [
        hub
        for hub, name in hubs.iter_rows()
        if facts.everything.select_terms("any-role-of", node=NamedNode(name)).is_empty()
    ]
    if fillers:
        warnings.append(_crowd_warning("owl:sameAs", fillers))
    return stated.filter(~pl.col("object").is_in(fillers)).select("subject", "object").unique().sort(pl.all())


def _is_filler(value: pl.Expr) -> pl.Expr:
    # An address is judged without its scheme: <mailto:> is as empty as "".
    text = terms.plain(value).str.to_lowercase().str.replace(r"^(mailto|tel|https?):", "")
    return ~terms.is_blank(value) & text.str.replace_all(r"[^\p{L}\p{N}]", "").str.contains(_FILLER)


def _whole_keys(parts: list[pl.DataFrame]) -> pl.DataFrame:
    """member, side, value0, value1...: each combination of a member's values."""
    columns = [
        part.select("member", "side", pl.col("value").alias(f"value{place}"))
        for place, part in enumerate(parts)
    ]
    return reduce(lambda keys, part: keys.join(part, on=["member", "side"]), columns)


def _crowds(parts: list[pl.DataFrame], aliases: Mapping[str, str]) -> pl.DataFrame:
    """The keys that more than `MOST_DUPLICATES` things of one dataset share."""
    things = _whole_keys(parts).with_columns(pl.col("member").replace(aliases)).unique()
    return things.group_by(pl.exclude("member")).len().filter(pl.col("len") > MOST_DUPLICATES)


def _crowd_warning(roles: str, values: Iterable[str]) -> str:
    return (
        f"Values that would merge more than {MOST_DUPLICATES} things of one dataset through {roles} "
        f"are taken for placeholders and prove nothing: {examples(values)}."
    )
