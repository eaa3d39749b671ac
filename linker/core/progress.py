"""How long work reports itself, without knowing who listens."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")


class Progress:
    """Ignores every report. The terminal subclasses it."""

    def start(self, stage: str, total: int | None = None) -> None:
        """A stage begins, which ends the one before it."""

    def advance(self, steps: int = 1) -> None:
        """The current stage has come this much nearer to its total."""

    def warn(self, message: str) -> None:
        """The work goes on, but the user should know this."""

    def track(self, stage: str, items: Sequence[Item]) -> Iterator[Item]:
        """Run through `items` as one stage."""
        self.start(stage, len(items))
        for item in items:
            yield item
            self.advance()


class RecordedWarnings(Progress):
    """Passes every report on, and keeps the warnings for the summary."""

    def __init__(self, listener: Progress) -> None:
        self._listener = listener
        self.warnings: list[str] = []

    def start(self, stage: str, total: int | None = None) -> None:
        self._listener.start(stage, total)

    def advance(self, steps: int = 1) -> None:
        self._listener.advance(steps)

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self._listener.warn(message)
