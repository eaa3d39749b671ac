"""Reading an HTTP reply within bounds, and what can be wrong with one."""

import re
import time
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse
from urllib.parse import quote, quote_plus

from linker.core.errors import LinkerError

# About half a million triples as JSON, which take some 1 GB to parse.
MAX_REPLY_BYTES = 128 << 20
_CHUNK_BYTES = 1 << 16
_GZIP = zlib.MAX_WBITS | 16
_EXCERPT_LENGTH = 300


class IncompleteAnswer(LinkerError):
    """A reply that is or may be cut, partial, timed out or refused as too large. Asking for less may help."""

    def __init__(self, message: str, row_cap: int | None = None) -> None:
        super().__init__(message)
        self.row_cap = row_cap


class BrokenBody(Exception):
    """The message completes "The reply ..."."""


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Message
    body: bytes

    @property
    def is_html(self) -> bool:
        return bool(
            re.match(rb"(?is)(\xef\xbb\xbf)?\s*(<\?xml.*?>\s*)?<(!doctype html|html)", self.body[:500])
        ) or (self.headers.get_content_type() == "text/html" and self.body.lstrip().startswith(b"<"))

    @property
    def row_cap(self) -> int | None:
        """Virtuoso's ResultSetMaxRows, which it names when an answer reaches it."""
        cap = self.headers.get("X-SPARQL-MaxRows", "").strip()
        return int(cap) if re.fullmatch("[1-9][0-9]{0,17}", cap) else None

    @property
    def retry_after(self) -> float:
        """In seconds; 0 if the server does not say."""
        text = self.headers.get("Retry-After", "").strip()
        try:
            return float(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
        except (ValueError, OverflowError):
            return 0


def read_body(response: HTTPResponse, deadline: float) -> bytes:
    chunks = _chunks(response, deadline)
    if response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
        chunks = _bounded(_inflated(chunks))
    try:
        return b"".join(chunks)
    except TimeoutError:
        raise
    except (OSError, HTTPException, zlib.error):
        raise BrokenBody("broke off") from None


def excerpt(text: str, secrets: Iterable[str]) -> str:
    """The start of a server's words, fit for a terminal. Servers echo requests, credentials included."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        for spelling in (secret, quote(secret, errors="replace"), quote_plus(secret, errors="replace")):
            text = text.replace(spelling, "***")
    printable = "".join(mark if mark.isprintable() else " " for mark in text[: 10 * _EXCERPT_LENGTH])
    return " ".join(printable.split())[:_EXCERPT_LENGTH]


def _chunks(response: HTTPResponse, deadline: float) -> Iterator[bytes]:
    # read1 returns what has arrived, so a trickle cannot outlast the deadline.
    for chunk in _bounded(iter(lambda: response.read1(_CHUNK_BYTES), b"")):
        if time.monotonic() > deadline:
            raise TimeoutError
        yield chunk
    if response.length:
        raise BrokenBody("broke off")


def _inflated(chunks: Iterator[bytes]) -> Iterator[bytes]:
    inflater = None
    for chunk in chunks:
        while chunk:
            if inflater is None or inflater.eof:
                inflater = zlib.decompressobj(_GZIP)
            yield inflater.decompress(chunk, _CHUNK_BYTES)
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
    if inflater and not inflater.eof:
        raise BrokenBody("broke off")


def _bounded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > MAX_REPLY_BYTES:
            raise BrokenBody(f"is larger than {MAX_REPLY_BYTES >> 20} MiB")
        yield chunk
