"""Sending SPARQL requests, with retries, redirects and authentication.

SPARQLWrapper only builds the requests. Its own sending has no default time-out, retries or gzip, turns a
redirected update into an empty GET, takes credentials to other origins, and replaces urllib's global opener.

The redirect and 401 loops are written here because httpx, requests and urllib's handlers each lose a
protection: they turn a POST into a GET after 301 or 302, and read the body of a redirect without a size
limit. httpx and urllib3 also log the whole URL, which may hold an API key.
"""

import math
import os
import time
from http.client import HTTPException
from urllib.error import URLError
from urllib.parse import urljoin
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from linker.client.address import Address, Parameters
from linker.client.credentials import Authenticator
from linker.client.replies import BrokenBody, IncompleteAnswer, Reply, excerpt, read_body
from linker.client.request import RequestBuilder
from linker.core.errors import LinkerError
from linker.core.progress import Progress

RETRIES = 5
# Twice Wikidata's own 60 s limit, so that the server's time-out error arrives before ours.
_TIMEOUT_SECONDS = 120.0
_BACKOFF_SECONDS = 1.0
_LONGEST_WAIT_SECONDS = 600
_MAX_REDIRECTS = 5
_REDIRECTS = (301, 302, 303, 307, 308)
# With these the server says that it did nothing, so even an update can be sent again.
_BUSY = (429, 503)
_BAD_GATEWAY = 502


class _Dropped(IncompleteAnswer):
    """The connection ended before any reply."""


class Transport:
    def __init__(self, address: Address, graphs: Parameters, progress: Progress) -> None:
        self._address = address
        self._graphs = graphs
        self._progress = progress
        self._authenticator = Authenticator(address)
        self._timeout = _seconds("LINKER_TIMEOUT", _TIMEOUT_SECONDS)
        self._backoff = _seconds("LINKER_BACKOFF", _BACKOFF_SECONDS)
        self._has_answered = False
        # urllib's redirect and error handlers are left out, so every status is returned to `send`.
        self._opener = OpenerDirector()
        for handler in (ProxyHandler(), HTTPHandler(), HTTPSHandler()):
            self._opener.add_handler(handler)

    def send(self, sparql: str, *, is_update: bool) -> Reply:
        """The reply after any retries, redirects and challenges."""
        for attempt in range(RETRIES + 1):
            wait = self._backoff * 2**attempt
            try:
                reply = self._follow(sparql, is_update)
            except _Dropped:
                if is_update or attempt == RETRIES:
                    raise
            else:
                if reply.status not in _BUSY and (is_update or reply.status != _BAD_GATEWAY):
                    return reply
                wait = max(wait, reply.retry_after)
            if attempt < RETRIES:
                self._wait(wait)
        raise LinkerError(
            f"{self._address.shown} is busy or down (HTTP {reply.status}, {RETRIES + 1} times). Try later."
        )

    def quote(self, text: str) -> str:
        return excerpt(text, self._authenticator.secrets)

    @property
    def login_remedy(self) -> str:
        return self._authenticator.remedy(self._address.origin)

    def _wait(self, seconds: float) -> None:
        if seconds > _LONGEST_WAIT_SECONDS:
            raise LinkerError(f"{self._address.shown} asks for a pause of {seconds:,.0f} s. Try again then.")
        if seconds >= 10 * _BACKOFF_SECONDS:
            self._progress.warn(f"{self._address.shown} is busy; waiting {seconds:.0f} s.")
        time.sleep(seconds)

    def _follow(self, sparql: str, is_update: bool) -> Reply:
        address = self._address
        for _ in range(_MAX_REDIRECTS + 1):
            reply = self._authenticated(address, sparql, is_update)
            if reply.status not in _REDIRECTS:
                return reply
            address = self._redirected(address, reply, is_update)
        raise LinkerError(f"{self._address.shown} redirects again and again. Check the URL.")

    def _redirected(self, address: Address, reply: Reply, is_update: bool) -> Address:
        try:
            target = Address.parse(urljoin(address.requested, reply.headers["Location"] or "invalid:"))
        except (LinkerError, ValueError):
            raise LinkerError(f"{self._address.shown} redirects to no usable URL. Check the URL.") from None
        is_elsewhere = target.origin != self._address.origin
        loses_tls = address.origin.startswith("https:") and target.origin.startswith("http:")
        # 303 does not say whether the update was carried out.
        if loses_tls or (is_update and (is_elsewhere or reply.status == 303)):
            raise LinkerError(
                f"{self._address.shown} redirects to {self.quote(target.origin + target.path)}, where the "
                "request was not sent. If you trust that URL, give it instead."
            )
        return Address.parse(target.shown) if is_elsewhere else target

    def _authenticated(self, address: Address, sparql: str, is_update: bool) -> Reply:
        builder = RequestBuilder(address.requested, sparql, self._graphs, is_update=is_update)
        reply = self._exchange(builder.build(), address.origin)
        challenges = reply.headers.get_all("WWW-Authenticate", [])
        if reply.status == 401 and self._authenticator.accept_challenge(challenges, address.origin):
            reply = self._exchange(builder.build(), address.origin)
        if reply.status in (401, 403):
            raise LinkerError(
                f"{self._address.shown} refused access (HTTP {reply.status}). "
                + self._authenticator.remedy(address.origin)
            )
        return reply

    def _exchange(self, request: Request, origin: str) -> Reply:
        deadline = time.monotonic() + self._timeout
        try:
            self._authenticator.sign(request, origin)
            with self._opener.open(request, timeout=self._timeout) as response:
                self._has_answered = True
                return Reply(response.status, response.headers, read_body(response, deadline))
        except BrokenBody as fault:
            raise IncompleteAnswer(f"The reply of {self._address.shown} {fault}. Try again later.") from None
        except (OSError, HTTPException, UnicodeError) as error:
            raise self._failure(error) from None

    def _failure(self, error: Exception) -> LinkerError:
        url = self._address.shown
        if isinstance(error, TimeoutError):
            return IncompleteAnswer(
                f"{url} gave no whole answer within {self._timeout:g} s. Try later, or raise LINKER_TIMEOUT."
            )
        cause = error.reason if isinstance(error, URLError) else error
        reason = self.quote(str(cause))
        if self._has_answered or isinstance(cause, ConnectionResetError | BrokenPipeError):
            return _Dropped(f"The connection to {url} was lost ({reason}). Try again later.")
        return LinkerError(f"Cannot reach {url} ({reason}). Check the URL and that the server is running.")


def _seconds(variable: str, default: float) -> float:
    try:
        seconds = float(os.environ.get(variable) or default)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 24 * 3600:
        raise LinkerError(
            f"{variable} must be a number of seconds above 0 and up to a day, like {default:g}."
        )
    return seconds
