import re

from playwright.sync_api import expect

from benchmarks.harness import serve, wait_for_picture
from kbbbc_core import optimize
from tests.browser.steps import PHONE, PLOT, assert_visible, drawn, go_to


def test_the_first_screen_is_alive_and_plays(visit):
    page = visit("/", reduced_motion="no-preference")
    wait_for_picture(page, 1)
    assert len(drawn(page, "Point")) == 320
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_in_viewport(ratio=1)
    expect(page.locator(".kb-picture")).to_be_in_viewport(ratio=1)
    page.select_option(".kb-speed", "300")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".kb-note")).to_have_text("Showing 1 generation in 5")
    wait_for_picture(page, 1000)
    assert_visible(page.get_by_text("After 1,000 generations: 4 of 4 optima"))


def test_keys_step_through_generations_and_phases(visit):
    page = visit("/?problem=key4&at=15", reduced_motion="no-preference")
    wait_for_picture(page, 15)
    for key in ("ArrowRight", "Shift+ArrowRight", "Shift+ArrowLeft"):
        page.keyboard.press(key)
    wait_for_picture(page, 16)
    for line, caption in [
        ("bang(C, i)", "Each of 8 centres scatters 20 points, up to 1 ÷ 16 = 0.0625"),
        ("evaluate(f, new points)", "160 new points, 2,560 so far"),
        ("k-means(P, k)", "splits 168 points"),
        ("crunch(P)", "leaves 8 centres"),
        ("bang(C, i)", "1 ÷ 17"),
    ]:
        page.keyboard.press(".")
        expect(page.locator(".kb-lit").first).to_contain_text(line)
        expect(page.locator(".kb-caption")).to_contain_text(caption)
    page.keyboard.press(" ")
    assert_visible(page.get_by_role("button", name="Pause"))


def test_playback_says_that_it_thins_and_a_paused_frame_is_exact(visit):
    page = visit("/?n=13000&generations=60&seed=4")
    wait_for_picture(page, 1)
    page.keyboard.press(" ")
    expect(page.locator(".kb-note")).to_contain_text("6,508 of 13,016 points")
    page.keyboard.press(" ")
    generation = int(page.locator(".kb-generation").input_value())
    wait_for_picture(page, generation)
    expected = optimize("himmelblau", n=13000, generations=60, seed=4).replay(generation)
    assert sorted(drawn(page, "Point")) == sorted(expected.points.tolist())


def test_zoom_and_the_plot_survive_stepping_and_new_settings(visit):
    page = visit("/?at=30")
    wait_for_picture(page, 30)
    page.evaluate(f"{PLOT}.original = true")
    box = page.locator(".kb-picture").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 200, steps=4)
    page.mouse.up()
    page.wait_for_function(f"{PLOT}.layout.images.length == 2")  # the finer landscape
    zoom = page.evaluate(f"{PLOT}.layout.xaxis.range")
    assert zoom[1] - zoom[0] < 6
    go_to(page, 500)
    points = drawn(page, "Point")
    page.get_by_role("spinbutton", name="Seed").fill("2")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("seed=2"))
    page.wait_for_function(
        f"old => {PLOT}.data.some(t => t.name == 'Point' && !old.includes(t.x[0]))",
        arg=[x for x, _ in points],
    )
    wait_for_picture(page, 500)
    assert page.evaluate(f"[{PLOT}.original, {PLOT}.layout.xaxis.range]") == [True, zoom]
    page.get_by_role("button", name="Reset zoom").click()
    page.wait_for_function(f"{PLOT}.layout.xaxis.range[1] > 6")


def test_layers_switch_and_hover_gives_values(visit):
    page = visit("/?problem=key24&k=24&at=1000")
    wait_for_picture(page, 1000)
    held = optimize("key24", k=24, seed=1).located()
    assert (len(drawn(page, "Optimum, found")), len(drawn(page, "Elite"))) == (held, 0)
    page.locator(".kb-stage .scatterlayer .point").last.hover(force=True)
    expect(page.locator(".kb-stage .hovertext")).to_contain_text(re.compile(r"x = .*f = "))
    for layer in ("Elites", "Reach", "Centres"):
        page.get_by_role("checkbox", name=layer, exact=True).click()
    wait_for_picture(page, 1000)
    assert [len(drawn(page, name)) for name in ("Elite", "reach", "Centre")] == [24, 24 * 3, 0]
    page.locator(".kb-chart").first.click(position={"x": 10, "y": 50})
    wait_for_picture(page, 1)


def test_every_flat_view_draws_the_whole_population(visit):
    page = visit("/?problem=d4&k=10&generations=20")
    wait_for_picture(page, 1)
    first = optimize("d4", k=10, generations=1, seed=1).replay(1).points
    page.select_option(".kb-across", "0")
    page.wait_for_function(f"{PLOT}.layout.images?.length == 1")
    wait_for_picture(page, 1)
    assert sorted(drawn(page, "Point")) == sorted(first[:, [0, 3]].tolist())
    for view, marks in [("plane", 200), ("parallel", 200 * 5)]:
        page.select_option(".kb-view", view)
        wait_for_picture(page, 1)
        assert len(drawn(page, "Point")) == marks


def test_reload_keeps_the_run_and_back_undoes_a_change(visit):
    page = visit("/?problem=key4")
    wait_for_picture(page, 1)
    seed = page.get_by_role("spinbutton", name="Seed")
    for value in ("5", "6"):
        seed.fill(value)
        seed.press("Enter")
        page.wait_for_url(re.compile(f"seed={value}"))
        page.wait_for_function(f"document.querySelector('.kb').player.link.seed == {value}")
        assert_visible(page.get_by_text("After 1,000 generations"))
    page.go_back()
    expect(seed).to_have_value("5")
    page.wait_for_function("document.querySelector('.kb').player.link.seed == 5")
    go_to(page, 44)
    page.reload()
    wait_for_picture(page, 44)
    expect(seed).to_have_value("5")


def test_the_landscape_shows_while_the_kernels_compile(visit, tmp_path):
    # Without LLVM's optimiser the compiling still takes many seconds, but far fewer.
    with serve(env={"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": "0"}) as cold:
        page = visit(f"{cold.url}/?problem=rastrigin")  # a small run would need no kernel
        page.wait_for_selector(".kb-stage[data-generation=''] .imagelayer image", state="attached")
        expect(page.locator(".kb-progress-text")).to_contain_text("compiles")
        wait_for_picture(page, 1)


def test_a_phone_in_the_dark_needs_no_sideways_scrolling(visit):
    page = visit("/", color_scheme="dark", **PHONE)
    wait_for_picture(page, 1)
    assert page.evaluate(f"{PLOT}.layout.paper_bgcolor") == "rgb(15, 20, 27)"
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    page.get_by_role("button", name="Next generation").tap()
    wait_for_picture(page, 2)
