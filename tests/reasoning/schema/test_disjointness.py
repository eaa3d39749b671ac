import polars as pl

from linker.reasoning.schema.disjointness import Clusters
from linker.reasoning.schema.ontology import Schema
from tests.support import EX, view

CLUSTERS = Clusters(
    Schema.read(
        view(
            ":Person owl:disjointWith :Place . :Poet rdfs:subClassOf :Person . :Red owl:disjointWith :Blue ."
        )
    )
)


def test_subclasses_join_the_cluster_of_their_parent():
    assert CLUSTERS.of_classes(EX + name for name in ("Poet", "Place", "Person", "Idea")) == {
        (): [EX + "Idea"],
        (EX + "Person",): [EX + "Person", EX + "Poet"],
        (EX + "Place",): [EX + "Place"],
    }


def test_only_an_axiom_makes_clusters_incompatible():
    poet, place, red = (CLUSTERS.of_class(EX + name) for name in ("Poet", "Place", "Red"))
    assert not CLUSTERS.compatible(poet, place)
    assert CLUSTERS.compatible(poet, red)
    assert CLUSTERS.compatible(poet, ())


def test_every_instance_is_in_one_cluster_whatever_its_types():
    types = pl.DataFrame(
        {
            "subject": [0, 0, 1, 3, 9],
            "type": [EX + name for name in ("Red", "Poet", "Place", "Idea", "Place")],
        },
        schema_overrides={"subject": pl.UInt32},
    )
    found = {cluster: members.to_list() for cluster, members in CLUSTERS.of_instances(types, 4).items()}
    assert found == {(): [2, 3], (EX + "Person", EX + "Red"): [0], (EX + "Place",): [1]}
