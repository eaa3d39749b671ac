import base64
import traceback

import pytest

from linker.client.endpoint import Endpoint
from linker.core.errors import LinkerError
from tests.remote_servers import fault_proxy

SECRET = "s3cret"
BASIC = "Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode()


@pytest.fixture
def guarded(oxigraph_server):
    with fault_proxy(oxigraph_server, "guard", authorization=BASIC) as proxy:
        yield proxy


@pytest.fixture
def netrc(tmp_path, monkeypatch):
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    return tmp_path / "netrc"


def failure(url):
    """All that a log could show of the error."""
    with pytest.raises(LinkerError) as raised:
        Endpoint(url).check_access()
    return "".join(traceback.format_exception(raised.value))


def offered(proxy):
    return {seen.headers["Authorization"] for seen in proxy.requests} - {None}


def test_basic_from_the_environment_is_challenged_once(guarded, log_in):
    log_in(guarded.origin, ("ann", SECRET))
    endpoint = Endpoint(guarded.query_url)
    assert endpoint.triple_count() == endpoint.triple_count() == 0
    assert len(guarded.requests) == 3


def test_basic_from_netrc(guarded, netrc):
    netrc.write_text(f"machine 127.0.0.1 login ann password {SECRET}")
    assert Endpoint(guarded.query_url).triple_count() == 0


def test_a_password_in_the_url_is_used_and_not_shown(guarded):
    endpoint = Endpoint(guarded.query_url.replace("//", f"//ann:{SECRET}@") + f"?apikey={SECRET}")
    assert endpoint.triple_count() == 0
    assert endpoint.url == guarded.query_url


def test_a_bearer_token(oxigraph_server, monkeypatch):
    with fault_proxy(oxigraph_server, "guard", authorization=f"Bearer {SECRET}") as proxy:
        monkeypatch.setenv("LINKER_AUTH_URL", proxy.origin)
        monkeypatch.setenv("LINKER_TOKEN", SECRET)
        assert Endpoint(proxy.query_url).triple_count() == 0
        monkeypatch.setenv("LINKER_TOKEN", f"{SECRET}\nmore")
        assert SECRET not in failure(proxy.query_url)


def test_digest_never_sends_the_password(virtuoso_server, log_in):
    with fault_proxy(virtuoso_server) as proxy:
        log_in(proxy.origin, virtuoso_server.credentials)
        Endpoint(proxy.update_url).check_access(writing=True)
        log_in(proxy.origin, ("dba", SECRET))
        assert "Check the credentials in LINKER_USER" in failure(proxy.update_url)
    assert {header.split()[0] for header in offered(proxy)} == {"Digest"}


def test_credentials_for_another_endpoint_are_not_offered(guarded, oxigraph_server, log_in, netrc):
    netrc.write_text(f"default login ann password {SECRET}")
    for meant in ("", oxigraph_server.query_url):
        log_in(meant, ("ann", SECRET))
        assert f"LINKER_AUTH_URL={guarded.origin}" in failure(guarded.query_url)
    assert not offered(guarded)


def test_credentials_do_not_follow_a_redirect(oxigraph_server, monkeypatch):
    with fault_proxy(oxigraph_server, "redirect-elsewhere") as proxy:
        monkeypatch.setenv("LINKER_AUTH_URL", proxy.origin)
        monkeypatch.setenv("LINKER_TOKEN", SECRET)
        Endpoint(f"{proxy.query_url}?apikey={SECRET}").check_access()
    assert offered(proxy) == {f"Bearer {SECRET}"}
    (seen,) = proxy.elsewhere.requests
    assert SECRET not in f"{seen.path} {seen.headers}"


def test_a_challenge_from_another_origin_is_not_answered(virtuoso_server, log_in):
    with fault_proxy(virtuoso_server, "redirect-elsewhere") as proxy:
        log_in(proxy.origin, virtuoso_server.credentials)
        assert "never follow a redirect" in failure(proxy.update_url)
    assert not offered(proxy.elsewhere)


def test_what_a_server_echoes_is_cleaned(oxigraph_server, monkeypatch):
    with fault_proxy(oxigraph_server, "500") as proxy:
        monkeypatch.setenv("LINKER_AUTH_URL", proxy.origin)
        monkeypatch.setenv("LINKER_TOKEN", SECRET)
        message = failure(f"{proxy.query_url}?apikey=other")
    assert "apikey=*** Bearer ***" in message
    assert "\x1b" not in message


@pytest.mark.parametrize("password", [f"{SECRET}/x", f"12#{SECRET}", f"[{SECRET}", f"{SECRET}?"])
def test_a_malformed_url_is_not_quoted(password):
    with pytest.raises(LinkerError, match="malformed") as raised:
        Endpoint(f"http://ann:{password}@127.0.0.1/sparql")
    assert SECRET not in str(raised.value)


def test_a_broken_netrc_is_not_quoted(guarded, netrc):
    netrc.write_text(f"machine 127.0.0.1 login ann password two {SECRET}")
    message = failure(guarded.query_url)
    assert "netrc file" in message
    assert SECRET not in message
