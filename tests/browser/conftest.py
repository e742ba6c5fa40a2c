import os

import pytest

from benchmarks.harness import NO_CHROMIUM, chromium, find_chromium, serve


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.getenv("CI") else pytest.skip)(NO_CHROMIUM)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serve() as started:
        yield started


@pytest.fixture
def visit(browser, server):
    """Opens a path or a full address as a new visitor. A script error fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=40_000)
    contexts, errors = [], []

    def open_page(path="/", width=1366, height=768, **options):
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        context.set_default_timeout(40_000)
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.goto(server.url + path if path.startswith("/") else path)
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            errors += page.get_by_test_id("stException").all_inner_texts()
        context.close()
    assert errors == []
