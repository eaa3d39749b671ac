"""Loading a file or a folder of RDF into one graph of a store."""

import gzip
import re
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat, Store, parse

from linker.errors import LinkerError
from linker.progress import Progress


def load_files(
    path: Path,
    store: Store,
    graph: NamedNode,
    *,
    only_graph: str | None = None,
    strict: bool = False,
    progress: Progress,
) -> dict[str, str]:
    """Load a file or a folder into the empty `graph`, and return the prefixes that the files declare."""
    prefixes: dict[str, str] = {}
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        try:
            data = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
            syntax = RdfFormat.RDF_XML if data.startswith(b"<?xml") else RdfFormat.TRIG
            data = re.sub(rb"^(<\?xml[^>]*)windows-1252", rb"\1UTF-8", data)
            quads = parse(
                data, syntax, base_iri="http://relative.invalid/", lenient=not strict, rename_blank_nodes=True
            )
            store.bulk_extend(
                Quad(quad.subject, quad.predicate, quad.object, graph)
                for quad in quads
                if only_graph is None or quad.graph_name == NamedNode(only_graph)
            )
        except (OSError, SyntaxError) as error:
            raise LinkerError(f"Cannot read {file}: {error}") from error
        prefixes |= quads.prefixes
    return prefixes
