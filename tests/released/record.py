"""Write store.tar.xz, answers.json and surface.json with the released commit.

Run it in a clone of that commit. Never record again to make a test pass.

    cd CLONE && PYTHONPATH=$PWD:CHECKOUT python -m tests.released.record
"""

import getpass
import json
import lzma
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

import linker
from tests.released import store as kept
from tests.released import surface

COMMIT = "4cb7fdb"
CLONE = Path(linker.__file__).parent.parent
# The catalog records where each file was, so this path ends up in the store.
FOLDER = Path("/tmp/rdf-linker-released")
# Two records fit this invented writer equally well, which leaves pairs for review.
TWIN = 'a :Person ; :name "Oskar Vintner" ; :born "1920-02-11"^^xsd:date ; :birthplace "Graz" .\n'
ADDED = {"library": f"library:p7 {TWIN}", "archive": f"archive:r71 {TWIN}archive:r72 {TWIN}", "ontology": ""}
WRONG_LINKS = f"{kept.LIBRARY}p4\t{kept.RECORDS}r42\n{kept.LIBRARY}p7\t{kept.RECORDS}r64\n"


def build():
    for name, added in ADDED.items():
        (FOLDER / f"{name}.ttl").write_bytes((CLONE / f"examples/{name}.ttl").read_bytes() + added.encode())
    (FOLDER / "links.tsv").write_bytes((CLONE / "examples/gold.tsv").read_bytes() + WRONG_LINKS.encode())
    kept.fill(FOLDER / "store", FOLDER)
    quads = "\n".join(kept.quads(FOLDER / "store"))
    (FOLDER / "quads.tsv").write_text(quads, encoding="utf-8")
    with tarfile.open(kept.ARCHIVE, "w:xz") as archive:
        for path in sorted(FOLDER.iterdir()):
            archive.add(path, path.name, filter=_anonymous)
    content = lzma.decompress(kept.ARCHIVE.read_bytes()).decode("latin-1")
    for private in (str(CLONE), str(kept.HERE.parent.parent), str(Path.home()), f'"{getpass.getuser()}"'):
        assert private not in content, private


def _anonymous(entry):
    # RocksDB's diagnostic logs describe the machine, and hold no data.
    if Path(entry.name).name.startswith("LOG"):
        return None
    return entry.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def answers(store):
    pairs = (kept.PROVED, kept.ACCEPTED, kept.FOR_REVIEW, kept.NOT_STORED)
    return {
        "list": kept.run(store, "list"),
        "query": {name: kept.query(store, name, *given) for name, given in kept.QUERIES.items()},
        "explain": {" ".join(pair): kept.run(store, "explain", "people", *pair) for pair in pairs},
        "export": {
            name: {form: kept.run(store, "export", name, "--format", form) for form in kept.FORMATS}
            for name in kept.LINKSETS
        },
        "check": kept.run(store, *kept.CHECK, "--format", "csv"),
    }


def _write(path, value):
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False, sort_keys=True) + "\n", encoding="utf-8")


def main():
    head = subprocess.check_output(["git", "-C", CLONE, "rev-parse", "HEAD"], text=True)
    assert head.startswith(COMMIT), f"linker comes from {CLONE}, which is not at {COMMIT}"
    FOLDER.mkdir()
    try:
        build()
    finally:
        shutil.rmtree(FOLDER)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write(kept.ANSWERS, answers(kept.unpack(folder / "answers")))
        _write(
            surface.SURFACE, {part: surface.read(part, kept.unpack(folder / part)) for part in surface.PARTS}
        )


if __name__ == "__main__":
    main()
