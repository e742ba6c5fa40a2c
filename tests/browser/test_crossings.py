"""What the visitor does while the page is busy with requests of its own."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.harness import wait_for_picture
from tests.browser.test_routes import block_routes

# In one task, so that no timer comes between the steps.
AT_ONCE = """async (target, steps) => {
    const enter = new KeyboardEvent("keydown", { key: "Enter", bubbles: true });
    const acts = {
        ask: () => void window.transport.send({ id: Date.now() }),
        click: () => target.click(),
        enter: () => target.dispatchEvent(enter),
    };
    for (const step of steps) await acts[step]();
}"""


@pytest.fixture(params=["by route", "by rerun"])
def page(visit, request):
    prepare = block_routes if request.param == "by rerun" else None
    page = visit("/your-problem", prepare=prepare)
    page.wait_for_selector(".kb-stage", state="attached")
    # Kept, since the player leaves the page while a new search runs.
    page.evaluate("void (window.transport = document.querySelector('.kb').player.transport)")
    return page


@pytest.mark.parametrize("steps", [["ask", "click"], ["click", "ask"]], ids="-".join)
def test_a_click_in_the_same_instant_as_the_players_request_counts(page, steps):
    page.get_by_role("button", name="Explore it with m = 6").evaluate(AT_ONCE, steps)
    expect(page.get_by_role("heading", name="Find many optima at once")).to_be_visible()


@pytest.mark.parametrize("steps", [["ask", "enter"], ["enter", "ask"]], ids="-".join)
def test_text_entered_in_the_same_instant_as_the_players_request_counts(page, steps):
    page.get_by_role("textbox", name="Bounds").fill("-10:10")
    formula = page.get_by_role("textbox", name="Formula")
    formula.fill("x² + 10 sin x")  # this enters the bounds, so the page is running
    formula.evaluate(AT_ONCE, steps)
    expect(page.get_by_text("Found 2 optima")).to_be_visible()
    expect(formula).to_have_value("x² + 10 sin x")


def test_a_number_that_is_half_typed_outlasts_a_rerun(visit):
    page = visit("/?problem=key4&generations=50")
    wait_for_picture(page, 1)
    seed = page.get_by_role("spinbutton", name="Seed")
    seed.fill("12")
    page.locator(".st-key-elitist input").evaluate("box => box.click()")  # the focus stays
    expect(page).to_have_url(re.compile("elitist=false"))
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    page.keyboard.type("3\n")
    expect(page).to_have_url(re.compile("seed=123"))
