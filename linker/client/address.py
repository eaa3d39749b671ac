"""An endpoint's URL, taken apart into what may be shown and what may not."""

import re
from dataclasses import dataclass, field
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlencode, urlsplit

from linker.core.errors import LinkerError

_DEFAULT_PORTS = {"http": 80, "https": 443}
_SECRET_PARAMETER = re.compile(r"key|token|secret|pass|pwd|auth|sig|credential", re.IGNORECASE)
# The parameters of the SPARQL protocol that choose graphs.
_GRAPH_PARAMETERS = ("default-graph-uri", "named-graph-uri")

Parameters = list[tuple[str, str]]


def is_endpoint_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


@dataclass(frozen=True)
class Address:
    origin: str
    host: str
    path: str
    parameters: Parameters = field(repr=False)
    user: str | None = field(repr=False)
    password: str | None = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "Address":
        """The errors do not quote `url`: where it cannot be parsed, a password in it cannot be found."""
        try:
            parts = urlsplit(url.strip())
            host, origin = _host_and_origin(parts)
        except ValueError:
            raise LinkerError(
                "An endpoint's URL is malformed. Write it as https://HOST[:PORT]/PATH, with any @ in the "
                "path, and any / ? # [ ] in a password, percent-encoded."
            ) from None
        path = quote(parts.path, safe="/%:;,=+!$&'()*", errors="replace")
        user, password = (unquote(part) if part else None for part in (parts.username, parts.password))
        return cls(origin, host, path, parse_qsl(parts.query, keep_blank_values=True), user, password)

    @property
    def shown(self) -> str:
        """The URL without user, password or API key."""
        return self._url([pair for pair in self.parameters if not _SECRET_PARAMETER.search(pair[0])])

    @property
    def secrets(self) -> list[str]:
        return [value for name, value in self.parameters if _SECRET_PARAMETER.search(name)]

    @property
    def graph_parameters(self) -> Parameters:
        """These go in a request's body, where the protocol has servers look for them."""
        return [(name, value) for name, value in self.parameters if name in _GRAPH_PARAMETERS and value]

    @property
    def requested(self) -> str:
        return self._url([pair for pair in self.parameters if pair[0] not in _GRAPH_PARAMETERS])

    def _url(self, parameters: Parameters) -> str:
        query = urlencode(parameters, safe=":/")
        return self.origin + self.path + (f"?{query}" if query else "")


def _host_and_origin(parts: SplitResult) -> tuple[str, str]:
    # An @ after the host is most likely the end of a password that has a slash in it.
    misplaced_at = "@" in parts.path + parts.query + parts.fragment
    if parts.scheme not in _DEFAULT_PORTS or not parts.hostname or misplaced_at:
        raise ValueError
    host = parts.hostname.encode("idna").decode()
    if not re.fullmatch(r"[\w.:-]+", host):
        raise ValueError
    port = "" if parts.port in (None, _DEFAULT_PORTS[parts.scheme]) else f":{parts.port}"
    return host, f"{parts.scheme}://{f'[{host}]' if ':' in host else host}{port}"
