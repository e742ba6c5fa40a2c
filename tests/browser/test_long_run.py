import re

import pytest
from playwright.sync_api import expect

from benchmarks.harness import click_page, wait_for_picture
from benchmarks.socket_visitor import socket_visitor
from tests.browser.steps import assert_visible


@pytest.fixture
def url(paced):
    with paced(77) as address:
        yield address


def test_it_waits_in_line_stops_continues_and_lets_pages_change(url, visit):
    with socket_visitor(url) as ahead:
        ahead.open("", "problem=d8&generations=10000&seed=77")
        ahead.wait_for("The run is computing")
        page = visit(f"{url}/?problem=rastrigin&generations=10000&seed=77")
        assert_visible(page.get_by_text("Waiting for the server: number 1 in line"))
        with socket_visitor(url) as light:
            light.open("", "problem=key4&seed=3")
            assert light.wait_for("4 of 4 optima")
        assert_visible(page.get_by_text("number 1 in line"))
    expect(page.get_by_text("Computed ")).to_be_visible(timeout=15_000)

    expect(page.locator(".kb-progress-text")).to_contain_text(re.compile(r"about .* left"))
    page.locator(".kb-stop").click()
    assert_visible(page.get_by_text(re.compile(r"Stopped after [\d,]+ generations")))
    reached = int(page.locator(".kb-bar").get_attribute("value"))
    page.get_by_role("button", name="Last generation").click()
    wait_for_picture(page, reached)
    page.get_by_role("button", name="Continue").click()
    page.wait_for_function(f"document.querySelector('.kb-bar').value > {reached}")
    page.locator(".kb-stop").click()
    expect(page.locator(".kb-progress-text")).to_contain_text("Stopped at")

    page.get_by_role("button", name="Continue").click()  # so that the player polls
    for name, heading in (("Quantify", "Count the optima"), ("Explore", "many optima at once")) * 2:
        click_page(page, name)
        assert_visible(page.get_by_role("heading", name=heading))
        assert_visible(page.locator(".kb-stage"))
