"""The race in the library: names, variants and methods; their labels, table and player."""

import base64
import gzip
import pickle
import re

import numpy as np
import pytest

from kbbbc_core import InputError, Problem, Settings, Variant, get_problem, iterate
from kbbbc_core.rivals import Entry
from kbbbc_core.studies import run_race
from tests.apps import unpack

KEY4 = get_problem("key4")


def sampler(f, bounds, rng):
    kept = np.empty((0, len(bounds)))
    while True:
        points = rng.uniform(*bounds.T, (100, len(bounds)))
        f(points)
        kept = np.vstack([kept, points])
        yield kept


def entry(name, parameters=(), **settings):
    return Entry.of(
        name, KEY4, Settings.for_problem(KEY4, seed=1, **settings), 2000, dict(parameters)
    )


def test_names_variants_and_methods_get_one_budget_and_one_score():
    quick = Variant("quick", schedule="(1 - i/g)^3", k=5)
    race = run_race("key4", [("de", {"population": 20}), quick, sampler], 2000, seed=1)
    assert [course.snapshots[-1].spent for course in race.courses] == [2000] * 3
    assert (race.courses[0].hits == entry("de", {"population": 20}).run(KEY4).hits).all()
    *_, last = iterate("key4", seed=1, generations=20, **quick.changes)
    assert (race.courses[1].snapshots[-1].kept == last.survivors.best).all()
    frame = race.to_frame()
    assert frame.columns.tolist() == ["algorithm", "seed", "evaluations", "found", "optima"]
    ends = frame[frame["evaluations"] == 2000].set_index("algorithm")["found"]
    assert ends.to_dict() == {c.entry.rival.title: c.located[-1] for c in race.courses}
    assert [line.name for line in race.plot().data] == ["Plain DE", "quick", "sampler"]
    assert pickle.loads(pickle.dumps(race)).to_frame().equals(frame)


def test_all_share_a_seed_that_is_drawn():
    assert run_race("key4", ["de", "ring-pso"], 200).to_frame()["seed"].nunique() == 1


@pytest.mark.parametrize("algorithms", [sampler, [sampler, "de", "elitist"]])
def test_the_offline_player_has_every_panels_frames(algorithms, tmp_path):
    race = run_race("key4", algorithms, 400, seed=1)
    page = race.to_html(tmp_path / "race.html").read_text("utf-8")
    stored = unpack(gzip.decompress(base64.b64decode(re.search('id="run"[^>]*>([^<]+)', page)[1])))
    assert stored["panels"][0]["label"] == "sampler" and "<h1>sampler " in page
    assert all(course.snapshots[stored["at"] - 1].spent for course in race.courses)
    assert len(stored["frames"]) == len(race.courses) * len(stored["only"]) > 0


def test_a_notebook_gets_one_player_with_a_panel_for_each(monkeypatch):
    shown, sent = [], []
    monkeypatch.setattr("kbbbc_core.player.results._is_in_notebook", lambda: True)
    monkeypatch.setattr("IPython.display.display", shown.append)
    run_race("key4", [sampler, "de"], 400, seed=1).show()
    (widget,) = shown
    widget.send = lambda _, buffers: sent.append(unpack(buffers[0]))
    widget._answer(None, {"view": "1"}, ())
    assert [panel["label"] for panel in sent[0]["panels"]] == ["sampler", "Plain DE"]
    assert sent[0]["at"] == 50  # the checkpoint at 100 evaluations, which the first step takes


def test_a_problem_with_unknown_optima_is_scored_against_those_of_a_search():
    wells = Problem(lambda x: (x[:, 0] ** 2 - 1) ** 2, [(-2, 2)])
    (course,) = run_race(wells, "multistart", 1000, seed=1).courses
    assert course.hits[-1].tolist() == [True, True]


def test_an_algorithm_that_cannot_start_is_warned_of_and_has_no_curve():
    with pytest.warns(UserWarning, match="cannot pay for the first generation of big"):
        race = run_race("key4", [Variant("big", n=500), "de"], 400, seed=1)
    assert set(race.to_frame()["algorithm"]) == {"Plain DE"} and "did not start" in repr(race)


@pytest.mark.parametrize(
    ("algorithms", "arguments", "message"),
    [
        ([], {}, "at least one"),
        ("dee", {}, "did you mean 'de'"),
        (3, {}, "a name, a Variant or a method"),
        ("de", {"budget": 10}, "at least 200"),
        ("de", {"generations": 10}, "its budget decides"),
        ("de", {"shedule": "1/i"}, "did you mean 'schedule'"),
        ("elitist", {"schedule": "1 - i/10"}, "at generation 11 of 125"),
    ],
)
def test_bad_input_is_refused(algorithms, arguments, message):
    with pytest.raises(InputError, match=message):
        run_race("key4", algorithms, **arguments)


@pytest.mark.parametrize(
    ("entries", "titles"),
    [
        ([("elitist",), ("de", {"weight": 1})], ["Elitist k-BBBC", "Plain DE"]),
        ([("de",), ("de", {"weight": 1})], ["Plain DE (weight 0.5)", "Plain DE (weight 1)"]),
        ([("de",), ("de",)], ["Plain DE (A)", "Plain DE (B)"]),
        ([(sampler,), (sampler,), ("de",)], ["sampler (A)", "sampler (B)", "Plain DE"]),
    ],
)
def test_entries_get_their_own_titles_and_colours(entries, titles):
    rivals = [each.rival for each in Entry.told_apart([entry(*each) for each in entries])]
    assert [rival.title for rival in rivals] == titles
    assert len({rival.colour for rival in rivals}) == len(rivals)


def test_titles_captions_and_pseudocode_follow_the_settings():
    own = {"schedule": "i/g", "bang": "normal", "crunch": "weighted", "k": 4}
    usual, changed = (e.rival for e in Entry.told_apart([entry("elitist"), entry("kbbbc", **own)]))
    assert usual.title == "Elitist k-BBBC (k = 8)"
    assert changed.title == "k-BBBC (i/g, normal, weighted mean, k = 4)"
    assert "less widely" in usual.caption and "less widely" not in changed.caption
    assert "elites" in usual.code and "elites" not in changed.code
    assert all(words in changed.code for words in ("← i/g", "normal(0, 1)", "weighted means"))
