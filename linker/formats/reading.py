"""Reading links from a file of any format, told by its content."""

import re
from pathlib import Path

import polars as pl
from pyoxigraph import NamedNode, Store

from linker.errors import LinkerError
from linker.formats.alignment import is_alignment, read_alignment
from linker.formats.table import read_table
from linker.progress import Progress
from linker.sources.documents import find_documents
from linker.sources.files import load_files
from linker.sources.repairs import DEFAULT_BASE, is_valid_iri, repair_iri
from linker.sources.syntax import check_is_text, is_xml, looks_like_rdf
from linker.sources.text import Text
from linker.vocabulary import OWL_SAME_AS

LINKS = pl.Schema({"source": pl.String(), "target": pl.String()})


def read_links(path: Path, progress: Progress | None = None) -> pl.DataFrame:
    """The distinct links (`LINKS`) of an Alignment file, a two-column table or an RDF file, sorted."""
    progress = progress or Progress()
    text = _only_text(path)
    check_is_text(text)
    if looks_like_rdf(text) and not is_alignment(text):
        pairs = _read_same_as(path, progress)
    else:
        as_written = read_alignment(text) if is_xml(text) else read_table(text)
        pairs = [(_as_loaded(source), _as_loaded(target)) for source, target in as_written]
        for warning in text.warnings:
            progress.warn(warning)
    return pl.DataFrame(pairs, LINKS, orient="row").unique().sort(LINKS.names())


def _only_text(path: Path) -> Text:
    if path.is_dir() or len(documents := find_documents(path)) != 1:
        raise LinkerError(f"{path} is a folder or an archive of several files. Give the one file of links.")
    return Text(documents[0])


def _as_loaded(iri: str) -> str:
    """The IRI that a dataset which spells it so has in the store."""
    if is_valid_iri(iri):
        return iri
    repaired = repair_iri(iri)
    return repaired if is_valid_iri(repaired) else DEFAULT_BASE + re.sub(r"^(\.{0,2}/)+", "", repaired)


def _read_same_as(path: Path, progress: Progress) -> list[tuple[str, str]]:
    store = Store()
    load_files(path, store, NamedNode("urn:linker:links"), progress=progress)
    pairs = [
        (quad.subject.value, quad.object.value)
        for quad in store.quads_for_pattern(None, NamedNode(OWL_SAME_AS), None)
        if isinstance(quad.subject, NamedNode) and isinstance(quad.object, NamedNode)
    ]
    if not pairs:
        raise LinkerError(
            f"{path} is RDF without any owl:sameAs link. "
            "Give owl:sameAs triples, an Alignment file in XML or a table of two columns of IRIs."
        )
    return pairs
