import gzip
from itertools import product

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import linker
from benchmarks.tasks import evaluate_linkset, load_task
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.descriptions.reading import read_dataset
from linker.jobs.explain import explain
from linker.matching.contract import PAIRS, REASONS, Task
from linker.methods.vdls import Vdls, VdlsOptions, model
from linker.methods.vdls.documents import virtual_documents
from linker.methods.vdls.index import candidates, infrequency
from linker.methods.vdls.infixes import infixes
from linker.methods.vdls.vector_files import read_vectors
from linker.reasoning.proofs.proving import prove
from linker.reasoning.schema.ontology import Schema
from linker.store.database import Database
from tests.support import S, T, turtle_file, view

VECTORS = {"doctor": [1, 0, 0], "surgeon": [4, 3, 0], "baker": [0, 1, 2], "cook": [-1, 2, 2]}
GLOVE = "".join(f"{word} {' '.join(map(str, vector))}\n" for word, vector in VECTORS.items())


@pytest.fixture(scope="module")
def vectors(tmp_path_factory):
    path = tmp_path_factory.mktemp("vdls") / "vectors.txt"
    path.write_text(GLOVE)
    return str(path)


@pytest.fixture(scope="module")
def pretrained():
    try:
        return model.Model(VdlsOptions().model)
    except LinkerError as error:
        if "Cannot run" in str(error):  # The model is there, so this is a failure.
            raise
        pytest.skip(str(error))


def vdls(source, target, **options):
    everything = view(source, target)
    schema = Schema.read(everything)
    proofs = prove(view(source), view(target), everything, schema, Progress())
    sides = read_dataset("s", view(source), schema), read_dataset("t", view(target), schema)
    return Vdls(Task(*sides, schema, proofs), VdlsOptions(**options))


def first_document(turtle, **options):
    dataset = read_dataset("s", view(turtle), Schema.read(view(turtle)))
    return set(virtual_documents(dataset, VdlsOptions(**options)).filter(subject=0)["word"])


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (["lalana_kagal/foaf#me"], ["lalana kagal"]),  # Example 1
        (["ada/about#person", "bob/about#person"], ["ada", "bob"]),
        (["terms#Ada", "terms#Bob"], ["Ada", "Bob"]),
        (["item1", "item2"], []),
    ],
)
def test_infixes(paths, expected):
    assert infixes(pl.Series([S + path for path in paths]))["value"].to_list() == expected


@pytest.mark.parametrize(
    ("off", "expected"),
    [
        ("", "ada poet london person capital england"),
        ("neighbours", "ada poet london person"),
        ("neighbours own_name", "poet london person"),
        ("neighbours literals", "ada london person"),
        ("neighbours neighbour_names", "ada poet"),
    ],
)
def test_each_switch_of_equations_4_and_7(off, expected):
    turtle = 's:Ada a :Person; :job "Poet"; :in s:London . s:London :is "capital"; :in s:England .'
    assert first_document(turtle, **dict.fromkeys(off.split(), False)) == set(expected.split())


@pytest.mark.parametrize(
    ("depth", "expected"), [(0, ""), (1, "one"), (2, "one two rome"), (9, "one two rome")]
)
def test_blank_nodes_are_followed_to_depth_k_even_in_a_cycle(depth, expected):
    turtle = 's:a :p _:b . _:b :v "one"; :p _:c . _:c :v "two"; :p _:b, s:Rome .'
    assert first_document(turtle, blank_depth=depth) == set(expected.split())


def test_a_neighbours_collection_is_left_out():
    members = ", ".join(f'"member {number}"' for number in range(30))
    assert first_document(f's:a :in s:h . s:h :name "club"; :has {members} .') == {"club"}


def test_equation_10():
    assert infrequency(np.array([1, 3, 15])) == pytest.approx([1, 1 / 3, 0])
    assert infrequency(np.array([2, 2])).tolist() == [1, 1]


def test_candidates_share_enough_infrequent_words(vectors):
    sides = 's:a :p "ann lee inc" . s:b :p "bob ray inc" .', 't:x :q "ann lee" . t:y :q "bob inc" .'
    for options, expected in [({}, 1), ({"common_words": 1}, 2), ({"infrequency": 0}, 2)]:
        assert vdls(*sides, vectors=vectors, **options).match()["source", "target"].rows() == [
            (number, number) for number in range(expected)
        ]


def naive_score(one, other):
    def cosine(u, v):
        return np.dot(u, v) / np.linalg.norm(u) / np.linalg.norm(v)

    def similarity(a, b):
        return max(0, cosine(VECTORS[a], VECTORS[b])) if {a, b} <= set(VECTORS) else float(a == b)

    return cosine(*([max(similarity(a, b) for a in bag) for b in one | other] for bag in (one, other)))


BAGS = st.lists(st.sets(st.sampled_from([*VECTORS, "foo", "bar"]), min_size=1), min_size=1, max_size=3)


@settings(max_examples=15)
@given(BAGS, BAGS)
def test_scores_and_reasons_agree_with_the_equations_as_loops(vectors, sources, targets):
    sides = [
        "".join(
            f'{side}:{name} :p "{word}" .' for name, bag in zip("abc", bags, strict=False) for word in bag
        )
        for side, bags in (("s", sources), ("t", targets))
    ]
    method = vdls(*sides, vectors=vectors)
    pairs = pl.DataFrame(list(product(range(len(sources)), range(len(targets)))), PAIRS, orient="row")
    reasons = method.reasons(pairs)
    assert reasons.schema == REASONS
    for source, target, score in method.score(pairs).rows():
        assert score == pytest.approx(naive_score(sources[source], targets[target]), abs=1e-3)
        assert reasons.filter(source=source, target=target)["contribution"].sum() == pytest.approx(score)


