"""`linker explain`."""

from typing import TYPE_CHECKING, Annotated

import typer

from linker.cli.options import RequiredStore
from linker.cli.terminal import TerminalProgress, printable
from linker.vocabulary import without_namespaces

if TYPE_CHECKING:
    from linker.explanation import Explanation


def explain(
    linkset: Annotated[str, typer.Argument(metavar="LINKSET", help="The linkset's name.")],
    source: Annotated[str, typer.Argument(metavar="A", help="A source instance: an IRI or a prefixed name.")],
    target: Annotated[str, typer.Argument(metavar="B", help="A target instance.")],
    store: RequiredStore,
) -> None:
    """Show the evidence for and against a pair, linked or not."""
    from linker import explanation
    from linker.store.database import Database

    with Database.open(store) as database, TerminalProgress() as progress:
        found = explanation.explain(database, linkset, source, target, progress)
    print("\n".join(map(printable, _lines(found))))


def _lines(found: "Explanation") -> list[str]:
    remark = f" ({found.remark})" if found.remark else ""
    lines = [
        f"source  {found.source}",
        f"target  {found.target}",
        f"{found.status}{remark}, score {found.score:.3f}",
    ]
    if found.rule:
        lines += ["", f"Proof, by {found.rule}:", *(f"  {premise}" for premise in found.premises)]
    if found.pieces:
        lines += ["", f"Evidence of the method {found.method}. Contributions are {found.contribution_unit}."]
    for piece in found.pieces:
        similarity = "" if piece.similarity is None else f"similarity {piece.similarity:.2f}"
        lines += [
            f"{piece.contribution:+8.2f}  {similarity}",
            f"{'':10}{without_namespaces(piece.source_path)}: {piece.source_value or '(none)'}",
            f"{'':10}{without_namespaces(piece.target_path)}: {piece.target_value or '(none)'}",
        ]
    if rival := found.runner_up:
        role = "Runner-up" if rival.score <= found.score else "A better pair"
        return [*lines, "", f"{role}, score {rival.score:.3f}: {rival.source}  {rival.target}"]
    return [*lines, "", "No other candidate wants either instance."]
