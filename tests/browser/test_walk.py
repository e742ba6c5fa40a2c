"""A seeded random walk. After each step the page equals a fresh visit to its address.

KBBBC_MORE_CASES=20 takes twenty times as many walks.
"""

import os
import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from benchmarks.harness import click_page
from tests.browser.steps import SHOWN, at_rest

TIMES, STEPS = int(os.getenv("KBBBC_MORE_CASES", "1")), 12
START = (
    "/tune?problem=key4&generations=40&vary_values=4,12&also_values=2,10&seeds=2&race_budget=2000"
)
PAGES = ["Explore", "Quantify", "Tune", "Tune", "Race", "Your problem", "Benchmarks"]
ENTRIES = {
    "seed": [1, 2, 3],
    "k": [4, 8, 12],
    "m": [2, 4],
    "generations": [20, 40, 60],
    "tolerance": [0.1, 1],
    "target": [80, 95],
    "vary_values": ["4,12", "4,8"],
    "b_k": [5, 9],
    "de-weight": [0.4, 0.6],
    "formula_text": ["(x^2 - 1)^2", "sin(3x) + x^2", "x + sni(y)"],
    "expected": [2, 3],
}
BUTTONS = ["Run the", "Tune for me", "Apply these", "Any two settings", "Three values of k"]
BUTTONS += ["A file of points", "A formula", "Results", "Curves", "Use the sidebar's", "Derive"]
TABLE = {"name": "mine.csv", "mimeType": "text/csv", "buffer": b"x,f\n0,1\n0.001,2\n5,1\n5.001,2\n"}


class Walk:
    def __init__(self, page, seed, folder):
        self.page, self.draw, self.folder = page, random.Random(seed), folder
        self.steps, self.file, self.finished = [], None, {}

    def step(self):
        moves = [self.enter] * 3 + [self.click] * 3 + [self.leave] * 2
        moves += [
            self.reload,
            self.back,
            self.back,
            self.forward,
            self.save,
            self.open,
            self.upload,
        ]
        while not (done := (move := self.draw.choice(moves))()):
            pass
        self.steps.append((move.__name__, done))

    def enter(self):
        fields = {
            name: self.page.locator(f".st-key-{name} :is(input, textarea)") for name in ENTRIES
        }
        if names := [name for name, field in fields.items() if field.is_visible()]:
            value = self.draw.choice(ENTRIES[name := self.draw.choice(names)])
            fields[name].fill(str(value))
            fields[name].press("Enter")
        return names and (name, value)

    def click(self):
        buttons = {
            name: self.page.locator("button:enabled:visible", has_text=name) for name in BUTTONS
        }
        if names := [name for name, button in buttons.items() if button.count()]:
            buttons[name := self.draw.choice(names)].first.dispatch_event("click")
        return names and name

    def leave(self):
        click_page(self.page, name := self.draw.choice(PAGES))
        return name

    def reload(self):
        return self.page.reload()

    def back(self):
        return self._travel("canGoBack", self.page.go_back)

    def forward(self):
        return self._travel("canGoForward", self.page.go_forward)

    def _travel(self, is_possible, go):
        if self.page.evaluate(f"navigation.{is_possible}"):
            go()
            return self.page.url
        return None

    def save(self):
        if not (button := self.page.get_by_role("button", name="Session (JSON)")).count():
            return None
        with self.page.expect_download() as download:
            button.click()
        download.value.save_as(path := self.folder / f"{len(self.steps)}.json")
        self.file = path, self.page.evaluate(SHOWN)["words"]
        return path.name

    def open(self):
        if not (self.file and "/tune" in self.page.url):
            return None
        self.page.locator("[data-testid=stSidebar] input[type=file]").set_input_files(self.file[0])
        self.page.get_by_text("The session is open").wait_for()
        assert at_rest(self.page)[0]["words"] == self.file[1], self.steps
        self.finished.clear()  # they are one step back
        return self.file[0].name

    def upload(self):
        if (field := self.page.locator("[class*=st-key-population_] input[type=file]")).count():
            field.set_input_files(TABLE)
            self.page.get_by_text("mine.csv").first.wait_for()
            return TABLE["name"]
        return None

    def check_nothing_has_vanished(self):
        """The table of a problem only grows, until a file puts another history in its place."""
        if (grid := self.page.locator("[class*=st-key-rows_] [role=grid]")).count():
            problem = dict(parse_qsl(urlsplit(self.page.url).query))["problem"]
            rows = int(grid.get_attribute("aria-rowcount"))
            if not any(move == "open" for move, _ in self.steps) or self.steps[-1][0] not in (
                "back",
                "forward",
            ):
                assert rows >= self.finished.get(problem, 0), self.steps
            self.finished[problem] = rows


@pytest.mark.parametrize("seed", range(TIMES))
def test_after_each_step_the_page_equals_a_fresh_visit(visit, seed, tmp_path):
    walk = Walk(visit(START), seed, tmp_path)
    other_tab, fresh = visit("about:blank"), {}  # what a fresh visit to each address shows
    at_rest(walk.page)
    for _ in range(STEPS):
        walk.step()
        shown, address = at_rest(walk.page)
        walk.check_nothing_has_vanished()
        if fresh.get(address) != shown:
            other_tab.goto(address)
            fresh[address] = at_rest(other_tab)[0]
        assert fresh[address] == shown, (walk.steps, address)


def test_each_change_of_a_race_is_one_step_for_back_and_so_is_a_change_of_page(visit):
    page = visit("/race?problem=key4&budget=2000")
    seen = [at_rest(page)[0]]
    for name, option in ("preset", "k-BBBC loses: smooth valleys"), ("race_budget", "2,000"):
        page.locator(f".st-key-{name} input").click()
        page.get_by_role("option", name=option, exact=True).click()
        seen.append(at_rest(page)[0])
    click_page(page, "Benchmarks")
    assert re.search("/benchmarks.*race_budget=2000", at_rest(page)[1])
    for earlier in reversed(seen):
        page.go_back()
        assert at_rest(page)[0] == earlier