def test_the_order_of_triples_changes_nothing(vectors):
    triples = [
        's:a :p "ann lee" .',
        's:a :q "lee doctor" .',
        's:a :r [ :v "cook" ] .',
        's:a :r [ :v "Cook" ] .',
    ]
    one, other = (
        vdls("".join(order), 't:x :p "ann lee baker" .', vectors=vectors)
        for order in (triples, triples[::-1])
    )
    assert len(one.match()) == 1
    assert one.reasons(one.match()).equals(other.reasons(other.match()))


@pytest.mark.parametrize(
    ("source", "target", "why"),
    [
        ("s:a :p s:b .", "t:x :p t:y .", "documents are empty"),
        ('s:a :p "ann lee" .', 't:x :p "?" .', "target's virtual documents are empty"),
        ('s:a :p "ann lee" .', 't:x :p "bob ray" .', "share 2 or more"),
    ],
)
def test_no_links_come_with_a_reason(vectors, source, target, why):
    method = vdls(source, target, vectors=vectors)
    pair = pl.DataFrame({"source": [0], "target": [0]}, PAIRS)
    assert method.match().is_empty()
    assert why in method.notes[0]
    assert method.score(pair)["score"].to_list() == [0]
    assert method.reasons(pair).is_empty()


def test_explain_through_a_store(tmp_path, vectors):
    source = turtle_file(tmp_path / "s.ttl", 's:a :name "Ann Lee"; :job "doctor" .')
    target = turtle_file(
        tmp_path / "t.ttl", 't:x :n "Lee, Ann"; :is "surgeon" . t:y :n "Ann Lee"; :is "baker" .'
    )
    linker.link(
        source, target, method="vdls", options={"vectors": vectors}, store=tmp_path / "db", linkset="l"
    )
    with Database.open(tmp_path / "db") as database:
        linked, rival = (explain(database, "l", S + "a", T + name, Progress()) for name in "xy")
    assert (linked.status, rival.status) == ("accepted", "not linked")
    assert [(piece.source_value, piece.target_value) for piece in linked.pieces] == [
        ("Ann Lee", "Lee, Ann"),
        ("doctor", "surgeon"),
    ]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("header", ["", "6 2\n", "\ufeff6 2\r\n"])
def test_vector_files_as_people_have_them(tmp_path, pack, header):
    lines = "Paris 9 9 \nat home 7 7\n\u00a0 8 8\nparis 1 2 \r\n\nCafé\t3\t4\nCAFE 5 5\nunused broken\n"
    (tmp_path / "v").write_bytes(pack((header + lines).encode() + b"\xff 1 1\n"))
    found = read_vectors(tmp_path / "v", pl.Series(["at", "cafe", "paris"]))
    assert found.tolist() == [[0, 0], [3, 4], [1, 2]]


@pytest.mark.parametrize(
    "content",
    [
        None,
        b"",
        b"just prose\n",
        b"\xba\x16O/\0",
        b"a 1 2\nb 1\n",
        b"a 1\nb nan\n",
        gzip.compress(b"a 1\n", mtime=0)[:-9],
    ],
)
def test_a_bad_vector_file_is_an_error_with_a_remedy(tmp_path, content):
    if content is not None:
        (tmp_path / "v").write_bytes(content)
    with pytest.raises(LinkerError, match="Give a text file"):
        read_vectors(tmp_path / "v", pl.Series(["b"]))


def test_without_the_extra_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(model, "find_spec", lambda name: None)
    with pytest.raises(LinkerError, match=r"\[embeddings\]"):
        model.Model("any/model")


def test_a_model_that_cannot_be_had_is_an_error_with_a_remedy():
    pytest.importorskip("huggingface_hub")
    # The hub's client refuses this name before it makes any request.
    with pytest.raises(LinkerError, match="Check the name"):
        model.Model("not/a/model name")


def test_the_model_knows_synonyms_and_ignores_numbers(pretrained):
    found = pretrained.embed(pl.Series(["pathologist", "diagnostician", "bicycle", "1885"]), Progress())
    units = found[:3] / np.linalg.norm(found[:3], axis=1, keepdims=True)
    assert units[0] @ units[1] > units[0] @ units[2]
    assert not found[3].any()


def test_a_words_embedding_does_not_depend_on_its_batch(pretrained):
    words = pl.Series(["cat", "surgeon", "maribyrnong", "dog", "diagnostician", "city", "river"])
    alone = [pretrained.embed(pl.Series([word]), Progress())[0] for word in words]
    assert np.array_equal(pretrained.embed(words, Progress()), alone)


@pytest.mark.usefixtures("pretrained")
@pytest.mark.parametrize(
    ("name", "cardinality", "floor"),
    [("person1", "auto", 0.99), ("restaurants", "auto", 0.97), ("person2", "1:n", 0.97)],
)
def test_floors(shared, name, cardinality, floor):
    task = load_task(shared / "benchmarks" / name)
    classes = {"source_class": task.source_class, "target_class": task.target_class}
    linkset = linker.link(task.source, task.target, method="vdls", cardinality=cardinality, **classes)
    assert evaluate_linkset(linkset, task).f1 >= floor


def test_long_documents_do_not_make_every_pair_a_candidate():
    documents = sparse.csr_matrix(np.random.default_rng(0).random((60, 400)) < 0.3, dtype=np.int32)
    found = candidates(documents, documents, VdlsOptions(infrequency=0))
    assert len(found.filter(pl.col("source") == pl.col("target"))) == 60
    assert len(found) <= 2 * 5 * 60
