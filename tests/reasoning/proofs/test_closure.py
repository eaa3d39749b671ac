"""The fixed point, against owlrl with all its rules on the whole graph."""

from hypothesis import given, settings
from hypothesis import strategies as st
from owlrl import DeductiveClosure, OWLRL_Semantics
from rdflib import OWL, Graph

from tests.reasoning.proofs.proving import iris, proofs_of
from tests.support import EX, HEADER

# Three nodes a side are never a crowd. Keys, AllDifferent and literals are left out: owlrl errs on them.
SOURCE_NODES, TARGET_NODES = "abc", "cde"
NODES = "abcde"
roles = st.sampled_from([":p", ":q"])
classes = st.sampled_from([":A", ":B"])


def statements(template, *parts):
    return st.builds(template.format, *parts)


def restrictions(bound):
    return statements("{} rdfs:subClassOf [ owl:onProperty {} ; " + bound + " ] .", classes, roles, classes)


proving = st.one_of(
    statements("{} a owl:FunctionalProperty .", roles),
    statements("{} a owl:InverseFunctionalProperty .", roles),
    restrictions("owl:maxCardinality 1"),
    restrictions("owl:maxQualifiedCardinality 1 ; owl:onClass {}"),
)
relating = st.one_of(
    statements(
        "{} {} {} .",
        roles,
        st.sampled_from(["rdfs:subPropertyOf", "owl:equivalentProperty", "owl:inverseOf"]),
        roles,
    ),
    statements("{} {} {} .", classes, st.sampled_from(["rdfs:subClassOf", "owl:equivalentClass"]), classes),
    statements("{} a owl:SymmetricProperty .", roles),
)


def documents(*groups):
    lists = [st.lists(statement, min_size=fewest, max_size=most) for statement, fewest, most in groups]
    return st.tuples(*lists).map(lambda parts: [line for part in parts for line in part])


def datasets(names):
    nodes = st.sampled_from([f":{name}" for name in names])
    return documents(
        (statements("{} {} {} .", nodes, roles, nodes), 2, 4),
        (statements("{} a {} .", nodes, classes), 0, 2),
        (statements("{} owl:sameAs {} .", nodes, nodes), 0, 1),
    )


inputs = st.tuples(
    datasets(SOURCE_NODES), datasets(TARGET_NODES), documents((proving, 1, 3), (relating, 0, 2))
)


@settings(max_examples=60)
@given(inputs)
def test_equalities_are_those_of_full_owlrl(inputs):
    turtles = ["\n".join(lines) for lines in inputs]
    graph = Graph().parse(data=HEADER + "\n".join(turtles), format="turtle")
    DeductiveClosure(OWLRL_Semantics).expand(graph)
    expected = {(str(one), str(other)) for one, other in graph.subject_objects(OWL.sameAs) if one != other}

    proofs = proofs_of(*turtles)
    assert set(proofs.inferred.rows()) == expected
    assert (
        set(proofs.equal_pairs(iris(EX, NODES), iris(EX, NODES)).select("source", "target").rows())
        == expected
    )


@settings(max_examples=25)
@given(inputs)
def test_proofs_do_not_depend_on_the_order_of_triples(inputs):
    forwards, backwards = (
        proofs_of(*("\n".join(lines[::step]) for lines in inputs)).equal_pairs(
            iris(EX, NODES), iris(EX, NODES)
        )
        for step in (1, -1)
    )
    assert forwards.equals(backwards)
