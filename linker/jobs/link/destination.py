"""Where a run's links go."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from linker.core.output import check_output
from linker.formats.writing import choose_format
from linker.store import catalog


@dataclass(frozen=True)
class Destination:
    store: Path | None = None
    linkset: str | None = None
    output: Path | None = None
    # Written to `output` in place of owl:sameAs.
    predicate: str | None = None

    def check(self, inputs: Sequence[object]) -> None:
        """Raise now what writing would raise after the long work."""
        if self.linkset is not None:
            catalog.check_name(self.linkset)
        if self.output is not None:
            check_output(self.output, inputs)
            choose_format(self.output)

    @property
    def format_name(self) -> str | None:
        return None if self.output is None else choose_format(self.output)
