import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linker.core.vocabulary import OWL_THING, XSD
from linker.descriptions.statistics import RoleStatistics
from linker.reasoning.schema.ontology import Schema
from linker.store.queries import Queryable
from tests.support import EX, view

# Example 5 of the paper.
PEOPLE = """
:ada a :Woman; :nationality :british .   :kahlo a :Woman; :age 37 .
:lennon a :Man; :age 26 .   :obama a :Man; :age 47 .   :einstein a :Man; :age 26 .
"""


def statistics_of(*documents):
    graphs = view(*documents)
    return RoleStatistics(graphs, Schema.read(graphs))


def role(statistics, name, role_name):
    return statistics.roles([name]).filter(role=EX + role_name).row(0, named=True)


def test_examples_5_to_7_count_women_and_weigh_their_age():
    statistics = statistics_of(PEOPLE)
    assert dict(statistics.classes().rows()) == {EX + "Woman": 2, EX + "Man": 3, OWL_THING: 5}
    age = role(statistics, EX + "Woman", "age")
    assert (age["subjects"], age["weight"]) == (1, 0.5)


def test_examples_8_and_9_give_the_discriminating_power_of_an_age():
    statistics = statistics_of(PEOPLE)
    shared = statistics.shared_values([EX + "Man"]).filter(role=EX + "age")
    assert shared.select("value", "subjects").rows() == [("26", 2)]
    facts = pl.DataFrame(
        {"class": EX + "Man", "role": EX + "age", "value": ["26", "47"], "datatype": XSD + "integer"}
    ).with_columns(language=pl.lit(None, pl.String))
    assert statistics.weigh(facts)["power"].to_list() == pytest.approx([2 / 3, 1 / 3])


def test_data_without_types_has_coverage_and_discriminability():
    statistics = statistics_of(':a :tag "x", "y" . :b :tag "x" . :c :name "c" . :d :name "d" .')
    tag = role(statistics, OWL_THING, "tag")
    assert (tag["weight"], tag["discriminability"]) == pytest.approx((2 / 4, 2 / 3))


def test_a_triple_in_two_graphs_counts_once():
    assert statistics_of(PEOPLE, PEOPLE).roles().equals(statistics_of(PEOPLE).roles())


def test_an_iri_and_texts_that_spell_it_are_different_objects():
    objects = f':v, "{EX}v", "{EX}v"@en'
    shared = statistics_of(f":a :p {objects} . :b :p {objects} .").shared_values()
    assert shared["subjects"].to_list() == [2, 2, 2]


def test_nothing_to_count_gives_empty_tables():
    empty = statistics_of("")
    assert [len(table) for table in (empty.classes(), empty.roles(), empty.shared_values())] == [0, 0, 0]
    assert statistics_of(PEOPLE).roles([EX + "Unicorn"]).is_empty()


def test_queries_are_lazy_grouped_and_asked_once():
    class Recording(Queryable):
        def select_terms(self, name, /, **parameters):
            asked.append(name)
            return view(PEOPLE).select_terms(name, **parameters)

    asked = []
    statistics = RoleStatistics(Recording(), Schema())
    assert asked == []
    statistics.roles()
    statistics.roles([EX + "Man"])
    assert asked.count("count-roles-by-class") == 1
    assert len(asked) == len(set(asked))


@given(
    st.sets(st.tuples(st.sampled_from("abcd"), st.sampled_from("ABC"))),
    st.sets(st.tuples(st.sampled_from("abcd"), st.sampled_from("pq"), st.sampled_from("xyz"))),
)
def test_counts_agree_with_counting_by_hand(types, facts):
    turtle = "".join(f":{s} a :{c} ." for s, c in types) + "".join(f":{s} :{r} :{o} ." for s, r, o in facts)
    schema = Schema.read(view(":B rdfs:subClassOf :A . :C rdfs:subClassOf :A ."))
    statistics = RoleStatistics(view(turtle.replace(" .", " .\n")), schema)
    for name, below in {"A": "ABC", "B": "B", "C": "C"}.items():
        members = {s for s, c in types if c in below}
        assert statistics.classes().filter(pl.col("class") == EX + name)["subjects"].sum() == len(members)
        for used in "pq":
            held = [(s, o) for s, r, o in facts if s in members and r == used]
            counted = statistics.roles([EX + name]).filter(role=EX + used)
            expected = len({s for s, _ in held}), len({o for _, o in held}), len(held)
            assert counted.select("subjects", "objects", "triples").sum().row(0) == expected
            shared = statistics.shared_values([EX + name]).filter(role=EX + used)
            holders = {EX + value: sum(o == value for _, o in held) for value in "xyz"}
            assert dict(shared.select("value", "subjects").rows()) == {
                o: n for o, n in holders.items() if n > 1
            }
