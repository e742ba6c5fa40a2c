"""The bang's schedule and draw: as formulas, names and functions; replayed, pickled and saved."""

import copy
import itertools
import json
import math
import pickle
import threading
import traceback
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from kbbbc_core import InputError, Result, Run, Settings, Variant, get_problem, iterate, optimize
from kbbbc_core.analysis import doubts
from kbbbc_core.cli.run import run as run_command
from kbbbc_core.files import SavedRun, command_line, python_lines
from kbbbc_core.shell import shell_words

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
KEY4 = get_problem("key4")
SHORT = {"generations": 8, "seed": 1}


def of(g=10, **changes):
    return Settings(1, 1, 1, 0, g, **changes)


def shuffled(points, k, _):
    return np.random.default_rng().integers(-1, k, len(points))


def any_point(points, _):
    return np.random.default_rng().choice(points)


def all_points(run):
    return np.vstack([generation.points for generation in run])


def unseeded(_, shape):
    return np.random.default_rng().normal(size=shape)


@pytest.mark.parametrize(
    "schedule", ["1 / i", r"\frac{1}{i}", "i^-1", "g/(g*i)", lambda i, g: 1 / i]
)
def test_every_spelling_of_eq_3_gives_the_very_same_run(schedule):
    usual = {"generations": 30, "seed": 1, "bang_strength": 0.3, "crunch": "weighted"}
    spelt = all_points(iterate("key4", schedule=schedule, **usual))
    assert (spelt == all_points(iterate("key4", **usual))).all()


@settings(max_examples=20)
@given(st.floats(0.01, 1), st.integers(2, 2100), st.floats(0.1, 10))
def test_a_formula_has_the_reaches_of_its_function(rate, g, strength):
    typed = of(g, schedule=f"{rate!r}^i * (1 - i/g)^3", bang_strength=strength)
    i = np.arange(2, g + 1)
    expected = strength * rate**i * (1 - i / g) ** 3
    assert typed.reaches() == pytest.approx([0.5, *expected], rel=1e-9, abs=1e-300)


def test_the_run_has_the_scheduled_reach():
    run = iterate("himmelblau", schedule="(1 - i/g)^3", bang_strength=0.5, **SHORT)
    for generation, reach in zip(run, run.settings.reaches(), strict=True):
        assert generation.reach == pytest.approx(reach * run.problem.width)
    assert (generation.points[:, None] == generation.parents).all(axis=2).any(axis=1).all()


@pytest.mark.parametrize(
    ("schedule", "words"),
    [
        ("1 - i/5", "is -0.2 at generation 6 of 10"),
        ("1/(7 - i)^2", "is inf at generation 7 "),
        ("sqrt(3 - i)", "is nan at generation 4 "),
        (lambda i, g: 9 - i, "is -1 at generation 10 "),
        (lambda i, g: None, "is None at generation 2 "),
        (lambda i, g: (3 - i) ** 0.5, "at generation 4 "),
        (lambda i, g, calls=itertools.count(1): 1 / next(calls), "must not count its calls"),  # noqa: B008
        ("1/x", "the variables are i and g"),
        ("1/i; i = 3", "cannot be given a value"),
        ("", "empty"),
        (0.9, "a formula in i and g"),
    ],
)
def test_a_bad_schedule_is_refused_before_the_run(schedule, words):
    with pytest.raises(InputError, match=words):
        of(schedule=schedule)


def test_a_very_long_run_is_checked_at_its_end():
    with pytest.raises(InputError, match="at generation 1,000,000,000 of"):
        of(10**9, schedule="1 - i/1e6")
    with pytest.raises(InputError, match="generations must be at most"):
        of(10**400, schedule="1/g")


def test_the_first_generation_has_no_bang_and_a_rounded_zero_is_zero():
    for schedule in ("1/log(i)", lambda i, g: 1 / math.log(i)):
        for generations in (1, 3):
            assert "counted" in optimize("key4", schedule=schedule, generations=generations).message
    assert of(schedule="0.3 - 0.1*3").reaches()[-1] == 0


