import os
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.harness import NO_CHROMIUM, STREAMLIT_RUN, chromium, find_chromium, serve
from tests.browser.tabs import JS_FLAGS, PATIENCE_MILLISECONDS, Tabs

# CI names a Python that has requirements.txt alone, as a public host's does.
HOST_PYTHON = os.getenv("KBBBC_HOST_PYTHON", sys.executable)


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.getenv("CI") else pytest.skip)(NO_CHROMIUM)
    with chromium(JS_FLAGS) as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serve([HOST_PYTHON, *STREAMLIT_RUN[1:]]) as started:
        yield started


@pytest.fixture(scope="session")
def paced(browser, tmp_path_factory):
    """`with paced(seed) as url` gives a server on which that seed's runs crawl inside the block."""
    folder = tmp_path_factory.mktemp("paced")

    @contextmanager
    def pace(seed):
        (folder / str(seed)).touch()
        try:
            yield server.url
        finally:
            (folder / str(seed)).unlink()

    with serve([HOST_PYTHON, "-m", "tests.browser.paced", folder, *STREAMLIT_RUN[3:]]) as server:
        yield pace


@pytest.fixture(scope="session")
def tabs(browser):
    return Tabs(browser)


@pytest.fixture
def visit(tabs, server, request):
    """Opens a path or a full address as a new visitor.

    A script error fails the test, and so does a request to any other host. `prepare` gets the page
    before it loads. Pass `reuse=False` if it routes web sockets, which cannot be undone.
    """
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    opened, errors, visited, asked = [], [], [], []
    failures = request.session.testsfailed
    listeners = {
        "request": lambda sent: asked.append(sent.url),
        "websocket": lambda socket: asked.append(socket.url),
        "pageerror": lambda error: errors.append(error.stack),
    }

    def open_page(path="/", width=1366, height=768, prepare=None, reuse=True, **options):
        page = tabs.take(width, height, reuse, **options)
        opened.append((page, reuse))
        for event, listener in listeners.items():
            page.on(event, listener)
        if prepare:
            prepare(page)
        visited.append(server.url + path if path.startswith("/") else path)
        page.goto(visited[-1])
        return page

    yield open_page
    for page, reuse in opened:
        errors += page.get_by_test_id("stException").all_inner_texts()
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
        # A test that has failed may have left its tab in any state.
        if reuse and request.session.testsfailed == failures:
            tabs.give_back(page)
        else:
            page.context.close()
    assert errors == []
    assert hosts(asked) == hosts(visited)


def hosts(addresses):
    return {urlsplit(address).netloc for address in addresses} - {""}  # data:, blob: and file:
