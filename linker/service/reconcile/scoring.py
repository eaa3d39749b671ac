"""Score the candidates for a query, and say whether the best is beyond doubt."""

from dataclasses import dataclass

from linker.service.reconcile.spelling import NEAR

# The lead that a match needs: about one letter in a name of twenty.
_LEAD = 0.05
# A property that a candidate does not state is halfway between agreement and conflict.
_UNSTATED = 0.5


@dataclass(frozen=True)
class Candidate:
    subject: int
    # Similarities. None for a name that the query leaves out, or a property that the candidate does.
    name: float | None
    properties: list[float | None]
    # It has a value of the query exactly, and few others have that value.
    is_confirmed: bool

    @property
    def score(self) -> float:
        """The name counts as much as all the properties."""
        parts = [] if self.name is None else [self.name]
        if self.properties:
            agreements = [_UNSTATED if value is None else _agreement(value) for value in self.properties]
            parts.append(sum(agreements) / len(agreements))
        return sum(parts) / len(parts)

    @property
    def conflicts(self) -> bool:
        return any(value is not None and value < NEAR for value in self.properties)


def _agreement(similarity: float) -> float:
    """A conflict counts for less than silence, however alike the two values look."""
    return similarity if similarity >= NEAR else similarity * _UNSTATED


def is_clear_winner(best: Candidate, others: list[Candidate]) -> bool:
    """A near name alone never wins: Joan Smith is one letter from John Smith."""
    if best.conflicts or any(best.score - other.score < _LEAD for other in others):
        return False
    if best.is_confirmed:
        return best.name is None or best.name >= NEAR
    return best.name == 1 and all(other.conflicts or (other.name or 0) <= 1 - _LEAD for other in others)
