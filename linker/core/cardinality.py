"""How many partners an instance may have."""

from enum import StrEnum


class Cardinality(StrEnum):
    """`1:n` lets one source have several targets; `auto` leaves it to the method."""

    AUTO = "auto"
    ONE_TO_ONE = "1:1"
    ONE_TO_MANY = "1:n"
    MANY_TO_ONE = "n:1"
    MANY_TO_MANY = "n:n"

    @property
    def exclusive_ends(self) -> tuple[str, ...]:
        """The ends, `source` and `target`, whose instances stand in one link at most."""
        return {
            "1:1": ("source", "target"),
            "1:n": ("target",),
            "n:1": ("source",),
        }.get(self.value, ())
