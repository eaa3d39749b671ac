"""Add facts that say nothing about identity to the instances of one side."""

import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from benchmarks.graphs import OBJECT, ROLE, SUBJECT, Side
from linker.core.vocabulary import DCTERMS, RDFS, SKOS, XSD, local_name
from linker.store import terms

_ADDED = "http://added.example/"
_EDITORS = ["Ada Whitlock", "Bruno Keller", "Chen Yu", "Dalia Haddad", "Erik Lund", "import script"]
_LICENCES = [f"<https://creativecommons.org/licenses/{kind}/4.0/>" for kind in ("by", "by-sa")]
_LANGUAGES = ["de", "es", "fi", "it", "nl", "pl"]
_MOST_SYNONYMS = 5
# The best first.
_LABEL_NAMES = ("preflabel", "label", "name", "title")


def with_own_columns(side: Side, name: str, chance: random.Random) -> Side:
    """Numbers, dates and words, under properties that only the side called `name` has."""
    categories = [_word(chance) for _ in range(12)]
    makers: list[Callable[[], str]] = [
        lambda: f'"{chance.randrange(1000)}"^^<{XSD}integer>',
        lambda: f'"{chance.uniform(1, 5000):.2f}"',
        lambda: f'"{_day(chance, 1950, 70)}"^^<{XSD}date>',
        lambda: f'"{chance.choice(categories)}"',
        lambda: f'"{_phrase(chance)}"',
    ]
    return _with_columns(side, {f"{_ADDED}{name}/{_word(chance)}": make for make in makers})


def with_housekeeping(side: Side, chance: random.Random) -> Side:
    """Both sides get the same properties and draw on the same values, so some agree by chance."""
    # Records are created in batches, and edited one at a time.
    batches = [f"2019-{month:02}-01" for month in range(1, 13)]
    columns: dict[str, Callable[[], str]] = {
        DCTERMS + "creator": lambda: f'"{chance.choice(_EDITORS)}"',
        DCTERMS + "license": lambda: chance.choice(_LICENCES),
        DCTERMS + "created": lambda: f'"{chance.choice(batches)}"^^<{XSD}date>',
        DCTERMS + "modified": lambda: f'"{_day(chance, 2020, 4)}"^^<{XSD}date>',
        _ADDED + "last_updated": lambda: f'"{_day(chance, 2024, 1)}"',
        _ADDED + "entered_by": lambda: f'"{chance.choice(_EDITORS)}"',
        _ADDED + "status": lambda: '"Published after review by the editorial office"',
    }
    return _with_columns(side, columns)


def with_synonyms(side: Side, chance: random.Random) -> Side:
    """Made-up names, half of them in other languages, on the side's label property and on skos:altLabel."""
    roles = [_label_role(side), f"<{SKOS}altLabel>"]

    def synonym() -> str:
        tag = f"@{chance.choice(_LANGUAGES)}" if chance.random() < 0.5 else ""
        return f'"{_phrase(chance).capitalize()}"{tag}'

    return _with_rows(
        side,
        (
            (instance, chance.choice(roles), synonym())
            for instance in sorted(side.instances)
            for _ in range(chance.randint(0, _MOST_SYNONYMS))
        ),
    )


def _label_role(side: Side) -> str:
    """The property called a label, name or title; else the one with most distinct short texts."""
    text = terms.plain(OBJECT)
    texts = side.triples.filter(SUBJECT.is_in(side.instances), terms.is_literal(OBJECT))
    texts = texts.filter(text.str.contains(r"\p{L}{3}"), text.str.len_chars() <= 100)
    roles: list[str] = list(
        texts.group_by(ROLE).agg(-OBJECT.n_unique().cast(pl.Int64)).sort(OBJECT, ROLE)["role"]
    )
    called = [
        role for name in _LABEL_NAMES for role in roles if local_name(role[1:-1]).lower().endswith(name)
    ]
    return [*called, *roles, f"<{RDFS}label>"][0]


def _with_columns(side: Side, columns: Mapping[str, Callable[[], str]]) -> Side:
    instances = sorted(side.instances)
    return _with_rows(
        side, ((one, f"<{role}>", make()) for role, make in columns.items() for one in instances)
    )


def _with_rows(side: Side, rows: Iterable[tuple[str, str, str]]) -> Side:
    added = pl.DataFrame(list(rows), side.triples.schema, orient="row")
    return replace(side, triples=pl.concat([side.triples, added]).unique().sort(pl.all()))


def _word(chance: random.Random) -> str:
    syllables = range(chance.randint(3, 4))
    return "".join(chance.choice("bdfgklmnprstvz") + chance.choice("aeiou") for _ in syllables)


def _phrase(chance: random.Random) -> str:
    return " ".join(_word(chance) for _ in range(chance.randint(1, 3)))


def _day(chance: random.Random, first_year: int, years: int) -> date:
    return date(first_year, 1, 1) + timedelta(chance.randrange(365 * years))
