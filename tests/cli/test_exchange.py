import csv
import os

import pytest
import rdflib

import linker
from linker.cli.exchange import export, import_links
from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.vocabulary import CATALOG_GRAPH, LK, OWL_SAME_AS, SKOS
from linker.formats.reading import read_link_file, read_links
from linker.jobs.explain import explain
from linker.store.database import Database
from linker.store.querying import built_in_query, run_query
from tests.support import ROOT, S, T, turtle_file

PAIRS = [(S + "a", T + "x?p=1&q=2"), (S + "b", T + "é")]
EXTENSIONS = ["nt", "ttl", "trig", "rdf", "sssom.tsv", "csv"]


@pytest.fixture(scope="module")
def sides(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sides")
    source = """:id a owl:InverseFunctionalProperty .
        s:a :id "k17" ; :name "=1+1" . s:b :id "k29" ; :name "B" ; rdfs:label "Aa"@de, "b\\t\\"c\\""@en ."""
    target = f'<{PAIRS[0][1]}> :id "k17" ; :title "@x" . t:é :id "k29" . t:z :id "k31" .'
    return turtle_file(folder / "s.ttl", source), turtle_file(folder / "t.ttl", target)


@pytest.fixture(scope="module")
def store(sides):
    linker.link(*sides, method="proof", store=sides[0].parent / "store", linkset="demo")
    return sides[0].parent / "store"


@pytest.mark.parametrize("predicate", [None, "skos:exactMatch", "skos:closeMatch"])
@pytest.mark.parametrize("extension", EXTENSIONS)
def test_every_format_is_read_back(store, tmp_path, extension, predicate):
    export("demo", store, path := tmp_path / f"links.{extension}", predicate=predicate)
    score = None if extension in ("nt", "ttl") else 1.0
    assert read_link_file(path).links.rows() == [(*pair, score) for pair in PAIRS]


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_no_links_are_read_back(store, tmp_path, extension):
    (tmp_path / "none").write_text("")
    import_links("none", tmp_path / "none", store)
    export("none", store, path := tmp_path / f"links.{extension}", predicate="skos:closeMatch")
    assert read_links(path).is_empty()


@pytest.mark.parametrize("extension", ["nt", "rdf", "tsv", "csv"])
def test_link_and_export_write_the_same(sides, store, tmp_path, extension):
    one, other = tmp_path / f"1.{extension}", tmp_path / f"2.{extension}"
    linker.link(*sides, method="proof", linkset="demo", output=one, predicate="skos:exactMatch")
    export("demo", store, other, predicate="skos:exactMatch")
    assert one.read_bytes() == other.read_bytes()


@pytest.mark.parametrize(("extension", "syntax"), [("nt", "nt"), ("ttl", "turtle"), ("rdf", "xml")])
def test_rdflib_reads_it(store, tmp_path, extension, syntax):
    export("demo", store, path := tmp_path / f"links.{extension}", predicate="skos:closeMatch")
    values = {str(term) for triple in rdflib.Graph().parse(path, format=syntax) for term in triple}
    assert {*PAIRS[0], *PAIRS[1], SKOS + "closeMatch"} <= values


def test_trig_needs_no_store_and_fits_the_shapes(sides, tmp_path):
    pyshacl = pytest.importorskip("pyshacl")
    linker.link(*sides, output=(path := tmp_path / "all.trig"))
    assert str(sides[0].parent) not in path.read_text()
    graph = rdflib.Graph()
    graph += (quad[:3] for quad in rdflib.Dataset().parse(path).quads())
    shapes = str(ROOT / "ontologies/shapes.ttl")
    conforms, _, report = pyshacl.validate(graph, shacl_graph=shapes)
    assert conforms, report
    graph.remove((None, rdflib.URIRef(LK + "score"), None))
    assert not pyshacl.validate(graph, shacl_graph=shapes)[0]


def test_sssom_validates(store, tmp_path):
    parsers, validators = (pytest.importorskip(f"sssom.{name}") for name in ("parsers", "validators"))
    export("demo", store, path := tmp_path / "links.sssom.tsv")
    mappings = parsers.parse_sssom_table(path)
    validators.validate(mappings, fail_on_error=True)
    assert [mappings.converter.expand(curie) for curie in mappings.df["object_id"]] == [t for _, t in PAIRS]
    assert mappings.df["subject_label"][0] == "'=1+1"


def test_labels_stay_text(store, tmp_path):
    export("demo", store, path := tmp_path / "links.csv")
    rows = csv.DictReader(path.read_text().splitlines())
    assert [(row["source_label"], row["target_label"]) for row in rows] == [("'=1+1", "'@x"), ('b "c"', "")]


def test_trig_comes_back_whole_and_writes_nothing_else(store, tmp_path):
    export("demo", store, path := tmp_path / "all.trig")
    original = path.read_text()
    stray = "".join(
        f"<{g}> {{ <a:x> <{OWL_SAME_AS}> <a:y> }}" for g in (CATALOG_GRAPH, "urn:linker:decisions")
    )
    path.write_text(original + stray)
    import_links("copy", path, store)
    export("copy", store, path)
    copied = {
        line for line in path.read_text().replace("copy", "demo").splitlines() if "imported" not in line
    }
    assert copied == set(original.splitlines())
    with Database.open(store) as database:
        assert not run_query(database, "ASK { <a:x> ?p ?o }")
        assert explain(database, "copy", *PAIRS[0], Progress()).rule == "prp-ifp"


def test_an_imported_table_can_be_queried_and_explained(store, tmp_path):
    (path := tmp_path / "links.csv").write_text(f"source;target;score\n{S}a;{T}z;0,25\n")
    import_links("table", path, store, "s", "t")
    with Database.open(store) as database:
        found = explain(database, "table", S + "a", T + "z", Progress())
        assert (found.method, found.status, found.score) == ("import", "accepted", 0.25)
        for query, count in {"weakest-links": 1, "unlinked": 3}.items():
            assert (
                len(list(run_query(database, built_in_query(database, query, {"linkset": "table"})))) == count
            )
        with pytest.raises(LinkerError, match="was imported"):
            explain(database, "table", *PAIRS[1], Progress())


@pytest.mark.parametrize(
    "content",
    [
        "source,target,status,verdict\na:1,a:2,review,yes\na:3,a:4,accepted,No\na:5,a:6,review,\n",
        "# curie_map:\n#   x: 'a:'\nsubject_id\tpredicate_id\tobject_id\tpredicate_modifier\n"
        "x:1\tskos:exactMatch\tx:2\t\nx:3\towl:sameAs\tx:4\tNot\nx:5\tskos:broadMatch\tx:6\t\n",
        f"<a:1> <{OWL_SAME_AS}> <a:2> . <a:3> <{OWL_SAME_AS}> <a:4> . <a:5> <{SKOS}closeMatch> <a:6> ."
        "<a:3> <http://www.w3.org/2002/07/owl#differentFrom> <a:4> .",
        '<?xml version="1.0"?><Alignment><Cell entity1="a:1" entity2="a:2"/>'
        '<Cell entity1="a:3" entity2="a:4" relation="!="/></Alignment>',
    ],
)
def test_rejections_are_not_links(tmp_path, content):
    (tmp_path / "links").write_text(content)
    found = read_link_file(tmp_path / "links")
    assert (found.links.rows(), found.rejections.rows()) == ([("a:1", "a:2", None)], [("a:3", "a:4", None)])


def test_a_fifo_stays_a_fifo(store, tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        export("demo", store, path)
        assert pipe.read().count(b"sameAs") == 2
    assert path.is_fifo()
