"""What owlrl concludes from one collision: members that have the same values for a key.

A collision's conclusions depend on its rule and its number of members, not on their names. So owlrl runs
once for each such shape, on numbered dummy nodes, with only the rule groups that conclude equality.
"""

from functools import cache
from itertools import combinations
from typing import Any

# owlrl's time grows with the cube of a group's size: 20 equal things take 0.4 s, 40 take 3.2 s.
LARGEST_SHAPE = 10

_RESTRICTION = ":value a :R . :R owl:onProperty :role ;"
_FORWARDS = "<urn:member:{}> :role :value ; a :C ."
_BACKWARDS = ":value :role <urn:member:{0}> . <urn:member:{0}> a :C ."
# The axioms of each rule, and the facts of one member.
_SHAPES = {
    "prp-fp": (":role a owl:FunctionalProperty .", _BACKWARDS),
    "prp-ifp": (":role a owl:InverseFunctionalProperty .", _FORWARDS),
    # owlrl ignores the last role of an owl:hasKey, so it is given the whole key as one value.
    "prp-key": (":role a owl:InverseFunctionalProperty .", _FORWARDS),
    "cls-maxc2": (f"{_RESTRICTION} owl:maxCardinality 1 .", _BACKWARDS),
    "cls-maxqc3": (f"{_RESTRICTION} owl:maxQualifiedCardinality 1 ; owl:onClass :C .", _BACKWARDS),
    "cls-maxqc4": (f"{_RESTRICTION} owl:maxQualifiedCardinality 1 ; owl:onClass owl:Thing .", _BACKWARDS),
    "eq-trans": ("", "<urn:member:0> owl:sameAs <urn:member:{}> ."),
}


@cache
def equated(rule: str, size: int) -> list[tuple[int, int]]:
    """The pairs of indices, the lower first, that `rule` proves equal among `size` colliding members."""
    # Imported here, so that data without axioms does not wait for them.
    from owlrl import OWLRL_Semantics
    from rdflib import OWL, Graph, URIRef

    class EqualityRules(OWLRL_Semantics):  # type: ignore[misc]
        def one_time_rules(self) -> None:
            """Skipped: these rules concern only datatypes."""

        def rules(self, triple: Any, cycle: int) -> None:
            self._properties(triple, cycle)
            self._classes(triple, cycle)
            if triple[1] == OWL.sameAs:
                self._equality(triple, cycle)

    axioms, member = _SHAPES[rule]
    turtle = [f"@prefix : <urn:shape:> . @prefix owl: <{OWL}> .", axioms, *map(member.format, range(size))]
    graph = Graph().parse(data="\n".join(turtle), format="turtle")
    EqualityRules(graph, axioms=False, daxioms=False).closure()
    members = [URIRef(f"urn:member:{place}") for place in range(size)]
    return [
        (first, second)
        for first, second in combinations(range(size), 2)
        if (members[first], OWL.sameAs, members[second]) in graph
    ]
