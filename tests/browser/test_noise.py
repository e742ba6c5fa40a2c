import re

import numpy as np
from playwright.sync_api import expect
from sklearn.cluster import DBSCAN

from benchmarks.harness import wait_for_picture
from kbbbc_core import optimize
from tests.browser.steps import drawn, go_to


def test_the_offline_player_steps_through_a_run_with_operators_of_ones_own(visit, tmp_path):
    def crunch(points, values):
        return points[values.argmin()]

    crunch.__name__ = "<i>best</i>"
    result = optimize(
        "himmelblau",
        clustering=DBSCAN(eps=0.3),
        crunch=crunch,
        bang="normal",
        schedule="(1 - i/g)^3 / 4",
        generations=8,
        seed=0,
    )
    page = visit(result.to_html(tmp_path / "player.html").as_uri())
    wait_for_picture(page, 1)
    go_to(page, 3)
    generation = result.replay(3)
    noise = generation.points[generation.labels < 0]
    page.keyboard.press("3")
    expect(page.locator(".kb-caption")).to_contain_text("DBSCAN finds")
    wait_for_picture(page, 3)
    np.testing.assert_array_equal(drawn(page, "Noise"), noise)
    assert len(drawn(page, "Point")) == len(generation.points) - len(noise)
    expect(page.get_by_label("Noise")).to_be_checked()
    expect(page.locator(".kb-enter")).to_be_hidden()
    page.keyboard.press("4")
    for part in (".kb-caption", ".kb-lit"):
        expect(page.locator(part)).to_contain_text("<i>best</i>")
    go_to(page, 8)  # whose reach is 0
    expect(page.locator(".kb-lens")).to_have_attribute("aria-label", re.compile(r"bar is [\d.]"))
