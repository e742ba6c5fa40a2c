"""What can be changed by hand in the player, and the race."""

import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
from playwright.sync_api import expect

from benchmarks.harness import wait_for_picture
from kbbbc_core import get_problem, optimize
from tests.browser.steps import PHONE, assert_visible, drawn, on_screen, saved

PLAYER = "document.querySelector('.kb').player"
START = "valleys-250_300_100_100-750_300_70_100"


def shown(page, pattern):
    """The numbers of each valley, once the player rests on a landscape whose name matches."""
    page.wait_for_function(
        f"pattern => new RegExp(pattern).test({PLAYER}.camera.problem.name)"
        f" && !{PLAYER}.shaper.preview",
        arg=pattern,
    )
    wait_for_picture(page, 12)
    name = page.evaluate(f"{PLAYER}.camera.problem.name")
    return np.array(get_problem(name).function.rows), name


def swipe(page, x, y, up):
    """With a finger, which comes to rest before it lifts."""
    device = page.context.new_cdp_session(page)
    for step, share in enumerate([0, 0.25, 0.5, 0.75, 1, 1]):
        touch = {"touchPoints": [{"x": x, "y": y - share * up}]}
        device.send(
            "Input.dispatchTouchEvent", touch | {"type": "touchMove" if step else "touchStart"}
        )
    page.wait_for_timeout(200)
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_valleys_are_added_dragged_changed_by_keys_and_undone(visit):
    page = visit(f"/?problem={START}&generations=30&at=12")
    wait_for_picture(page, 12)
    page.get_by_text("After 30 generations").wait_for()
    page.mouse.click(*on_screen(page, 0.5, 0.8))
    rows, _ = shown(page, f"{START}-")
    assert np.allclose(rows[2, :2], [500, 800], atol=5)
    assert_visible(page.get_by_text("Optima: m = 3"))

    page.mouse.move(*on_screen(page, 0.25, 0.3))
    page.mouse.down()
    page.mouse.move(*on_screen(page, 0.15, 0.6), steps=3)
    preview = np.array(page.evaluate(f"[...{PLAYER}.shaper.preview.values]"))
    page.mouse.up()
    rows, name = shown(page, "^valleys-1")
    assert np.allclose(rows[0], [150, 600, 100, 100], atol=5)
    grid = np.stack(np.meshgrid(*[np.linspace(0, 1, 141)] * 2), axis=-1).reshape(-1, 2)
    assert np.allclose(preview, get_problem(name)(grid))
    centres = optimize(name, seed=1, generations=12).centres
    assert np.allclose(sorted(drawn(page, "Centre")), sorted(centres.tolist()))

    for key in "-]":
        page.keyboard.press(key)
    shown(page, "^valleys-[0-9_]*_95_105-")
    page.keyboard.press("Delete")
    assert len(shown(page, "^valleys-750")[0]) == 2
    page.get_by_role("button", name="Undo").click()
    _, name = shown(page, "_95_105-")
    page.wait_for_url(f"**{name}*")


def test_on_a_phone_a_swipe_scrolls_and_a_tap_adds_a_valley_as_deep_as_it_is_low(visit):
    page = visit("/?problem=valleys-200_60_50&generations=30&at=12", **PHONE)
    wait_for_picture(page, 12)
    page.get_by_text("After 30 generations").wait_for()
    undo = page.get_by_role("button", name="Undo")
    for control in (page.get_by_role("button", name="Shape", exact=True), undo):
        expect(control).to_be_in_viewport(ratio=1)

    swipe(page, *on_screen(page, 0.7, -0.3), up=100)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollTop") > 50
    assert page.evaluate(f"{PLAYER}.shaper.rows") == [[200, 60, 50]]

    page.touchscreen.tap(*on_screen(page, 0.7, -0.9))
    assert np.allclose(shown(page, "_50-")[0][1, :2], [700, 90], atol=5)
    x, y = on_screen(page, 0.2, -0.6)
    swipe(page, x, y, up=y - on_screen(page, 0.2, -0.3)[1])  # on a handle, it drags
    assert np.allclose(shown(page, "^valleys-200_[23]")[0][0, :2], [200, 30], atol=3)


def test_the_arms_target_is_dragged(visit):
    page = visit("/?problem=robot-arm&generations=30&at=12")
    wait_for_picture(page, 12)
    page.get_by_text("After 30 generations").wait_for()
    sketch = page.locator(".kb-sketch canvas")
    x, y = page.evaluate(f"[{PLAYER}.sketch.viewport.x, {PLAYER}.sketch.viewport.y]")
    spot = {"x": x["start"] + x["length"] / 4, "y": y["start"] + y["length"] * 0.75}
    page.get_by_role("button", name="The target").drag_to(sketch, target_position=spot)
    page.wait_for_url("**robot-arm%40*")
    name = parse_qs(urlsplit(page.url).query)["problem"][0]
    assert np.allclose(get_problem(name).function.target, [-1, -1], atol=0.06)


def test_a_race_plays_on_one_timeline_of_evaluations_and_its_link_holds_it(visit):
    page = visit("/race?problem=key4&racers=elitist,sharing-ga,ring-pso,de&budget=2000")
    expect(page.locator(".kb-stage")).to_have_count(4)
    expect(page.locator(".kb-generation")).to_have_value("160")  # k-BBBC's first generation
    page.select_option(".kb-speed", "300")
    page.get_by_role("button", name="Play", exact=True).click()
    wait_for_picture(page, 200)
    expect(page.locator(".kb-generation")).to_have_value("2000")
    expect(page.locator(".kb-panel-label").last).to_contain_text("1 of 4 found")
    page.get_by_text("Keys", exact=True).click()
    keys = page.locator(".kb-menu dt:visible").all_inner_texts()
    assert keys == ["Space", "← →", "F", "− +", "Home End", "Drag"]
    expect(page.locator(".kb-step-keys")).to_contain_text("10 evaluations")
    racers = [label.split("\n")[0] for label in page.locator(".kb-panel-label").all_text_contents()]
    for racer, picture in zip(racers, saved(page, "SVG", 4), strict=True):
        assert f">{racer}<" in picture.path().read_text("utf-8")
        name = "-".join(re.findall(r"\w+", racer.lower()))
        assert picture.suggested_filename.endswith(f"-{name}-evaluation-2000.svg")
    (settings := page.get_by_role("button", name="Settings of place 2")).click()
    radius = page.get_by_role("spinbutton", name="Radius")
    radius.fill("0.2")
    radius.press("Enter")
    page.wait_for_url("**sharing-ga.radius=0.2&*at=200*")  # the player adds its place afterwards
    page.reload()
    settings.click()
    expect(radius).to_have_value("0.2")
    wait_for_picture(page, 200)
