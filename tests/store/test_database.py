import pytest
from pyoxigraph import Literal, NamedNode, Quad

from linker import LinkerError
from linker.core.vocabulary import CATALOG_GRAPH, LK
from linker.store import catalog
from linker.store.database import FORMAT_VERSION, Database
from tests.support import run_linker

NODE = NamedNode("urn:test:node")
QUAD = Quad(NODE, NODE, NODE, NODE)


def test_a_new_store_records_its_format(tmp_path):
    with Database.open(tmp_path, create=True):
        pass
    with Database.open(tmp_path) as database:
        assert catalog.value(database, CATALOG_GRAPH, LK + "formatVersion") == str(FORMAT_VERSION)


def test_a_store_of_a_newer_format_is_refused(tmp_path):
    with Database.open(tmp_path, create=True) as database:
        catalog.put(database, CATALOG_GRAPH, {LK + "formatVersion": Literal(FORMAT_VERSION + 1)})
    with pytest.raises(LinkerError, match="Upgrade"), Database.open(tmp_path):
        pass


def test_a_failed_transaction_changes_nothing(tmp_path):
    with Database.open(tmp_path, create=True) as database:
        (tmp_path / "notes.txt").write_text("the user's own")
        with pytest.raises(KeyboardInterrupt), database.transaction():
            store = database.store
            store.bulk_extend([QUAD])
            del store
            raise KeyboardInterrupt
        assert QUAD not in database.store
        with database.transaction():
            database.store.bulk_extend([QUAD])
    with Database.open(tmp_path) as database:
        assert QUAD in database.store
    assert (tmp_path / "notes.txt").exists()


def test_a_writer_keeps_others_out_and_a_reader_does_not(tmp_path):
    with Database.open(tmp_path, create=True):
        refused = run_linker("list", "--store", tmp_path)
    assert refused.returncode == 1
    assert "in use by another process" in refused.stderr
    with Database.open(tmp_path):
        assert run_linker("list", "--store", tmp_path).returncode == 0


def test_reading_does_not_make_a_store(tmp_path):
    with pytest.raises(LinkerError, match="no store"), Database.open(tmp_path / "typo"):
        pass
    assert not (tmp_path / "typo").exists()


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(LinkerError, match="other files"), Database.open(tmp_path, create=True):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]
