"""`linker verdict`."""

from enum import StrEnum
from typing import Annotated

import typer

from linker.cli.options import RequiredStore
from linker.cli.terminal import say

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
    from linker.jobs.judge import judge
    from linker.store.database import Database
    from linker.store.linksets.records import read_summary

    with Database.open(store, write=True) as database:
        had_verdict = judge(database, linkset, (source, target), action.value, reviewer)
        links = read_summary(database, linkset).links
    undone = "Verdict taken back" if had_verdict else "The pair had no verdict"
    say(f"{undone if action is Action.UNDO else f'{action.title()}ed'}. Links in {linkset}: {links:,}.")
