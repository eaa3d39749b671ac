import pytest
from rdflib import Graph
from rdflib.compare import isomorphic

from benchmarks import variants
from benchmarks.graphs import nodes_of, read_triples
from benchmarks.tasks import load_task
from linker.core.errors import LinkerError
from linker.core.scope import Scope
from linker.core.vocabulary import DCTERMS, RDFS, SKOS
from linker.formats.reading import read_links
from tests.support import EX, S, T, turtle_file

COUNT = 60


def person(side, number):
    """With an address, a blank node and an event of its own, a shared town, and a friend."""
    return f"""
        {side}:p{number} a :Author ; :name "Name\\n\\"{number}\\""@en ;
            :knows {side}:p{(number + 1) % COUNT} ;
            :address {side}:address{number} ; :phone [ :digits "{number}" ] .
        {side}:address{number} :street "Street {number}" ; :town :town{number % 2} .
        {side}:birth{number} :of {side}:p{number} ; :span {side}:span{number} .
        {side}:span{number} :year {1900 + number} ."""


def make_task(folder, gold=None, settings=""):
    folder.mkdir()
    common = ':Author rdfs:subClassOf :Person . :town0 rdfs:label "Even" . :town1 rdfs:label "Odd" .'
    for side, extra in (("source", ""), ("target", "t:stranger a :Person .")):
        people = "".join(person(side[0], number) for number in range(COUNT))
        turtle_file(folder / f"{side}.ttl", common + extra + people)
    gold = gold or [(number, number) for number in range(COUNT)]
    (folder / "gold.tsv").write_text("".join(f"{S}p{one}\t{T}p{other}\n" for one, other in gold))
    (folder / "task.toml").write_text(
        'source = "source.ttl"\ntarget = "target.ttl"\ngold = "gold.tsv"\n'
        f'source_class = "{EX}Person"\ntarget_class = "{EX}Person"\n{settings}'
    )
    return load_task(folder)


@pytest.fixture
def task(tmp_path):
    return make_task(tmp_path / "people")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def numbers(path, kind="p"):
    nodes = nodes_of(read_triples(path))
    return {n for n in range(COUNT) if {f"<{S}{kind}{n}>", f"<{T}{kind}{n}>"} & nodes}


def gold_of(task):
    return set(read_links(task.gold).iter_rows())


@pytest.mark.parametrize("share", [0, 0.1, 0.3, 0.7, 1])
def test_overlap_leaves_its_share_of_partners(task, out, share):
    thinned = variants.overlap(task, out, share)
    sources, targets = numbers(thinned.source), numbers(thinned.target)
    assert gold_of(thinned) == {(f"{S}p{n}", f"{T}p{n}") for n in sources & targets}
    assert len(sources | targets) == COUNT
    for side in (sources, targets):
        assert len(sources & targets) / len(side) == pytest.approx(share, abs=0.02)
    assert f"{T}stranger" in thinned.target.read_text()


@pytest.mark.parametrize("variant", ["overlap-30", "five"])
def test_own_nodes_go_with_their_owner_and_shared_ones_stay(task, out, variant):
    source = variants.VARIANTS[variant](task, out).source
    people, text = numbers(source), source.read_text()
    assert [numbers(source, kind) for kind in ("address", "birth", "span")] == [people] * 3
    assert text.count("/digits>") == len(people)
    assert all(['"Even"', '"Odd"'][number % 2] in text for number in people)
    assert "subClassOf" in text


