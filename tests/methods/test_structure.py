import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from linker.core.progress import Progress
from linker.core.vocabulary import local_name
from linker.descriptions.reading import read_dataset
from linker.matching.contract import PAIR, PAIRS, REASONS, SCORED_PAIRS, Task
from linker.methods.structure import Structure, StructureOptions, scoring
from linker.reasoning.proofs.proving import prove
from linker.reasoning.schema.ontology import Schema
from tests.support import S, T, view


def structure(source, target, ontology="", **options):
    everything = view(source, target, ontology)
    schema = Schema.read(everything)
    proofs = prove(view(source), view(target), everything, schema, Progress())
    task = Task(
        read_dataset("s", view(source), schema), read_dataset("t", view(target), schema), schema, proofs
    )
    return Structure(task, StructureOptions(**options))


def scores(*documents, **options):
    method = structure(*documents, **options)
    return {local_name(s) + local_name(t): score for s, t, score in method.task.named(method.match()).rows()}


def pair(method, source="a", target="x"):
    return method.task.numbered(pl.DataFrame({"source": [S + source], "target": [T + target]}))


def similarities(*documents):
    method = structure(*documents)
    return {
        local_name(path): value
        for path, value in method.reasons(pair(method))["source_path", "similarity"].rows()
    }


def test_example_2_a_proof_of_equality_scores_one():
    method = structure(
        ':kid :mother s:a . s:a a :Woman; :name "Ann" .',
        ':kid :mother t:x . t:x a :Woman; :name "Zoe" .',
        ":mother a owl:FunctionalProperty .",
    )
    assert method.score(pair(method))["score"].to_list() == [1]


def test_a_proof_of_difference_scores_zero():
    method = structure('s:a :name "Ann"; owl:differentFrom t:x .', 't:x :name "Ann" .')
    assert method.score(pair(method))["score"].to_list() == [0]


def test_example_3_a_rare_role_counts_for_more():
    source = (
        's:a :name "Ann"; :owns "Inn" . s:b :name "Bob" . s:c :name "Cy"; :likes "tea" . s:d :owns "Mill" .'
    )
    found = scores(source + ' s:e :name "Eve" .', 't:x :name "Ann" . t:y :owns "Inn" .')
    assert found["ay"] > found["ax"]


def test_example_4_a_rare_object_counts_for_more():
    found = scores("s:a :town :Big . s:b :town :Wee . s:c :town :Big .", "t:x :town :Big . t:y :town :Wee .")
    assert found["by"] > found["ax"]


def test_examples_10_and_11_weigh_the_evidence():
    source = "s:a :label 1; :name 1; :birthPlace 1; :birthDate 1 ."
    target = "t:x :label 1; :birthDate 1; :deathDate 1 . t:y :label 1; :name 1; :birthPlace 1; :deathDate 1 ."
    assert scores(source, target, evidence_weight=1) == pytest.approx({"ax": 0.4, "ay": 0.6})
    assert scores(source, target)["ay"] > scores(source, target)["ax"]


def test_statistics_are_those_of_the_deepest_common_class():
    source = "s:a a :Poet; :age 26 . s:b a :Poet; :age 47 . s:c a :Person . s:d a :Person ."
    target = "t:x a :Poet; :age 26 . t:y a :Person; :age 26 ."
    found = scores(source, target, ":Poet rdfs:subClassOf :Person .", evidence_weight=0)
    assert (found["ax"], found["ay"]) == pytest.approx(((1 + 0 + 1 / 2) / 3, (1 + 1 / 2 + 1 / 2) / 3))


def test_algorithm_2_compares_objects_by_their_kind():
    found = similarities(
        "s:a :mixed :Rome; :proved s:Wien; :named s:Oslo; :coded s:Bern;"
        ' :blank [ :p 1 ]; :size 10; :best "ab", "cd" .',
        't:x :mixed "Rome"; :proved t:Q1; :named t:Osla; :coded t:Q2;'
        ' :blank [ :p 1 ]; :size 8; :best "cd", "ef" .',
        "s:Wien owl:sameAs t:Q1 .",
    )
    assert found == {"mixed": 0, "proved": 1, "named": 0.75, "size": 0.8, "best": 1, "roles in common": 1}


def test_a_fragment_that_all_iris_end_in_does_not_make_them_alike():
    def knows(*names):
        return ", ".join(f"<http://example.org/{name}#this>" for name in names)

    found = similarities(f"s:a :knows {knows('aa', 'bb', 'cc')} .", f"t:x :knows {knows('dd', 'ee', 'ff')} .")
    assert found["knows"] == 0


