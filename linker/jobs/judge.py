"""Give a verdict on one pair, or take it back."""

import getpass

from linker.core.vocabulary import expand
from linker.jobs.arguments import check_choice
from linker.store.database import Database
from linker.store.linksets.judging import record_verdict
from linker.store.linksets.verdicts import ACCEPT, REJECT, Pair, read_verdict
from linker.store.queries import named_node
from linker.store.querying import known_prefixes

_UNDO = "undo"


def judge(database: Database, linkset: str, pair: Pair, action: str, reviewer: str | None) -> bool:
    """The ends may be prefixed names. Returns whether the pair had a verdict before."""
    check_choice(action, "verdict", (ACCEPT, REJECT, _UNDO))
    prefixes = known_prefixes(database)
    one, other = (named_node(expand(text, prefixes)).value for text in pair)
    earlier = read_verdict(database, (one, other))
    record_verdict(
        database, linkset, one, other, None if action == _UNDO else action, reviewer_name(reviewer)
    )
    return earlier is not None


def reviewer_name(given: str | None) -> str:
    try:
        return given or getpass.getuser()
    except (KeyError, OSError):
        # A container's user may have no name.
        return ""
