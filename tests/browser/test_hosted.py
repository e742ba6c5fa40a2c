"""The app as a public host serves it. CI sets KBBBC_HOST_PYTHON to a bare environment."""

import os
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.harness import STREAMLIT_RUN, serve
from benchmarks.pages import FINISHED
from benchmarks.socket_visitor import socket_visitor

# Controls that a screen reader could not name.
UNNAMED = """() => [...document.querySelectorAll("button, input, select, a[href], [role=slider]")]
    .filter((e) => e.checkVisibility() && !e.closest("[aria-hidden=true]") && e.tabIndex >= 0)
    .filter((e) => ![e.innerText, e.ariaLabel, e.title, e.getAttribute("aria-labelledby"),
        e.labels?.[0]?.innerText, e.querySelector("img")?.alt].some((name) => name?.trim()))
    .map((e) => e.outerHTML.slice(0, 200))"""


@pytest.fixture(scope="module")
def host(browser):
    with serve([os.getenv("KBBBC_HOST_PYTHON", sys.executable), *STREAMLIT_RUN[1:]]) as started:
        yield started


def test_every_page_opens_with_named_controls_and_asks_no_other_host(browser, host):
    asked, errors = set(), []
    with browser.new_context(reduced_motion="reduce") as context:
        context.set_default_timeout(120_000)
        context.on("request", lambda request: asked.add(request.url))
        page = context.new_page()
        page.on("websocket", lambda socket: asked.add(socket.url))
        page.on("pageerror", lambda error: errors.append(error.stack))
        for path, finished in FINISHED.items():
            page.goto(host.url + path)
            page.wait_for_selector(finished, state="attached")
            errors += page.get_by_test_id("stException").all_inner_texts() + page.evaluate(UNNAMED)
    remote = (urlsplit(url) for url in asked if not url.startswith(("data:", "blob:")))
    assert {url.netloc for url in remote} == {urlsplit(host.url).netloc}
    assert errors == []


def test_a_long_run_waits_in_line_until_the_visitor_ahead_leaves(visit, server):
    long_run = "problem=d8&generations=5000&seed="
    with socket_visitor(server.url) as ahead:
        ahead.open("", long_run + "1")
        ahead.wait_for("The run is computing")
        page = visit(f"/?{long_run}2")
        expect(page.get_by_text("Waiting for the server: number 1 in line")).to_be_visible()
        with socket_visitor(server.url) as light:
            light.open("", "problem=key4&seed=3")
            assert light.wait_for("4 of 4 optima")
        expect(page.get_by_text("number 1 in line")).to_be_visible()
    expect(page.get_by_text("Computed ")).to_be_visible(timeout=15_000)
