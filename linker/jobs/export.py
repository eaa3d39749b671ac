"""Write a stored linkset to a file."""

from pathlib import Path

from linker.core.output import check_output
from linker.formats.predicates import resolve_predicate
from linker.formats.writing import PLAIN_FORMATS, Export, choose_format
from linker.store.database import Database
from linker.store.linksets.records import read_links, read_scored_links, read_summary
from linker.store.querying import known_prefixes


def export(store: Path, linkset: str, output: Path, format_name: str | None, predicate: str | None) -> int:
    """Returns the number of links written."""
    check_output(output, [])
    chosen = choose_format(output, format_name)
    with Database.open(store) as database:
        role = resolve_predicate(predicate, known_prefixes(database))
        links = (read_links if chosen in PLAIN_FORMATS else read_scored_links)(database, linkset)
        Export(database, linkset, read_summary(database, linkset), links, role).write(output, chosen)
    return links.height
