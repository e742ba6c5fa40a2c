"""Each place's own settings, the server's own algorithms, and the race's curves."""

import io
import os

import pandas as pd
import pytest
from click.testing import CliRunner
from markdown_it import MarkdownIt

from kbbbc_core import InputError, optimize
from kbbbc_core.cli.app import app as app_command
from pages.sections.race.verdicts import named
from pages.server.own import algorithm_sources
from pages.state.links import read_link
from pages.state.places import race_places
from tests.apps import address, button, finish_tasks, open_app, settled, unpack, words
from tests.pages.test_race import open_settings

pytestmark = pytest.mark.slow

LAB = """\
from kbbbc_core import Variant

quick = Variant("=quick", schedule="0.9^i")

def sampler(f, bounds, rng):
    points = rng.uniform(*bounds.T, (500, len(bounds)))
    f(points)
    yield points[:0]
"""


@pytest.fixture(autouse=True)
def few_seeds(monkeypatch):
    monkeypatch.setattr("pages.server.limits.UNASKED_RACE_SECONDS", 0)
    monkeypatch.setattr("pages.server.limits.RACE_SEEDS", (3,))


@pytest.fixture
def lab(tmp_path, monkeypatch):
    (file := tmp_path / "lab.py").write_text(LAB)
    monkeypatch.setenv("KBBBC_ALGORITHMS", f"{file}:quick\n{file}:sampler")
    return file


def places(**link):
    read = read_link({"problem": "key4", "budget": "2000"} | link, "race")
    assert read.complaints == []
    return race_places(read.choices, *read.choices.resolve())


def player(app):
    components = (each.proto for each in app.get("bidi_component"))
    return unpack(next(c.bytes for c in components if c.component_name == "kbbbc_player"))


def labels(app):
    return [panel["label"] for panel in player(app)["panels"]]


