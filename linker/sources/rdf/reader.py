"""What the readers of all syntaxes share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from pyoxigraph import RdfFormat

from linker.core.errors import LinkerError
from linker.sources.files.text import Text
from linker.sources.rdf.quads import GraphChoice
from linker.store.repairs import RepairLog

# Real data nests a few levels deep. Oxigraph recurses, and overflows its stack at some thousands.
MAX_NESTING = 128

# Loads chunks of triples, all of them or none. It raises SyntaxError as Oxigraph does.
Sink = Callable[[Iterable[str], RdfFormat], None]


class Reader(ABC):
    """Gives one document to Oxigraph as it is, and takes a slower way only if that is refused."""

    def __init__(self, text: Text, graphs: GraphChoice, strict: bool) -> None:
        self.text = text
        self.graphs = graphs
        self.repairs = RepairLog(strict)
        self.untagged = RepairLog.of_untagged(strict)
        self.prefixes: dict[str, str] = {}
        self.may_have_triple_terms = False

    @abstractmethod
    def load(self, sink: Sink) -> None:
        """Put the document's triples into `sink`."""

    def check_nesting(self, depth: int, limit: int = MAX_NESTING) -> None:
        if depth > limit:
            raise LinkerError(
                f"{self.text} nests more than {limit:,} levels deep. Export it in a flatter form."
            )


def syntax_error(place: str, cause: str, excerpt: str = "") -> LinkerError:
    quoted = f", near {excerpt!r}" if excerpt else ""
    printable = "".join(character if character.isprintable() else " " for character in cause[:300])
    return LinkerError(
        f"{place}: {printable}{quoted}. Correct the file there; if it is cut off, get it again."
    )


def located_error(text: Text, error: SyntaxError) -> LinkerError:
    """Oxigraph's error, which knows its line and column, in the user's terms."""
    line, column = error.lineno or 1, error.offset or 1
    cause = error.msg.partition(": ")[2] if error.msg.startswith("Parser error") else error.msg
    excerpt = text.line(line)[max(0, column - 40) : column + 40].strip()
    return syntax_error(f"{text}, line {line}, column {column}", cause, excerpt)