def test_a_group_keeps_all_its_pairs_or_none(tmp_path, out):
    task = make_task(tmp_path / "groups", gold=[(number // 3, number) for number in range(COUNT)])
    sources = [source for source, _ in gold_of(variants.overlap(task, out, 0.3))]
    assert {sources.count(source) for source in sources} == {3}


@pytest.mark.parametrize("variant", ["overlap-70", "swapped"])
def test_sources_that_the_gold_cannot_judge_are_left_out(tmp_path, out, variant):
    task = make_task(tmp_path / "part", [(n, n) for n in range(20)], 'scope = "gold-sources"')
    changed = variants.VARIANTS[variant](task, out)
    assert changed.scope is Scope.ALL
    assert max(numbers(changed.target if variant == "swapped" else changed.source)) < 20


def test_swapped(task, out):
    changed = variants.swapped(task, out)
    assert isomorphic(Graph().parse(changed.source), Graph().parse(task.target))
    assert gold_of(changed) == {(target, source) for source, target in gold_of(task)}


def test_opaque_keeps_only_shared_nodes_and_the_standard_vocabulary(task, out):
    changed = variants.opaque(task, out)
    text = "".join(file.read_text() for file in out.iterdir())
    assert not any(namespace in text for namespace in (EX, S, T))
    source, target = read_triples(changed.source), read_triples(changed.target)
    assert source.height == read_triples(task.source).height
    assert all(role.startswith("<http://www.w3.org/") for role in {*source["role"]} & {*target["role"]})
    assert f"<{changed.source_class}>" in nodes_of(source)
    assert source.filter(role=f"<{RDFS}label>").equals(target.filter(role=f"<{RDFS}label>"))
    names = [
        {node[1:-1]: value for node, _, value in side.iter_rows() if value.endswith("@en")}
        for side in (source, target)
    ]
    assert sum(names[0][one] == names[1][other] for one, other in gold_of(changed)) == COUNT


def test_shuffled_is_the_same_graph_written_differently(task, tmp_path):
    one, other = (variants.shuffled(task, tmp_path / str(seed), seed) for seed in (1, 2))
    assert isomorphic(Graph().parse(one.source), Graph().parse(task.source))
    lines = [changed.source.read_text().splitlines() for changed in (one, other)]
    assert set(lines[0]) != set(lines[1])
    assert [line for line in lines[0] if "_:" not in line] != [line for line in lines[1] if "_:" not in line]


def test_five(task, out):
    changed = variants.five(task, out)
    assert len(gold_of(changed)) == 5
    assert gold_of(changed) == {(f"{S}p{n}", f"{T}p{n}") for n in numbers(changed.target)}
    assert "stranger" not in changed.target.read_text()


def test_too_few_pairs_for_five(tmp_path, out):
    with pytest.raises(LinkerError, match="only 1 gold pairs"):
        variants.five(make_task(tmp_path / "one", gold=[(0, 0)]), out)


def added(task, changed):
    """The new triples of each side, once it is sure that the old ones and the gold are still there."""
    assert gold_of(changed) == gold_of(task)
    sides = []
    for before, after in ((task.source, changed.source), (task.target, changed.target)):
        old, new = read_triples(before), read_triples(after)
        sides.append(new.join(old, on=old.columns, how="anti"))
        assert new.height == old.height + sides[-1].height
    return sides


def test_unshared_columns(task, out):
    source, target = added(task, variants.unshared_columns(task, out))
    assert (source.height, target.height) == (5 * COUNT, 5 * (COUNT + 1))
    assert source["role"].n_unique() == target["role"].n_unique() == 5
    assert not {*source["role"]} & {*target["role"]}


def test_housekeeping_is_on_both_sides_and_says_nothing_of_identity(task, out):
    source, target = added(task, variants.housekeeping(task, out))
    assert {*source["role"]} == {*target["role"]} > {f"<{DCTERMS}creator>", f"<{DCTERMS}modified>"}
    agreeing = source.join(target, on=["role", "object"]).select("role", "subject", "subject_right")
    roles = [role for role, one, other in agreeing.iter_rows() if one.replace(S, T) == other]
    counts = sorted(map(roles.count, set(roles)))
    assert counts[-1] == COUNT
    assert counts[-2] < 0.7 * COUNT


def test_synonyms_go_to_the_labels_of_one_side(task, out):
    source, target = added(task, variants.synonyms(task, out))
    assert target.is_empty()
    assert {*source["role"]} == {f"<{EX}name>", f"<{SKOS}altLabel>"}
    assert {list(source["subject"]).count(f"<{S}p{n}>") for n in range(COUNT)} == set(range(6))
    assert 0 < source["object"].str.contains('"@').sum() < source.height


def test_the_command_writes_the_same_bytes_every_time(task, tmp_path):
    runs = [tmp_path / "first", tmp_path / "second"]
    assert [variants.main([str(task.source.parent), str(run)]) for run in runs] == [0, 0]
    assert {folder.name for folder in runs[0].iterdir()} == {f"people.{name}" for name in variants.VARIANTS}
    first, second = ([file.read_bytes() for file in sorted(run.glob("*/*"))] for run in runs)
    assert first == second