@pytest.mark.parametrize("schedule", ["0", "1e-300^i", "1e-160", "1e308"])
@pytest.mark.parametrize("bang", ["uniform", "cauchy", lambda rng, shape: np.full(shape, -1e308)])
def test_extreme_reaches_and_draws_stay_in_the_box(schedule, bang):
    bounds = [(-1e9, 1e9), (0, 6), (1e-3, 1e3), (0, 9), (2, 2)]
    scales = {"periodic": [0, 1, 0, 0, 0], "log": [0, 0, 1, 0, 0], "integrality": [0, 0, 0, 1, 0]}
    changes = {"k": 4, "schedule": schedule, "bang": bang, "bang_strength": 100}
    run = iterate(lambda x: x[1] + x[2], bounds, **scales, **changes, generations=3, seed=0)
    points = all_points(run)
    assert ((points >= run.problem.lower) & (points <= run.problem.upper)).all()
    assert (points[:, 3] % 1 == 0).all()
    assert "counted" in Result.of(run).message


@pytest.mark.parametrize("schedule", ["0.95^i", "(1 - i/g)^3"])
def test_a_bang_that_has_died_away_casts_no_doubt_on_a_right_count(schedule):
    result = optimize("key4", m=6, schedule=schedule, generations=300, seed=1)
    assert (result.quantified, doubts(result, result.quantification)) == (4, {})


def test_repeats_that_a_bang_of_zero_cannot_join_are_put_down_to_the_schedule():
    starts = {"x0": [0.124, 0.125], "m": 2, "k": 2, "n": 2}
    assert "shrinks more slowly" in optimize("key4", schedule="0", **starts, **SHORT).message


@pytest.mark.parametrize("crunch", ["best", "weighted"])
@pytest.mark.parametrize(
    ("bang", "law"),
    [("normal", "norm"), ("cauchy", "cauchy"), (lambda rng, s: rng.laplace(size=s), "laplace")],
)
def test_the_draw_multiplies_the_reach(bang, law, crunch):
    sizes = {"k": 1, "n": 3000, "generations": 2, "seed": 0}
    _, second = iterate("x^2", "-1:1", schedule="1e-6", bang=bang, crunch=crunch, **sizes)
    r = (second.points[:3000] - second.parents) / second.reach
    assert stats.kstest(r.ravel(), law).pvalue > 0.01


@pytest.mark.parametrize(
    ("bang", "words"),
    [
        (lambda rng, shape: rng.random(shape[0]), r"\(160, 1\).* 2 it returned shape \(160,\)"),
        (lambda rng, shape: np.full(shape, np.nan), "returned nan"),
        (lambda rng, shape: None, "returned None"),
        ("gauss", "The choices are uniform, normal, cauchy"),
        (3, "or a function"),
    ],
)
def test_a_bad_bang_is_refused(bang, words):
    with pytest.raises(InputError, match=words):
        optimize("key4", bang=bang, **SHORT)


def test_an_operators_error_keeps_its_line_and_the_result_so_far():
    with pytest.raises(ZeroDivisionError) as caught:
        optimize("key4", bang=lambda rng, shape: 1 / 0, **SHORT)
    assert "1 / 0" in traceback.extract_tb(caught.value.__traceback__)[-1].line
    assert "bang(rng, shape)" in caught.value.__notes__[0]
    assert caught.value.result.nit == 1


def test_operators_that_do_not_repeat_themselves_are_replayed_exactly():
    state = {"reach": 0.1}
    own = {"bang": unseeded, "clustering": shuffled, "crunch": any_point}
    run = iterate("key4", **own, schedule=lambda i, g: state["reach"], **SHORT)
    points = []
    for generation in run:
        points.append(generation.points)
        state["reach"] /= 2
    assert generation.reach == 0.1 / 2**7
    for again in (run, pickle.loads(pickle.dumps(run))):
        assert all((again.replay(i).points == points[i - 1]).all() for i in (5, 2, 8))
        assert (all_points(again.afresh()) == np.vstack(points)).all()


def test_past_its_memory_a_replay_is_checked():
    def run_with(bang):
        run = Run(KEY4, Settings.for_problem(KEY4, bang=bang, **SHORT), memory=6000)
        return run, [generation.points for generation in run]

    run, points = run_with(lambda rng, shape: rng.normal(size=shape))
    assert (run.replay(6).points == points[5]).all()
    run, points = run_with(unseeded)
    assert (run.replay(2).points == points[1]).all()
    with pytest.raises(InputError, match="cannot be replayed: bang gave another answer"):
        run.replay(6)


