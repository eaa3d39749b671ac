"""Reading an HTTP reply within bounds, and what can be wrong with one."""

import gzip
import io
import re
import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.parse import quote, quote_plus

from linker.core.errors import LinkerError

# About half a million triples as JSON, which take some 1 GB to parse.
MAX_REPLY_BYTES = 128 << 20
_CHUNK_BYTES = 1 << 16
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
    """The whole body, decompressed. `deadline` is a `time.monotonic` value."""
    stream: io.BufferedIOBase = io.BufferedReader(_LimitedBody(response, deadline), _CHUNK_BYTES)
    if response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
        # Unlike the decoders of httpx and urllib3, GzipFile refuses a truncated stream.
        stream = gzip.GzipFile(fileobj=stream, mode="rb")
    body = io.BytesIO()
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            body.write(chunk)
            _check_size(body.tell())
    except TimeoutError:
        raise
    except (OSError, EOFError, HTTPException, zlib.error):
        raise BrokenBody("broke off") from None
    return body.getvalue()


def excerpt(text: str, secrets: Iterable[str]) -> str:
    """The start of a server's message, printable and with `secrets` masked: servers echo credentials."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        for spelling in (secret, quote(secret, errors="replace"), quote_plus(secret, errors="replace")):
            text = text.replace(spelling, "***")
    printable = "".join(mark if mark.isprintable() else " " for mark in text[: 10 * _EXCERPT_LENGTH])
    return " ".join(printable.split())[:_EXCERPT_LENGTH]


class _LimitedBody(io.RawIOBase):
    """A body as it arrives, before decompression. Reading fails if it is late, too large or cut short."""

    def __init__(self, response: HTTPResponse, deadline: float) -> None:
        self._response = response
        self._deadline = deadline
        self._size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any, /) -> int:
        # read1 returns what has arrived, so a slow sender cannot hold us past the deadline.
        chunk = self._response.read1(len(buffer))
        self._size += len(chunk)
        _check_size(self._size)
        if chunk and time.monotonic() > self._deadline:
            raise TimeoutError
        # `length` is the part of Content-Length that has not been read.
        if not chunk and self._response.length:
            raise BrokenBody("broke off")
        buffer[: len(chunk)] = chunk
        return len(chunk)


def _check_size(size: int) -> None:
    if size > MAX_REPLY_BYTES:
        raise BrokenBody(f"is larger than {MAX_REPLY_BYTES >> 20} MiB")
