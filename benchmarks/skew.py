"""Time the linker on lopsided data, at a quarter of full size and at full size.

python -m benchmarks.skew [CASE ...]
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

from benchmarks.tasks import measure_process
from linker.core.vocabulary import OWL, OWL_SAME_AS, RDF_TYPE

# The lines of one side, from that side's name and the share of the full size.
Case = Callable[[str, float], Iterator[str]]


def _word(number: int) -> str:
    return "".join(chr(97 + int(digit, 16)) for digit in f"{number * 2654435761 % 2**32:08x}")


def _people(side: str, size: int) -> Iterator[str]:
    for number in range(size):
        yield f"<urn:{side}:{number}> <{RDF_TYPE}> <urn:Person>"
        yield f'<urn:{side}:{number}> <urn:name> "{_word(number)} {_word(number + 10**8)}"'


def shared_value(side: str, share: float) -> Iterator[str]:
    """100,000 instances a side share one value."""
    size = int(100_000 * share)
    yield from _people(side, size)
    yield from (f'<urn:{side}:{number}> <urn:country> "Ruritania"' for number in range(size))


def hub(side: str, share: float) -> Iterator[str]:
    """One instance a side has a million incoming edges."""
    yield from _people(side, 1_000)
    yield from (
        f"<urn:{side}:fan{number}> <urn:likes> <urn:{side}:0>" for number in range(int(10**6 * share))
    )


def long_literal(side: str, share: float) -> Iterator[str]:
    """One instance a side has a literal of 1 MB."""
    yield from _people(side, 1_000)
    yield f'<urn:{side}:0> <urn:story> "{" ".join(map(_word, range(int(2**20 * share) // 9)))}"'


def chain(side: str, share: float) -> Iterator[str]:
    """A chain of 10,000 owl:sameAs joins a source to a target."""
    yield from _people(side, 1_000)
    if side == "source":
        nodes = ["source:0", *(f"step:{number}" for number in range(int(10_000 * share) - 1)), "target:0"]
        yield from (f"<urn:{one}> <{OWL_SAME_AS}> <urn:{other}>" for one, other in pairwise(nodes))


def proved(side: str, share: float) -> Iterator[str]:
    """An inverse-functional role proves 100,000 pairs."""
    size = int(100_000 * share)
    yield f"<urn:passport> <{RDF_TYPE}> <{OWL}InverseFunctionalProperty>"
    yield from _people(side, size)
    yield from (f'<urn:{side}:{number}> <urn:passport> "P{number + 1}"' for number in range(size))


CASES: dict[str, Case] = {case.__name__: case for case in (shared_value, hub, long_literal, chain, proved)}


def run(case: Case, share: float) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        source, target, output = (Path(scratch) / f"{name}.nt" for name in ("source", "target", "links"))
        for path in (source, target):
            with path.open("w") as file:
                file.writelines(f"{line} .\n" for line in case(path.stem, share))
        command = ["-m", "linker", "link", source, target, "--class", "Person", "-o", output]
        seconds, peak_bytes = measure_process([sys.executable, *map(str, command)])
        return f"{len(output.read_text().splitlines()):,} links, {seconds:.1f} s, {peak_bytes / 1e6:,.0f} MB"


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"There is no case {min(unknown)}. Choose from: {', '.join(CASES)}.")
    print("| Case | A quarter | Full size |\n| --- | --- | --- |")
    for name in sys.argv[1:] or CASES:
        print(f"| {CASES[name].__doc__} | {run(CASES[name], 0.25)} | {run(CASES[name], 1)} |", flush=True)
