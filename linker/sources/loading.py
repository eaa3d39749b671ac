"""Loading a file or a folder of RDF or tables into one graph of a store."""

from collections.abc import Iterable
from pathlib import Path

from pyoxigraph import BlankNode, NamedNode, RdfFormat, Store, Triple

from linker.core.errors import LinkerError
from linker.core.progress import Progress
from linker.core.vocabulary import RDF
from linker.sources.files.documents import find_documents
from linker.sources.files.syntax import (
    detect_syntax,
    is_named_like_rdf,
    is_named_like_table,
    is_table,
    looks_like_rdf,
)
from linker.sources.files.text import Text, byte_stream
from linker.sources.rdf.jsonld import JsonLdReader
from linker.sources.rdf.quads import GraphChoice
from linker.sources.rdf.rdfxml import RdfXmlReader
from linker.sources.rdf.reader import Reader
from linker.sources.rdf.turtle import TurtleReader
from linker.sources.tables.rows import load_table
from linker.store.repairs import DEFAULT_BASE, is_valid_iri

_READERS: dict[RdfFormat, type[Reader]] = {
    RdfFormat.TURTLE: TurtleReader,
    RdfFormat.RDF_XML: RdfXmlReader,
    RdfFormat.JSON_LD: JsonLdReader,
}
_SKIPPED_FILES_LISTED = 5


def load_files(
    path: Path,
    store: Store,
    graph: NamedNode,
    *,
    only_graph: str | None = None,
    strict: bool = False,
    id_column: str | None = None,
    base: str | None = None,
    progress: Progress,
) -> dict[str, str]:
    """Load a file or a folder into the empty `graph`, and return the prefixes that the files declare.

    After an error the graph may hold some of the files.
    """
    graphs = GraphChoice(only_graph)
    prefixes: dict[str, str] = {}
    may_have_triple_terms = False
    for text in _data_texts(path, progress):
        if is_table(text):
            load_table(text, store, graph, id_column, base, progress)
            continue
        reader = _READERS[detect_syntax(text)](text, graphs, strict)
        _load(reader, store, graph)
        for warning in text.warnings + reader.repairs.warnings + reader.untagged.warnings:
            progress.warn(warning)
        prefixes = reader.prefixes | prefixes
        may_have_triple_terms |= reader.may_have_triple_terms
    graphs.check_found(str(path))
    _drop_annotations(store, graph, may_have_triple_terms)
    if next(store.quads_for_pattern(None, None, None, graph), None) is None:
        raise LinkerError(f"{path} holds no triples. Check that it is the right file, and that it is whole.")
    return {name: iri for name, iri in prefixes.items() if is_valid_iri(iri)}


def _data_texts(path: Path, progress: Progress) -> list[Text]:
    """A folder or an archive may also hold a read-me and checksums. Tables count if no RDF does."""
    texts = [Text(document) for document in find_documents(path)]
    if len(texts) == 1:
        return texts
    is_rdf = {text: is_named_like_rdf(text) or looks_like_rdf(text) for text in texts}
    kind = "RDF" if any(is_rdf.values()) else "CSV or TSV"
    is_data = is_rdf if any(is_rdf.values()) else {text: is_named_like_table(text) for text in texts}
    if not any(is_data.values()):
        raise LinkerError(f"{path} holds no RDF files and no tables. Check the path.")
    if skipped := [str(text) for text in texts if not is_data[text]]:
        listed = ", ".join(skipped[:_SKIPPED_FILES_LISTED])
        progress.warn(f"Skipped {len(skipped):,} of the files in {path} as not {kind}, among them {listed}.")
    return [text for text in texts if is_data[text]]


def _load(reader: Reader, store: Store, graph: NamedNode) -> None:
    def sink(chunks: Iterable[str], syntax: RdfFormat) -> None:
        store.bulk_load(byte_stream(chunks), syntax, base_iri=DEFAULT_BASE, to_graph=graph)

    try:
        reader.load(sink)
    except MemoryError as error:
        if "buffer" not in str(error):
            raise
        raise LinkerError(
            f"{reader.text} has a literal, IRI or comment of more than 16 MiB, or an unclosed quote. "
            "Shorten or close it."
        ) from error


def _drop_annotations(store: Store, graph: NamedNode, may_have_triple_terms: bool) -> None:
    """RDF 1.2 annotations describe statements, not instances. Only a full scan finds other triple terms."""
    predicate = None if may_have_triple_terms else NamedNode(RDF + "reifies")
    quads = store.quads_for_pattern(None, predicate, None, graph)
    for quad in [quad for quad in quads if isinstance(quad.object, Triple)]:
        store.remove(quad)
        if isinstance(quad.subject, BlankNode) and quad.predicate.value == RDF + "reifies":
            for annotation in list(store.quads_for_pattern(quad.subject, None, None, graph)):
                store.remove(annotation)
