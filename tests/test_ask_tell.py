"""KBBBC gives the run of optimize, whatever happens between ask and tell."""

import pickle

import numpy as np
import pytest

from kbbbc_core import KBBBC, InputError, optimize
from kbbbc_core.files import SavedRun

BOX, SHORT = [(1, 7), (1, 9)], {"m": 2, "generations": 6, "seed": 3}


def waves(points):
    return np.sin(points).sum(axis=1)


def finished(optimiser, between=lambda same: same):
    while not optimiser.done:
        points = optimiser.ask()
        optimiser = between(optimiser)
        optimiser.tell(waves(points))
        optimiser = between(optimiser)
    return optimiser


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"maximize": True, "elitist": False, "crunch": "weighted", "x0": [2, 2]},
        {"periodic": [1, 0], "log": [0, 1], "schedule": "1 - i/g", "bang": "cauchy"},
        {"integrality": [0, 1], "names": ["a", "b"], "constraints": "a + b <= 7"},
        {"constraints": {"type": "ineq", "fun": lambda x: 2.4 - x.sum()}, "generations": 20},
        {"bang": lambda rng, shape: rng.normal(size=shape), "schedule": lambda i, g: 0.5**i},
    ],
)
def test_it_is_the_run_of_optimize_even_if_pickled_at_every_step(options):
    expected = optimize(waves, BOX, vectorized=True, **SHORT | options)
    optimiser = finished(KBBBC(BOX, **SHORT | options), lambda o: pickle.loads(pickle.dumps(o)))
    result = optimiser.result()
    assert repr(result) == repr(expected)
    for i in range(1, expected.nit + 1):
        assert (result.replay(i).points == expected.replay(i).points).all()
        assert (result.replay(i).values == expected.replay(i).values).all()


def test_only_feasible_points_are_asked_for():
    points = KBBBC(BOX, constraints="x1 + x2 <= 7", **SHORT).ask()
    assert 0 < len(points) < 160
    assert (points.sum(axis=1) <= 7).all()


def test_values_belong_to_the_points_that_were_asked_for_even_with_an_unseeded_bang():
    optimiser = KBBBC(BOX, bang=lambda _, shape: np.random.default_rng().random(shape), **SHORT)
    first = optimiser.ask()
    optimiser.ask()[:] = 0
    assert (optimiser.ask() == first).all()
    result = finished(optimiser).result()
    assert result.fun == pytest.approx(waves(result.x), abs=1e-12)


def test_values_are_not_lost_if_the_crunch_fails():
    faults = [OSError("not now")]

    def crunch(points, values):
        if faults:
            raise faults.pop()
        return points[values.argmin()]

    optimiser = KBBBC(BOX, crunch=crunch, **SHORT)
    with pytest.raises(OSError, match="not now"):
        optimiser.tell(waves(optimiser.ask()))
    assert optimiser.nit == 1
    assert (finished(optimiser).result().x == finished(KBBBC(BOX, **SHORT)).result().x).all()


def test_calls_out_of_turn_are_refused():
    optimiser = KBBBC(BOX, **SHORT)
    with pytest.raises(InputError, match="call ask first"):
        optimiser.tell(np.zeros(160))
    with pytest.raises(InputError, match="no result before"):
        optimiser.result()
    optimiser.tell(map(sum, optimiser.ask()))
    with pytest.raises(InputError, match="call ask first"):
        optimiser.tell(np.zeros(160))
    optimiser.ask()
    assert (optimiser.result().nit, optimiser.result().success) == (1, False)
    assert finished(optimiser).result().success
    for call in (optimiser.ask, lambda: optimiser.tell([])):
        with pytest.raises(InputError, match="the run is done"):
            call()


def test_values_that_are_refused_change_nothing():
    optimiser = KBBBC(BOX, **SHORT)
    points = optimiser.ask()
    for values in (np.zeros(159), points, 1.0, None, ["1"] * 160, [1j] * 160, [[1], [1, 2]], {}):
        with pytest.raises(InputError, match="tell takes"):
            optimiser.tell(values)
    assert (finished(optimiser).result().x == finished(KBBBC(BOX, **SHORT)).result().x).all()


def test_a_failed_evaluation_counts_as_worst():
    optimiser = KBBBC(BOX, **SHORT)
    values = [None, np.nan, *waves(optimiser.ask())[2:]]
    with pytest.warns(RuntimeWarning, match="returned NaN"):
        optimiser.tell(values)
    assert optimiser.result().failures == 2
    assert np.isfinite(optimiser.result().fun).all()


def test_arguments_that_do_not_apply_are_refused():
    with pytest.raises(InputError, match="takes no workers"):
        KBBBC(BOX, workers=2)
    with pytest.raises(InputError, match="did you mean 'generations'"):
        KBBBC(BOX, generation=2)


@pytest.mark.parametrize("d", [1, 2, 5])
def test_the_result_is_shown_and_saved_without_a_function(d, tmp_path):
    result = finished(KBBBC([(0, 9)] * d, k=4, schedule="(1 - i/g)^3", **SHORT)).result()
    assert len(result.to_frame()) == 2
    assert result.plot().data
    assert result.to_html(tmp_path / "run.html").stat().st_size > 10_000
    assert (SavedRun.from_json(SavedRun.of(result).to_json()).x == result.x).all()
    with pytest.raises(InputError, match="has only its values"):
        result.problem(result.x)
