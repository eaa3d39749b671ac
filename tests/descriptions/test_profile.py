from linker.core.vocabulary import OWL_THING
from linker.descriptions.profile import profile_dataset
from linker.descriptions.statistics import RoleStatistics
from linker.reasoning.schema.ontology import Schema
from tests.support import EX, view

SCHEMA = Schema.read(
    view(":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet; owl:disjointWith :Cat, :Car .")
)
PETS = view(':a a :Cat; :fur "grey" . :b a :Cat; :fur "grey" . :c a :Dog; :fur "red" . :d :name "D" .')


def profile(*arguments, **options):
    return profile_dataset(RoleStatistics(PETS, SCHEMA), SCHEMA, *arguments, **options)


def test_classes_have_sizes_depths_and_clusters():
    assert profile().classes.rows() == [
        (OWL_THING, 4, 0, None),
        (EX + "Pet", 3, 1, None),
        (EX + "Cat", 2, 2, 1),
        (EX + "Dog", 1, 2, 2),
    ]
    assert profile().clusters.rows() == [(1, [EX + "Cat"], 1, [2]), (2, [EX + "Dog"], 1, [1])]


def test_a_class_narrows_the_profile():
    pets = profile(EX + "Pet")
    assert OWL_THING not in pets.classes["class"]
    fur = pets.roles.filter(role=EX + "fur")
    assert fur.select("weight", "commonest_object", "power").rows() == [(1.0, "grey", 2 / 3)]


def test_classes_without_members_are_shown_on_request():
    assert profile(empty_classes=True).classes.filter(subjects=0)["class"].to_list() == [EX + "Car"]
