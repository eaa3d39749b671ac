"""Who may talk to the service: the hosts that it answers for, its own origin, and the token."""

import hmac
import re
from dataclasses import dataclass, field

from starlette.requests import Request

TOKEN_VARIABLE = "LINKER_SERVICE_TOKEN"

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::[0-9]{1,5})?", re.ASCII)


@dataclass(frozen=True)
class Access:
    token: str = field(default="", repr=False)
    # Names of this machine, besides loopback and the address that a request arrives at.
    hosts: tuple[str, ...] = ()

    def knows_host(self, request: Request) -> bool:
        """Any other name may be a web site's, which its owner has pointed at this machine."""
        own_address, _ = request.scope.get("server") or ("localhost", None)
        return host_name(request.headers.get("host", "")) in (*_LOOPBACK_NAMES, *self.hosts, own_address)

    def admits(self, request: Request) -> bool:
        if not self.token:
            return True
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        cookie = request.cookies.get(cookie_name(request), "")
        return (
            (scheme.lower() == "bearer" and _same(bearer.strip(), self.token))
            or self.is_token_in_url(request)
            or (_same(cookie, self.cookie) and not is_foreign(request))
        )

    def is_token_in_url(self, request: Request) -> bool:
        # A + that is pasted into an address arrives as a space, which no token has.
        given = request.query_params.get("token", "").replace(" ", "+")
        return bool(self.token) and _same(given, self.token)

    @property
    def cookie(self) -> str:
        """Stands for the token in a browser, which so does not keep the token itself."""
        return hmac.new(self.token.encode(), b"cookie", "sha256").hexdigest()


def host_name(host: str) -> str | None:
    """A Host header without its port and brackets, or None if it is malformed."""
    found = _HOST.fullmatch(host.lower())
    return (found["ipv6"] or found["name"]) if found else None


def cookie_name(request: Request) -> str:
    # Browsers share a host's cookies among its ports.
    return f"linker-{request.url.port or 'session'}"


def is_foreign(request: Request) -> bool:
    """Whether a page of another origin made the request. Following a link from one does not count."""
    headers = request.headers
    if "origin" in headers:
        host = headers.get("host", "").lower()
        return headers["origin"].lower() not in (f"http://{host}", f"https://{host}")
    # Images, scripts and frames are fetched with no Origin.
    is_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site")
    return is_elsewhere and headers.get("sec-fetch-dest") != "document"


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