def test_a_result_survives_a_pickle_that_cannot_hold_its_operators():
    lock = threading.Lock()
    own = {"schedule": lambda i, g: lock and 0.5**i, "bang": lambda r, s: lock and r.random(s)}
    result = optimize("key4", **own, **SHORT)
    assert copy.deepcopy(result).settings == result.settings
    again = pickle.loads(pickle.dumps(result))
    assert repr(again) == repr(result)
    assert (again.replay(4).points == result.replay(4).points).all()
    with pytest.raises(InputError, match="this needs the schedule"):
        list(Run(KEY4, replace(again.settings, seed=2)))


@pytest.mark.parametrize(
    ("changes", "version"),
    [({}, 1), ({"restarts": 2}, 2), ({"schedule": "1 - i/g"}, 3), ({"bang": "normal"}, 3)],
)
def test_a_saved_run_has_the_oldest_version_that_holds_it_and_replays(changes, version):
    result = optimize("key4", callback=lambda generation: generation.index == 5, **changes, **SHORT)
    content = json.loads(text := SavedRun.of(result).to_json())
    assert content["version"] == version
    assert content["settings"].keys() & {"restarts", "schedule", "bang"} == changes.keys()
    saved = SavedRun.from_json(text)
    replay = Run(saved.problem(), saved.settings_to_replay())
    assert replay.settings == result.settings
    list(replay)
    assert saved.matches(Result.of(replay, saved.nit))


@pytest.mark.parametrize(
    "own",
    [
        {"bang": unseeded},
        {"schedule": lambda i, g: 0.1},
        {"clustering": shuffled},
        {"crunch": any_point},
    ],
)
def test_a_run_with_a_python_operator_opens_but_never_replays(own):
    ((name, operator),) = own.items()
    result = optimize("key4", **own, **SHORT)
    text = SavedRun.of(result).to_json()
    assert json.loads(text)["version"] == 3
    saved = SavedRun.from_json(text)
    assert saved.settings[name] == {"python": operator.__name__.strip("<>")}
    assert (saved.x == result.x).all()
    assert saved.to_json() == text
    with pytest.raises(InputError, match=f"a {name} .* written in Python"):
        saved.settings_to_replay()
    with pytest.raises(InputError, match=name):
        Settings(**saved.settings)
    assert f"{name}=my_{name}," in python_lines(KEY4, result.settings)
    words = shell_words(command_line(KEY4, result.settings))[2:]
    assert isinstance(CliRunner().invoke(run_command, words).exception, InputError)


def test_the_recipes_repeat_the_run():
    result = optimize("key4", schedule="(1 - i/g)^3", bang="cauchy", **SHORT)
    exec(python_lines(KEY4, result.settings), names := {})
    assert (names["result"].x == result.x).all()
    words = shell_words(command_line(KEY4, result.settings))[2:]
    report = json.loads(CliRunner().invoke(run_command, [*words, "--json"]).stdout)
    assert Settings(**report["settings"]) == result.settings


def test_only_a_schedule_without_g_makes_a_short_run_the_start_of_a_long_one():
    schedules = ["1/i", "0.9^i", "0.1", "1/log(i)", "exp(-5i/g)", lambda i, g: 1]
    assert [of(schedule=each).schedule_uses_g for each in schedules] == [False] * 4 + [True] * 2


def test_a_variant_is_checked_when_it_is_made():
    for name, changes, words in [
        ("", {}, "name"),
        ("v", {"shedule": "1/i"}, "did you mean 'schedule'"),
        ("v", {"schedule": "-i"}, "generation 2"),
        ("v", {"schedule": "5 - i", "generations": 9}, "generation 6"),
        ("v", {"k": 5, "n": 4}, "greater than n"),
        ("v", {"seed": 1}, "no seed"),
    ]:
        with pytest.raises(InputError, match=words):
            Variant(name, **changes)
    assert Variant("v", k=40, m=None, schedule="50 - i").changes["schedule"] == "50 - i"


def test_a_variant_with_a_lambda_is_pickled_and_runs():
    variant = Variant("wide", bang=lambda rng, shape: rng.normal(size=shape), k=5)
    again = pickle.loads(pickle.dumps(variant))
    expected = optimize("key4", bang="normal", k=5, **SHORT).x
    assert (optimize("key4", **again.changes, **SHORT).x == expected).all()
    assert copy.deepcopy(variant) == variant != Variant("wide", k=5)
