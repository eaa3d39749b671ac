"""An index of a few lines of Turtle, with no server."""

import json

from pyoxigraph import NamedNode, RdfFormat

from linker.service.reconcile.index import Index
from linker.service.reconcile.protocol import read_batch
from linker.service.reconcile.search import reconcile
from linker.store.database import Database
from linker.store.datasets import StoredDataset
from tests.support import EX, HEADER


def index_of(turtle):
    database, stored = Database(None), StoredDataset("data", "", "", {"ex": EX}, 0)
    database.store.load(HEADER + turtle, RdfFormat.TURTLE, to_graph=NamedNode(stored.graph))
    return Index(database, stored)


def ask(index, name, properties=None, **fields):
    given = [{"pid": pid, "v": value} for pid, value in (properties or {}).items()]
    batch = read_batch(json.dumps({"q": {"query": name, "properties": given, **fields}}))
    return reconcile(index, batch)["q"]["result"]
