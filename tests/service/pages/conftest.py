import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

# Without these, Chromium calls home as it starts.
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture
def visit(browser):
    """Opens the pages of a service. A script error, a dialog or a request to anywhere else fails the test."""

    @contextmanager
    def visiting(url):
        faults = []

        def check_request(request):
            if not request.url.startswith(f"{url}/"):
                faults.append(request.url)

        def check_message(message):
            if "Content Security Policy" in message.text:
                faults.append(message.text)

        def check_dialog(dialog):
            if not dialog.message.startswith("Delete the"):
                faults.append(dialog.message)
            dialog.accept()

        with browser.new_context(base_url=url) as context:
            page = context.new_page()
            page.on("request", check_request)
            page.on("console", check_message)
            page.on("dialog", check_dialog)
            page.on("pageerror", lambda error: faults.append(error))
            yield page
        assert faults == []

    return visiting
