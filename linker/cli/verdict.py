"""`linker verdict`."""

import getpass
from enum import StrEnum
from typing import Annotated

import typer

from linker.cli.options import RequiredStore
from linker.cli.terminal import say
from linker.core.vocabulary import expand

ReviewerOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Who gives the verdict. By default, your login name.")
]


class Action(StrEnum):
    ACCEPT = "accept"
    REJECT = "reject"
    UNDO = "undo"


def verdict(
    linkset: Annotated[str, typer.Argument(metavar="LINKSET", help="The linkset's name.")],
    source: Annotated[str, typer.Argument(metavar="A", help="A source instance: an IRI or a prefixed name.")],
    target: Annotated[str, typer.Argument(metavar="B", help="A target instance.")],
    action: Annotated[
        Action, typer.Argument(metavar="accept|reject|undo", help="undo takes a verdict back.")
    ],
    store: RequiredStore,
    reviewer: ReviewerOption = None,
) -> None:
    """Accept or reject a pair, in this and every later run."""
    from linker.store.database import Database
    from linker.store.linksets.judging import record_verdict
    from linker.store.linksets.records import read_summary
    from linker.store.linksets.verdicts import read_verdict
    from linker.store.queries import named_node
    from linker.store.querying import known_prefixes

    with Database.open(store, write=True) as database:
        one, other = (named_node(expand(text, known_prefixes(database))).value for text in (source, target))
        earlier = read_verdict(database, (one, other))
        word = None if action is Action.UNDO else action.value
        record_verdict(database, linkset, one, other, word, reviewer_name(reviewer))
        links = read_summary(database, linkset).links
    undone = "Verdict taken back" if earlier else "The pair had no verdict"
    say(f"{f'{word.title()}ed' if word else undone}. Links in {linkset}: {links:,}.")


def reviewer_name(given: str | None) -> str:
    try:
        return given or getpass.getuser()
    except (KeyError, OSError):
        # A container's user may have no name.
        return ""
