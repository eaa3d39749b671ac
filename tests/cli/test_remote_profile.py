import gzip
import json

import pytest
from pyoxigraph import RdfFormat, parse

from linker.core.errors import LinkerError
from linker.core.vocabulary import RDFS
from tests.cli.test_profile import run_profile
from tests.remote_servers import ROW_CAP, fault_proxy
from tests.support import EX, turtle_file

SCHEMA = """
:Pet owl:equivalentClass [ owl:unionOf (:Cat :Dog) ] .
[] a owl:AllDisjointClasses ; owl:members (:Cat :Dog :Stone) .
"""


def pets(size, typed="a"):
    return SCHEMA + "".join(
        f':pet{n} {typed} :{"Cat" if n % 3 else "Dog"}; :name "Zoë {n // 2}"@en; :age {n % 7}; :home [] .\n'
        for n in range(size)
    )


def figures(*arguments):
    """Without the kinds, which an endpoint tells from fewer values."""
    found = json.loads(run_profile(*arguments, "--format", "json").stdout)
    for role in found["roles"]:
        del role["kind"]
    return found


@pytest.mark.parametrize("options", [[], ["--class", "Pet"]])
def test_an_endpoint_gives_the_figures_of_the_file(server, tmp_path, options):
    path = turtle_file(tmp_path / "pets.ttl", pets(2 * ROW_CAP + 100))
    assert figures(server.query_url, "--graph", server.load(path), *options) == figures(path, *options)


def test_a_cap_that_the_server_does_not_admit(server, tmp_path):
    path = turtle_file(tmp_path / "pets.ttl", pets(120))
    with fault_proxy(server, "row-cap", rows=20) as proxy:
        assert figures(proxy.query_url, "--graph", server.load(path)) == figures(path)


def test_another_type_predicate(server, tmp_path):
    path = turtle_file(tmp_path / "pets.ttl", pets(9, ":kind"))
    options = ["--type-predicate", EX + "kind", "--class", "Pet"]
    found = figures(server.query_url, "--graph", server.load(path), *options)
    assert found == figures(path, *options)
    assert [row["subjects"] for row in found["classes"]] == [9, 6, 3]


def test_blank_axioms_beyond_the_cap_are_joined_or_refused(oxigraph_server, virtuoso_server, tmp_path):
    path = turtle_file(tmp_path / "pets.ttl", pets(3))
    with fault_proxy(virtuoso_server, "row-cap", rows=6) as proxy:
        assert figures(proxy.query_url, "--graph", virtuoso_server.load(path)) == figures(path)
    with fault_proxy(oxigraph_server, "row-cap", rows=10) as proxy, pytest.raises(LinkerError, match="blank"):
        figures(proxy.query_url, "--graph", oxigraph_server.load(path))


@pytest.mark.parametrize("fault", ["sql-state", "cut", "appended-error", "504"])
def test_a_figure_that_cannot_be_had_whole_is_an_error(oxigraph_server, fault):
    with (
        fault_proxy(oxigraph_server, fault, when=lambda sparql: "HAVING" in sparql) as proxy,
        pytest.raises(LinkerError, match="no whole answer to count-values"),
    ):
        figures(proxy.query_url, "--graph", oxigraph_server.load(pets(9)))


def test_a_big_hierarchy(server, shared, tmp_path):
    ontology = shared / "ontologies" / "dbpedia_2016-10.owl.gz"
    quads = parse(gzip.decompress(ontology.read_bytes()), RdfFormat.RDF_XML, lenient=True)
    axioms = [quad.triple for quad in quads if quad.predicate.value == RDFS + "subClassOf"]
    turtle = "".join(
        f"{axiom} . :x{n} a {axiom.subject} ; :age {n % 5} .\n" for n, axiom in enumerate(axioms)
    )
    path = turtle_file(tmp_path / "things.ttl", turtle)
    options = ["--ontology", ontology, "--class", "http://dbpedia.org/ontology/Agent"]
    assert figures(server.query_url, "--graph", server.load(path), *options) == figures(path, *options)
