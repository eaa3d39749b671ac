"""What a run gives back."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import polars as pl


class Status(StrEnum):
    """What became of a pair. `LINKED` are links. A check gives `PROVED` or one of the last three."""

    PROVED = "proved"
    ACCEPTED = "accepted"
    IDENTICAL = "identical"
    REVIEW = "review"
    CONFLICT = "conflict"
    SUPPORTED = "supported"
    DOUBTFUL = "doubtful"
    CONTRADICTED = "contradicted"


LINKED = (Status.PROVED, Status.ACCEPTED, Status.IDENTICAL, Status.SUPPORTED)
IS_LINK = pl.col("status").is_in([status.value for status in LINKED])
_WORST_FIRST = (Status.CONTRADICTED, Status.DOUBTFUL, Status.SUPPORTED)
# Sorts the links of a check, worst first.
SEVERITY = pl.col("status").replace_strict(
    {status.value: place for place, status in enumerate(_WORST_FIRST)}, default=len(_WORST_FIRST)
)
# Starts the source path of a piece of evidence whose two values cannot be true of one thing.
CONTRADICTION = "contradiction: "


@dataclass(frozen=True)
class Link:
    """A pair of IRIs and what was decided about it. `rule` is the OWL RL rule that proves it, if any."""

    source: str
    target: str
    score: float
    status: str
    rule: str | None = None


@dataclass(frozen=True)
class Summary:
    """The counts of a run, and sentences about what it found or why it found nothing."""

    source: str
    target: str
    method: str
    cardinality: str
    threshold: float
    source_instances: int
    target_instances: int
    candidates: int
    proved: int
    accepted: int
    identical: int
    review: int
    conflicts: int
    # The paths found to mean the same: source path, target path and weight.
    alignment: list[tuple[str, str, float]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Whether this is the report of `linker check`, and the counts that only a check has.
    is_check: bool = False
    supported: int = 0
    doubtful: int = 0
    contradicted: int = 0
    # The expected share of right links, and about how many true links are not linked. Only a run of a
    # method that gives probabilities has them, and the first only if it has links.
    estimated_precision: float | None = None
    estimated_missed: float | None = None
    # The instances in no link, and those of them that had no candidate. None where no run counted them.
    unlinked_sources: int | None = None
    unlinked_targets: int | None = None
    sources_without_candidate: int | None = None
    targets_without_candidate: int | None = None
    # The kind of value that each pair of `alignment` was compared as. Empty if the method knows no kinds.
    alignment_kinds: list[str] = field(default_factory=list)

    @property
    def links(self) -> int:
        return self.proved + self.accepted + self.identical + self.supported


class Linkset:
    """The outcome of `link`. Its lists are sorted by source and target."""

    def __init__(self, name: str, summary: Summary, decided: pl.DataFrame) -> None:
        self.name = name
        self.summary = summary
        self._decided = decided

    @cached_property
    def links(self) -> list[Link]:
        return self._where(IS_LINK)

    @cached_property
    def review(self) -> list[Link]:
        """Pairs that are too doubtful to link and too likely to drop."""
        return self._where(pl.col("status") == Status.REVIEW.value)

    @cached_property
    def conflicts(self) -> list[Link]:
        """Pairs that are proved both equal and different."""
        return self._where(pl.col("status") == Status.CONFLICT.value)

    def _where(self, condition: pl.Expr) -> list[Link]:
        rows = self._decided.filter(condition).select("source", "target", "score", "status", "rule")
        return [Link(*row) for row in rows.iter_rows()]
