"""Telling what a document is by its content, since extensions are so often wrong."""

import re

from pyoxigraph import RdfFormat

from linker.core.errors import LinkerError
from linker.core.vocabulary import RDF
from linker.sources.files.cells import find_separator
from linker.sources.files.text import Text

_RDF_SUFFIXES = {
    ".ttl",
    ".turtle",
    ".n3",
    ".nt",
    ".ntriples",
    ".nq",
    ".nquads",
    ".trig",
    ".rdf",
    ".rdfs",
    ".owl",
    ".jsonld",
}
_TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".psv"}
_XML = re.compile(r"\s*<(?:[?!]|[\w:.-]+\s+[\w:.-]+\s*=)")
_HTML = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)*+<(?:!doctype\s+html|(?:html|head|body)[\s>])", re.I | re.S
)
_OWL_XML = re.compile(r"\s*(?:<!--.*?-->|<[?!][^<>]*|[^<])*+(<(?:\w+:)?Ontology)\s(?![^>]*:about)", re.S)
_JSON = re.compile(r'\s*(?:\[\s*)*+(?:\{\s*["}]|\]\s*$)')
_TURTLE = re.compile(
    r"""(?:\s|\#.*)*+
    (?: @prefix | @base | (?:prefix\s+\S*:|base|graph)\s*< | @?version\s*["']
      | (?:<[^<>\n]*>|_:\S+) \s* (?:\{ | (?:<[^<>\n]*>|a\s) [ \t]* [<"'_\[(]) )""",
    re.I | re.X,
)
# A line of RDF, even if the file around it is broken.
_RDF_LINE = re.compile(
    r"""^[ \t]* (?: @prefix | @base | prefix\s+\S*: | <[^<>\n]*>[ \t]+[<a] | _:\w | [\[{]\s*["{\n]
      | [\w-]*:[\w-]+ \ + (?:a|[\w-]*:[\w-]+) \s )""",
    re.I | re.M | re.X,
)


def detect_syntax(text: Text) -> RdfFormat:
    """RDF/XML, JSON-LD or Turtle, which stands for its whole family until the parser meets a graph."""
    if text.is_blank:
        raise LinkerError(f"{text} is empty. Export or download it again.")
    check_is_text(text)
    if is_xml(text):
        _check_is_rdf_xml(text)
        return RdfFormat.RDF_XML
    return RdfFormat.JSON_LD if _JSON.match(text.head) else RdfFormat.TURTLE


def is_xml(text: Text) -> bool:
    return bool(_XML.match(text.head))


def looks_like_rdf(text: Text) -> bool:
    if is_xml(text):
        return RDF in text.head and not _HTML.match(text.head)
    if _JSON.match(text.head):
        return '"@context"' in text.head or '"@id"' in text.head
    return bool(_TURTLE.match(text.head))


def is_named_like_rdf(text: Text) -> bool:
    return _suffix(text) in _RDF_SUFFIXES


def is_named_like_table(text: Text) -> bool:
    return _suffix(text) in _TABLE_SUFFIXES


def is_table(text: Text) -> bool:
    """Without a table's extension it takes columns and no trace of RDF, so broken RDF gets its own error."""
    head = text.head.lstrip()
    if text.is_blank or text.is_binary or head.startswith("<") or _JSON.match(head) or looks_like_rdf(text):
        return False
    if is_named_like_table(text):
        return not _RDF_LINE.match(head)
    return "\n" in head.rstrip() and not _RDF_LINE.search(head) and find_separator(text.head) is not None


def _suffix(text: Text) -> str:
    suffixes = [suffix for suffix in text.document.suffixes if suffix not in (".gz", ".bz2", ".xz")]
    return suffixes[-1] if suffixes else ""


def check_is_text(text: Text) -> None:
    """Refuse what downloads leave in the place of data."""
    if text.is_binary:
        raise LinkerError(
            f"{text} is not text. If it is an archive other than gzip, bzip2, xz or zip (tar, say), "
            "unpack it; if it is binary RDF, export it as N-Triples."
        )
    if _HTML.match(text.head):
        raise LinkerError(
            f"{text}, line 1: this is an HTML page, probably an error or login page saved by mistake. "
            "Download the raw file again."
        )
    if text.head.startswith("version https://git-lfs"):
        raise LinkerError(f"{text}, line 1: this is a Git LFS pointer. Fetch the data with `git lfs pull`.")


def _check_is_rdf_xml(text: Text) -> None:
    if root := _OWL_XML.match(text.head):
        raise LinkerError(
            f"{text.place_of(root[1])}: this is OWL/XML, which is not RDF. "
            "Save it as RDF/XML or Turtle, with Protégé or `robot convert`."
        )
    if not any(RDF in chunk for chunk in text):
        raise LinkerError(
            f"{text}, line 1: this is XML, but not RDF/XML: it never declares the RDF namespace. "
            "Export the data as RDF/XML or Turtle."
        )
