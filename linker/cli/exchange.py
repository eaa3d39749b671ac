"""`linker export` and `import`."""

from pathlib import Path
from typing import Annotated

import typer

from linker.cli.options import RequiredStore
from linker.cli.terminal import TerminalProgress, say
from linker.errors import LinkerError
from linker.vocabulary import linkset_graph

PredicateOption = Annotated[
    str | None,
    typer.Option(metavar="P", help="Write this in place of owl:sameAs, such as skos:exactMatch."),
]


def export(
    linkset: Annotated[str, typer.Argument(metavar="LINKSET", help="The linkset's name.")],
    store: RequiredStore,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The file; - is standard output.")
    ] = Path("-"),
    format_name: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="ntriples, turtle, trig, alignment, sssom or csv. By default, the extension tells.",
        ),
    ] = None,
    predicate: PredicateOption = None,
) -> None:
    """Write a linkset to a file."""
    from linker.formats.output import check_output, place_name
    from linker.formats.predicates import resolve_predicate
    from linker.formats.writing import PLAIN_FORMATS, Export, choose_format
    from linker.store.database import Database
    from linker.store.linksets import read_links, read_scored_links, read_summary
    from linker.store.querying import known_prefixes

    check_output(output, [])
    chosen = choose_format(output, format_name)
    with Database.open(store) as database:
        role = resolve_predicate(predicate, known_prefixes(database))
        links = (read_links if chosen in PLAIN_FORMATS else read_scored_links)(database, linkset)
        Export(database, linkset, read_summary(database, linkset), links, role).write(output, chosen)
    say(f"{count_links(links.height)} written to {place_name(output)}.")


def import_links(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The linkset's name in the store.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Links in any format that export writes.")],
    store: RequiredStore,
    source: Annotated[str | None, typer.Option(metavar="DATASET", help="The source in the store.")] = None,
    target: Annotated[str | None, typer.Option(metavar="DATASET", help="The target in the store.")] = None,
    predicate: Annotated[
        str | None, typer.Option(metavar="P", help="Read this as a link too, such as skos:closeMatch.")
    ] = None,
) -> None:
    """Read a file of links as a linkset, in place of any of that name."""
    from linker.formats.predicates import resolve_predicate
    from linker.formats.reading import read_link_file
    from linker.importing import import_linkset
    from linker.store.catalog import check_name
    from linker.store.database import Database

    check_name(name)
    sides = [side for side in (source, target) if side is not None]
    if len(sides) == 1:
        raise LinkerError("--source and --target go together. Give both or neither.")
    with TerminalProgress() as progress:
        found = read_link_file(file, progress, resolve_predicate(predicate, {}))
        if found.links.is_empty():
            progress.warn(f"{file} holds no links. If they have another predicate, give it with --predicate.")
        with Database.open(store, create=True) as database:
            import_linkset(database, name, found, sides, progress)
    left_out = f" Rejected pairs left out: {found.rejections.height:,}." if found.rejections.height else ""
    say(f"{count_links(found.links.height)} imported into <{linkset_graph(name)}>.{left_out}")


def count_links(count: int) -> str:
    return f"{count:,} {'link' if count == 1 else 'links'}"