def test_a_place_runs_what_optimize_runs_with_its_settings():
    own = {"schedule": "(1 - i/g)^3", "bang": "cauchy", "k": 5, "crunch": "weighted"}
    link = {f"elitist-2.{name}": str(value) for name, value in own.items()}
    usual, changed = (place.entry for place in places(racers="elitist,elitist-2", **link))
    for entry, result in (
        (usual, optimize("key4", seed=1, generations=2000 // 160)),
        (changed, optimize("key4", seed=1, generations=2000 // 100, **own)),
    ):
        assert entry.settings == result.run.settings


def test_a_released_link_keeps_its_race_whatever_the_sidebars_other_settings():
    link = {"racers": "elitist,de,de", "de.weight": "0.8", "clustering": "pam", "k": "6"}
    ours, theirs = places(**link, schedule="0.9^i")
    assert (ours.title, theirs.title) == ("Elitist k-BBBC", "Plain DE")
    settings = ours.entry.settings
    assert (settings.k, settings.n, settings.clustering, settings.schedule) == (
        6,
        120,
        "kmeans",
        "1/i",
    )
    assert dict(theirs.entry.parameters)["weight"] == 0.8


@pytest.mark.parametrize(
    ("own", "reason"),
    [
        ({"schedule": "1 - i/10"}, "at generation 11 of 12"),
        ({"schedule": "__import__('os')"}, "cannot be read"),
        ({"k": "50", "n": "10"}, "greater than n"),
        ({"k": "5000", "clustering": "pam"}, "must be at most"),
        ({"k": "1", "n": "9000", "clustering": "kmedoids"}, "at most 2,000 times k"),
    ],
)
def test_a_place_that_cannot_run_has_its_reason_and_the_others_an_entry(own, reason):
    bad, good = places(racers="kbbbc,de", **{f"kbbbc.{name}": own[name] for name in own})
    assert reason in str(bad.error) and bad.entry is None and good.entry


def test_a_copy_that_cannot_run_is_named_by_its_place():
    _, bad = places(racers="elitist,elitist-2", **{"elitist-2.schedule": "-1"})
    assert bad.error and bad.title == "Elitist k-BBBC in place 2"


def test_a_schedule_is_judged_over_the_races_own_generations():
    assert places(racers="elitist,de", **{"elitist.schedule": "1 - i/13"})[0].entry


def test_a_second_copy_is_chosen_changed_linked_and_reset():
    app = open_app("race", problem="key4", racers="elitist,de", budget=2000)
    open_settings(app.selectbox(key="racer_1").set_value("elitist").run(), 1)
    assert labels(app) == ["Elitist k-BBBC (A)", "Elitist k-BBBC (B)"]
    # The closed place has no fields, whose old values the browser would send back as input.
    assert [field.key for field in app.text_input] == ["elitist-2.schedule"]
    settled(app.text_input(key="elitist-2.schedule").set_value("0.5*0.9^i").run())
    titles = ["Elitist k-BBBC (1/i)", "Elitist k-BBBC (0.5*0.9^i)"]
    assert labels(app) == titles == labels(open_app("race", **player(app)["link"]))
    assert address(app)["elitist-2.schedule"] == "0.5*0.9^i"
    assert [code.value.count("reach ← 0.5*0.9^i") for code in app.text] == [0, 1]
    settled(button(app, "Use the usual values").click().run())
    assert "elitist-2.schedule" not in address(app)


def test_a_race_past_the_hosts_time_is_refused():
    link = {"elitist.k": 1, "elitist.n": 1, "elitist.restarts": 20, "budget": 400_000}
    assert "this server allows 120 s" in words(open_app("race", racers="elitist,de", **link))


@pytest.mark.parametrize("title", ["a*b*c", "[x](y)", "1/i # www.example.org", "<b>`$x$"])
def test_a_title_stays_text(title):
    (_, inline, _) = MarkdownIt().parse(named(title))
    assert [token.content for token in inline.children] == [title]
    assert (inline.children[0].type == "code_inline") == ("www" in title)


def test_an_edited_method_races_anew_and_a_broken_one_leaves_the_others_racing(lab):
    def raced():
        return open_app("race", problem="key4", racers="lab.py:sampler,de", budget=2000)

    before = raced()
    assert "against 0 for sampler" in words(before)
    lab.write_text(LAB.replace("points[:0]", "points"))
    after = raced()
    assert "sampler wins" in words(after) and player(after)["scene"] != player(before)["scene"]
    for mistake, line in (("undefined", "line 8"), ("points[", "line 8"), ("points + 9", "line 8")):
        lab.write_text(LAB.replace("points[:0]", mistake))
        (error,) = (app := raced()).error
        assert f"lab.py, {line}" in error.value and labels(app) == ["Plain DE"]


def test_a_method_that_fails_on_a_later_seed_is_left_out_of_the_seeds_alone(lab):
    # The first point passes this on seed 1, and not on seed 2.
    lab.write_text(LAB.replace("f(points)", "f(points); assert points[0, 0] > 0.4"))
    app = open_app("race", problem="key4", racers="lab.py:sampler,de", budget=2000)
    finish_tasks(button(app, "Run them").click().run(), "standings")
    (error,) = app.error
    assert "on seed 2, lab.py, line 7" in error.value
    assert "Over 3 seeds, Plain DE ends with" in words(app)


def test_the_page_opens_on_the_servers_algorithms_and_their_curves_download(lab, monkeypatch):
    files = {}
    monkeypatch.setattr(
        "pages.sections.race.standings.download",
        lambda label, make, name, **_: files.update({name: pd.read_csv(io.StringIO(make()))}),
    )
    app = open_app("race", budget=2000, seed=7, racers="lab.py:quick,de")
    finish_tasks(button(app, "Run them").click().run(), "standings")
    for name, seeds in ("race.csv", [7]), ("race-seeds.csv", [1, 2, 3]):
        assert files[name]["algorithm"].unique().tolist() == ["'=quick", "Plain DE"]
        assert files[name]["seed"].unique().tolist() == seeds
        assert len(files[name]) == 2 * 200 * len(seeds)
    assert labels(open_app("race", budget=2000)) == ["=quick", "sampler", "Elitist k-BBBC"]


def test_a_variant_may_have_an_operator_with_no_hash(lab):
    own = "\nclass Halving(list):\n    def __call__(self, i, g): return 0.5**i\n"
    lab.write_text(LAB + own + "quick = Variant('quick', schedule=Halving())")
    app = open_app("race", problem="key4", racers="lab.py:quick,de", budget=2000)
    assert labels(app) == ["quick", "Plain DE"] and "reach ← Halving(i, g)" in app.text[0].value


def test_a_link_cannot_name_a_file(lab, tmp_path):
    (other := tmp_path / "other.py").write_text("raise SystemExit('it ran')")
    for name in (f"{other}:quick", "other.py:quick", "lab.py:Variant"):
        (complaint,) = read_link({"racers": f"de,{name}"}, "race").complaints
        assert "this server was not started with" in complaint


def test_the_command_checks_each_algorithm_and_hands_it_to_the_server(lab, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(os, "execv", lambda *_: None)
    (twin := lab.parent / "b" / "lab.py").parent.mkdir()
    twin.write_text(LAB)
    sources = [f"{lab}:quick", f"{twin}:quick"]
    result = CliRunner().invoke(app_command, [f"--algorithm={each}" for each in sources])
    assert result.exit_code == 0 and list(algorithm_sources().values()) == sources
    error = CliRunner().invoke(app_command, [f"--algorithm={lab}:quik"]).exception
    assert isinstance(error, InputError) and "did you mean quick" in str(error)