def test_rarity_alone_links_nothing():
    others = "".join(f"s:o{n} :name {n} .\n" for n in range(20))
    source = others + 's:a :motto "onward" . s:b :motto "be calm" . s:c :motto "never" .'
    assert max(scores(source, 't:x :motto "fifty" .').values()) < Structure.threshold


def test_equivalent_roles_are_one_role_and_other_vocabularies_get_a_note():
    documents = 's:a s:name "Ann" .', 't:x t:label "Ann" .'
    assert list(scores(*documents, "s:name owl:equivalentProperty t:label .")) == ["ax"]
    method = structure(*documents)
    assert method.match().is_empty()
    assert "no role in common" in method.notes[0]
    assert method.score(pair(method))["score"].to_list() == [0]


@pytest.mark.parametrize("max_pairs", [0, 100])
def test_disjoint_look_alikes_are_not_candidates(max_pairs):
    target = 't:x a :Ship; :name "Ann" . t:y a :Poet; :name "Ann" . t:z :name "Ann" .'
    found = scores(
        's:a a :Poet; :name "Ann" .', target, ":Poet owl:disjointWith :Ship .", max_pairs=max_pairs
    )
    assert set(found) == {"ay", "az"}


def test_blocking_keeps_misspelt_partners_and_their_scores():
    source = 's:a :name "Margarethe" . s:b :name "Konstantin" . s:c :name "Ulf" .'
    target = 't:x :name "Margarete" . t:y :name "Constantin" . t:z :name "Ida" .'
    everything = scores(source, target)
    assert scores(source, target, max_pairs=0) == {key: everything[key] for key in ("ax", "by")}


def test_reasons_add_up_to_the_score():
    method = structure('s:a :name "Ann"; :age 30; :pet "cat" . s:b :age 30 .', 't:x :name "Anne"; :age 31 .')
    reasons = method.reasons(pair(method))
    assert reasons.schema == REASONS
    assert reasons["contribution"].sum() == pytest.approx(method.score(pair(method))["score"][0])


def test_unlike_objects_contradict_and_missing_ones_do_not():
    method = structure('s:a :name "Ann" .', 't:x :name "Bob" . t:y :name "Anne" . t:z :age 3 .')
    pairs = pl.concat(pair(method, "a", target) for target in "xyz")
    assert method.contradicted(pairs).equals(pair(method))


def test_no_pairs_give_empty_tables():
    method, none = structure("s:a :p 1 .", "t:x :p 1 ."), PAIRS.to_frame()
    assert method.score(none).schema == SCORED_PAIRS
    assert method.reasons(none).schema == REASONS
    assert method.contradicted(none).select(PAIR).is_empty()


def naive_score(source, target, a, x):
    def roles(facts, subject):
        return {r for s, r, _ in facts if s == subject}

    def rarity(role, value):
        holders = {s for s, r, _ in source if r == role}
        weight = len(holders) / len({s for s, _, _ in source})
        return 1 - weight + 1 - sum((s, role, value) in source for s in holders) / len(holders)

    best = [
        max(
            (Levenshtein.normalized_similarity(left, right), rarity(role, left))
            for s, r, left in source
            for t, q, right in target
            if (s, r, t, q) == (a, role, x, role)
        )
        for role in roles(source, a) & roles(target, x)
    ]
    evidence = len(best) / len(roles(source, a) | roles(target, x))
    agrees = any(similarity > 0.5 for similarity, _ in best)
    return 0.1 * evidence + (0.9 * sum(map(sum, best)) / 3 / len(best) if agrees else 0)


FACTS = st.sets(
    st.tuples(st.sampled_from("abc"), st.sampled_from("pqr"), st.text("mn", min_size=1, max_size=3)),
    min_size=1,
    max_size=10,
)


@settings(max_examples=20)
@given(FACTS, FACTS)
def test_scores_agree_with_the_algorithm_as_a_loop(source, target):
    documents = [
        "".join(f'{side}:{s} :{r} "{o}" .\n' for s, r, o in facts)
        for side, facts in (("s", source), ("t", target))
    ]
    expected = {a + x: naive_score(source, target, a, x) for a, _, _ in source for x, _, _ in target}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scoring, "VALUE_PAIRS_AT_ONCE", 5)
        assert scores(*documents) == pytest.approx({key: score for key, score in expected.items() if score})
