import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import Bounds

from kbbbc_core import InputError, get_problem, optimize


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


BOX = [(-6, 6), (-6, 6)]


def test_the_result_and_the_exact_number_of_evaluations():
    calls = []
    r = optimize(lambda x: calls.append(x) or himmelblau(x), BOX, m=4, generations=100, seed=0)
    assert (r.x.shape, r.fun.shape, r.centres.shape) == ((4, 2), (4,), (16, 2))
    assert r.nfev == len(calls) == 320 * 100
    assert r.fun.tolist() == sorted(himmelblau(x) for x in r.x)
    assert r.quantified == 4
    assert r.accuracy is None
    assert "nfev: 32000" in repr(r)


@pytest.mark.parametrize(
    "arguments",
    [
        {"func": "f10"},
        {"func": get_problem("himmelblau"), "bounds": BOX},
        {"func": lambda x: himmelblau(x.T), "bounds": np.array(BOX), "vectorized": True},
        {"func": lambda x: [-himmelblau(x)], "bounds": Bounds([-6, -6], [6, 6]), "maximize": True},
    ],
)
def test_every_way_to_give_a_problem_makes_the_same_run(arguments):
    expected = optimize(himmelblau, BOX, generations=20, seed=1)
    assert np.array_equal(optimize(**arguments, generations=20, seed=1).x, expected.x)


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    first = optimize("key4", generations=5)
    assert np.array_equal(first.x, optimize("key4", generations=5, seed=first.settings.seed).x)


def test_a_benchmark_turned_around_forgets_its_true_optima():
    result = optimize("key4", maximize=True, generations=50, seed=0)
    assert result.fun[0] == 28
    assert result.accuracy is None


def test_a_callback_can_stop_the_run():
    result = optimize("key4", seed=0, callback=lambda generation: generation.index == 7)
    assert (result.nit, result.nfev) == (7, 7 * 160)


def test_the_progress_bar_leaves_stdout_and_the_run_alone(capsys):
    shown = optimize("key4", seed=0, generations=5, progress=True)
    assert np.array_equal(shown.x, optimize("key4", seed=0, generations=5).x)
    assert capsys.readouterr().out == ""


def test_a_function_that_scribbles_on_its_input_does_no_harm():
    def scribbling(x):
        value = himmelblau(x)
        x[:] = 0
        return value

    clean = optimize(himmelblau, BOX, generations=5, seed=0)
    assert np.array_equal(optimize(scribbling, BOX, generations=5, seed=0).x, clean.x)


def test_fewer_clusters_than_m_gives_fewer_optima():
    assert optimize("key4", k=2, generations=5, seed=0).x.shape == (2, 1)


@pytest.mark.parametrize("maximize", [False, True])
def test_nan_counts_as_worst_and_is_reported_once(maximize):
    def holed(x):
        return np.nan if x[0] < 0 else (x[0] - 0.5) ** 2 * (-1 if maximize else 1)

    with pytest.warns(RuntimeWarning, match="NaN") as caught:
        result = optimize(holed, [(-1, 1)], m=1, maximize=maximize, generations=100, seed=0)
        result.replay(1)
    assert len(caught) == 1
    assert result.x[0, 0] == pytest.approx(0.5, abs=1e-3)


@pytest.mark.filterwarnings("ignore:the function returned NaN")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"k": 50, "n": 10}, "k = 50 is greater than n = 10"),
        ({"bounds": [(6, -6), (0, 1)]}, r"bounds\[0\] = \(6, -6\) is reversed"),
        ({"bounds": [(0, 1), (0, np.inf)]}, r"bounds\[1\].*finite"),
        ({"bounds": [(0, None), (0, 1)]}, "finite"),
        ({"bounds": [(1, 1), (0, 1)]}, "empty"),
        ({"bounds": [(-1e308, 1e308), (0, 1)]}, "width"),
        ({"bounds": (0, 1)}, r"list of \(low, high\)"),
        ({"bounds": None}, r"list of \(low, high\)"),
        ({"func": "key4"}, "key4 needs 1 pairs of bounds, not 2"),
        ({"func": 3}, "func must be a function"),
        ({"func": lambda x: x}, r"one number.*shape \(2,\)"),
        ({"func": lambda x: None}, "real numbers.*None"),
        ({"func": lambda x: 1j}, "real numbers"),
        ({"func": lambda x: "1"}, "real numbers"),
        ({"func": lambda x: np.nan}, "NaN at every point"),
        ({"vectorized": True}, r"shape \(320,\).*returned shape \(2,\)"),
        ({"m": 0}, "m must be at least 1"),
        ({"m": 2.5}, "m must be a whole number"),
        ({"m": 10**9}, "too large"),
        ({"generations": 0}, "generations must be at least 1"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"elitist": "no"}, "elitist must be True or False"),
        ({"clustering": "k-medoid"}, "did you mean 'kmedoids'"),
        ({"bang_strength": np.nan}, "bang_strength must be a finite number"),
        ({"callback": 1}, "callback must be a function"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        optimize(**{"func": himmelblau, "bounds": BOX, "generations": 2, **arguments})


def test_the_library_never_imports_streamlit():
    check = "import sys, kbbbc_core.cli, kbbbc_core.plots; print('streamlit' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "False"
