import pytest
from pyoxigraph import NamedNode, Quad

from linker.core.errors import LinkerError
from linker.service.workspace import Workspace
from linker.store.database import Database

QUAD = Quad(*map(NamedNode, ("urn:s", "urn:p", "urn:o", "urn:g")))


def test_a_reader_keeps_its_snapshot_until_it_ends(tmp_path):
    with Workspace.open(tmp_path) as workspace:
        with workspace.reading() as before:
            with workspace.writing() as database:
                database.store.add(QUAD)
                with workspace.reading() as during:
                    assert QUAD not in during.store
            with workspace.reading() as after:
                assert QUAD in after.store
            with Database.open(before.directory) as reopened:
                assert QUAD not in reopened.store
        assert list(before.directory.parent.iterdir()) == [after.directory]
    assert not after.directory.parent.exists()
    with Database.open(tmp_path) as database:
        assert QUAD in database.store


def test_a_failed_transaction_is_never_seen(tmp_path):
    with Workspace.open(tmp_path) as workspace:
        with pytest.raises(LinkerError), workspace.writing() as database, database.transaction():
            database.store.add(QUAD)
            raise LinkerError
        with workspace.reading() as database:
            assert QUAD not in database.store
        with workspace.writing() as database, database.transaction():
            database.store.add(QUAD)
        with workspace.reading() as database:
            assert QUAD in database.store
