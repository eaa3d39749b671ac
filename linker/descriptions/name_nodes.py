"""Nodes that are a name of another node: SKOS-XL labels and n-ary names.

Shape alone cannot tell a name from a book's only author, so the words of the vocabulary decide.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

import polars as pl

from linker.core.vocabulary import SKOS_XL, local_name

SUBJECT, ROLE, OBJECT = pl.col("subject"), pl.col("role"), pl.col("object")

# These match the local name of a role or a class, as lower-case words.
_NAME = re.compile(r"(names?|\b(appellation|nomen|synonym|alias|identified by|n)|^e35 title)$")
# A record label, a job title and a term of office are things.
_MAYBE_NAME = re.compile(r"\b(label|title|term|designation)s?$")
_NAME_OF = re.compile(r"\b((name|label|title|appellation) (of|for)|identifies)$")
_VALUE = re.compile(r"\b(value|text|string|literal|form|content|written rep)$")
_WHOLE_NAME = re.compile(r"^(has )?((full|display|formatted|pref) ?)?(name|label|title)$")
_NAME_PART = re.compile(r"\b(given|first|middle|family|last|prefix|suffix|initials?|part)$")
_FAMILY_NAME = re.compile(r"\b(family|last|sur) ?(name)?$")
_HOUSEKEEPING = re.compile(
    r"\b(created|modified|issued|updated|date|creator|contributor|by|source|status|licen[cs]e|rights|note"
    r"|comment|lang|language|script|type|id|identifier|notation|scheme|from|until|attributed to)$"
)
# A role leads to names only if this share of its objects have one owner. Things get shared.
_PRIVATE_SHARE = 0.9


def name_edges(edges: pl.DataFrame, literals: pl.DataFrame, types: pl.DataFrame) -> pl.DataFrame:
    """subject, role, object: from each owner to its name nodes. `^role` is one that points to the owner."""
    roles, text_roles, classes = edges["role"].unique(), literals["role"].unique(), types["type"].unique()
    is_backward = _matches(ROLE, roles, _NAME_OF)
    is_naming = _matches(ROLE, roles, _NAME, _MAYBE_NAME) | ROLE.str.starts_with("^")
    is_value = _matches(ROLE, text_roles, _VALUE)
    names = types.filter(_matches(pl.col("type"), classes, _NAME))["subject"]
    maybe_names = types.filter(_matches(pl.col("type"), classes, _MAYBE_NAME))["subject"]
    labels = xl_labels(edges, literals, types)
    valued = literals.filter(is_value, _has_letters())["subject"]

    # A name that its owner points to may point back as well.
    backward = edges.filter(is_backward).join(
        edges, left_on=["subject", "object"], right_on=["object", "subject"], how="anti"
    )
    forward = edges.filter(~is_backward).select(SUBJECT, ROLE, OBJECT)
    possible = pl.concat([forward, backward.select(subject=OBJECT, role="^" + ROLE, object=SUBJECT)])
    possible = possible.filter(
        is_naming | _is_in(pl.concat([names, maybe_names, labels, valued])), ~SUBJECT.is_in(labels.implode())
    )
    if possible.is_empty():
        return possible
    texts = _texts(literals.filter(SUBJECT.is_in(possible["object"].implode())))
    is_wording = _matches(ROLE, text_roles, _VALUE, _NAME, _MAYBE_NAME, _NAME_PART)
    says_more = [
        texts.filter(~is_wording)["subject"],
        forward.filter(~_matches(ROLE, roles, _HOUSEKEEPING))["subject"],
    ]
    shared = forward.filter(OBJECT.is_duplicated())["object"]
    is_private = ~_is_in(shared) & ((~_is_in(shared)).mean().over("role") >= _PRIVATE_SHARE)
    named = literals.filter(_matches(ROLE, text_roles, _NAME, _MAYBE_NAME))["subject"]
    is_called_a_name = (
        is_naming
        & (_is_in(maybe_names) | ~_is_in(types["subject"]))
        & (_matches(ROLE, roles, _NAME) | ~SUBJECT.is_in(named.implode()))
    )
    bare_values = literals.filter(_matches(ROLE, text_roles, re.compile("^value$")), SUBJECT.is_unique())
    holds_text = _is_in(valued) & (is_naming | _is_in(maybe_names) | _is_in(bare_values["subject"]))
    found = possible.filter(
        _is_in(texts["subject"]),
        _is_in(labels)
        | (is_naming & _is_in(names))
        | (is_private & ~_is_in(pl.concat(says_more)) & (_is_in(names) | holds_text | is_called_a_name)),
    )
    # What one name says of another, such as its earlier spelling, does not make it an owner.
    return found.filter(~SUBJECT.is_in(found["object"].implode()))


def xl_labels(edges: pl.DataFrame, literals: pl.DataFrame, types: pl.DataFrame) -> pl.Series:
    """SKOS-XL labels, whether they have an owner or not."""
    roles = [SKOS_XL + name for name in ("prefLabel", "altLabel", "hiddenLabel")]
    return pl.concat(
        [
            types.filter(pl.col("type") == SKOS_XL + "Label")["subject"],
            literals.filter(ROLE.eq(SKOS_XL + "literalForm"))["subject"],
            edges.filter(ROLE.is_in(roles))["object"],
        ]
    ).unique()


def owners_names(named: pl.DataFrame, literals: pl.DataFrame) -> pl.DataFrame:
    """subject, role, value, language: the text at the end of the edges `named`, as the owners' own.

    The whole name goes on the role that led to its node. Its parts keep their roles, and are joined if the
    node does not give it whole.
    """
    texts = _texts(literals.filter(SUBJECT.is_in(named["object"].implode())))
    roles = texts["role"].unique()
    rank = (
        pl.when(_matches(ROLE, roles, _VALUE))
        .then(0)
        .when(_matches(ROLE, roles, _WHOLE_NAME) | (ROLE.n_unique().over("subject") == 1))
        .then(1)
    )
    texts = texts.with_columns(rank=rank)
    is_whole = (pl.col("rank") == pl.col("rank").min().over("subject")).fill_null(False)
    wholes = texts.filter(is_whole).select(SUBJECT, "value", "language")
    parts = texts.filter(~is_whole)
    is_unjoined = ~SUBJECT.is_in(wholes["subject"].implode())
    joined = (
        parts.filter(is_unjoined)
        .sort(_matches(ROLE, roles, _FAMILY_NAME), "role", "value")
        .group_by("subject", "language")
        .agg(pl.col("value").str.join(" "))
    )
    parts = parts.filter(is_unjoined | _matches(ROLE, roles, _NAME, _MAYBE_NAME, _NAME_PART))
    moved = [
        named.join(pl.concat([wholes, joined.select(wholes.columns)]), left_on="object", right_on="subject"),
        named.drop("role").join(parts, left_on="object", right_on="subject"),
    ]
    return pl.concat(table.select(SUBJECT, ROLE, "value", "language") for table in moved).unique()


def _texts(literals: pl.DataFrame) -> pl.DataFrame:
    """Without housekeeping. A name that is all digits, such as 1984, is on a role for a value or a name."""
    roles = literals["role"].unique()
    return literals.filter(
        ~_matches(ROLE, roles, _HOUSEKEEPING), _has_letters() | _matches(ROLE, roles, _VALUE, _WHOLE_NAME)
    )


def _has_letters() -> pl.Expr:
    return pl.col("value").str.contains(r"\p{L}") & ~pl.col("value").str.contains(r"^\d{4}-\d\d-\d\dT")


def _is_in(nodes: pl.Series) -> pl.Expr:
    return OBJECT.is_in(nodes.implode())


def _matches(column: pl.Expr, iris: Iterable[str], *patterns: re.Pattern[str]) -> pl.Expr:
    """Whether `column`, which holds some of `iris`, has a local name that matches one of `patterns`."""
    matching = [iri for iri in iris if any(pattern.search(_words(iri)) for pattern in patterns)]
    return column.is_in(pl.Series(matching, dtype=pl.String).implode())


@lru_cache(maxsize=2**16)
def _words(iri: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", local_name(iri)).lower().strip()
