"""Building the HTTP request for a SPARQL query or update."""

import os
from importlib.metadata import version
from urllib.request import Request

from SPARQLWrapper import INSERT, JSON, POST, SELECT, SPARQLWrapper

from linker.client.address import Parameters
from linker.client.replies import excerpt


class RequestBuilder(SPARQLWrapper):
    """A SPARQLWrapper that returns its request unsent. `linker.client.transport` sends it."""

    def __init__(self, url: str, sparql: str, graphs: Parameters, *, is_update: bool) -> None:
        super().__init__(url, returnFormat=JSON, agent=_user_agent())
        self.setMethod(POST)
        self.setOnlyConneg(True)
        # setQuery would guess the kind from the text, and take an update that begins with WITH for a query.
        self.queryString, self.queryType = sparql, INSERT if is_update else SELECT
        self.addCustomHttpHeader("Accept-Encoding", "gzip")
        if is_update:
            self.addCustomHttpHeader("Accept", "application/sparql-results+json, */*;q=0.1")
        else:
            for name, graph in graphs:
                self.addParameter(name, graph)

    def build(self) -> Request:
        return self._createRequest()


def _user_agent() -> str:
    contact = excerpt(os.environ.get("LINKER_CONTACT", ""), []).encode("ascii", "replace").decode()
    return f"rdf-linker/{version('rdf-linker')}" + (f" ({contact})" if contact else "")
