"""Time the copy of an endpoint's graph into a store in memory."""

import argparse
import sys
import time
from collections.abc import Sequence

from pyoxigraph import NamedNode, Store

from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.sources.opening import existing_origin
from linker.sources.origins import Reading


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.copying", description=__doc__)
    parser.add_argument("url", help="the endpoint")
    parser.add_argument("--graph", metavar="IRI", help="its graph")
    options = parser.parse_args(arguments)
    store = Store()
    started = time.perf_counter()
    try:
        origin = existing_origin(options.url, Reading(options.graph))
        origin.load(store, NamedNode("urn:linker:copy"), Progress())
    except LinkerError as error:
        sys.exit(str(error))
    print(f"{len(store):,} triples in {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
