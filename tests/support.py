"""What many tests need: small graphs written in Turtle, and the command."""

import subprocess
import sys
from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, Store

from linker.core.vocabulary import PREFIXES
from linker.store.view import GraphView

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "examples"

EX = "http://example.org/"
S = "http://source.example/"
T = "http://target.example/"
HEADER = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in {**PREFIXES, "": EX, "s": S, "t": T}.items())


def view(*documents):
    """Turtle documents, each in a graph of its own, queried as one. The prefixes are given."""
    store = Store()
    graphs = [f"urn:test:{number}" for number in range(len(documents))]
    for graph, turtle in zip(graphs, documents, strict=True):
        store.load(HEADER + turtle, RdfFormat.TURTLE, to_graph=NamedNode(graph))
    return GraphView(lambda: store, graphs)


def turtle_file(path, turtle):
    path.write_text(HEADER + turtle, encoding="utf-8")
    return path


def run_linker(*arguments, **options):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "linker", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)
