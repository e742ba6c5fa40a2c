from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbbbc_core import InputError, Run, Settings, get_problem, iterate, optimize
from kbbbc_core.algorithm import advice
from kbbbc_core.algorithm.crunch import crunch
from kbbbc_core.algorithm.streams import Streams
from kbbbc_core.clustering import BACKENDS
from kbbbc_core.problems import as_problem


@st.composite
def runs(draw):
    problem = get_problem(draw(st.sampled_from(["f1", "key4", "himmelblau", "d4"])))
    k = draw(st.integers(1, 12))
    settings = Settings(
        m=draw(st.integers(1, 6)),
        k=k,
        n=draw(st.integers(max(k, 3), 90)),
        seed=draw(st.integers(0, 2**70)),
        generations=draw(st.integers(1, 15)),
        elitist=draw(st.booleans()),
        clustering=draw(st.sampled_from(["kmeans", "kmedoids", "pam"])),
        restarts=draw(st.integers(1, 2)),
        crunch=draw(st.sampled_from(["best", "weighted"])),
        bang_strength=draw(st.sampled_from([0.1, 1, 50])),
        elites=draw(st.integers(1, 3)),
    )
    return Run(problem, settings, memory=draw(st.sampled_from([0, 6000, 10**6])))


@given(runs())
def test_the_bang_follows_equation_3(run):
    problem, settings = run.problem, run.settings
    for generation in run:
        assert generation.n == settings.n
        assert ((generation.points >= problem.lower) & (generation.points <= problem.upper)).all()
        if generation.index > 1:
            sizes = np.diff(generation.family_starts)
            assert sizes.max() - sizes.min() <= 1
            steps = generation.points[: settings.n] - np.repeat(generation.parents, sizes, axis=0)
            reach = problem.width * settings.bang_strength / generation.index
            assert (abs(steps) <= reach * (1 + 1e-9)).all()


@given(runs())
def test_each_cluster_keeps_its_best_and_elites_return_unchanged(run):
    cost, settings = run.problem.cost, run.settings
    for generation in run:
        survivors, labels = generation.survivors, generation.labels
        assert set(labels) == set(range(len(generation.centres)))
        for cluster, value in enumerate(cost(survivors.best_values)):
            assert value == cost(generation.values[labels == cluster]).min()
        carried = generation.points[settings.n :]
        if settings.elitist and generation.previous:
            assert np.array_equal(carried, generation.previous.elites)
            assert len(survivors.elites) == np.minimum(np.bincount(labels), settings.elites).sum()
        else:
            assert len(carried) == 0


@given(runs(), st.randoms())
def test_any_generation_replays_exactly_in_any_order(run, random):
    originals = list(run)
    random.shuffle(originals)
    for original in originals:
        replayed = run.replay(original.index)
        for field in ("points", "values", "labels", "centres"):
            assert np.array_equal(getattr(replayed, field), getattr(original, field))


def test_a_slow_generation_is_replayed_without_clustering_again(monkeypatch):
    monkeypatch.setattr("kbbbc_core.algorithm.run._SLOW_SECONDS", -1)
    run = iterate("himmelblau", seed=0, generations=3)
    originals = list(run)
    monkeypatch.setitem(BACKENDS, "kmeans", None)
    assert np.array_equal(run.replay(2).labels, originals[1].labels)


def test_replay_stays_within_its_memory():
    problem = get_problem("himmelblau")
    run = Run(problem, Settings.for_problem(problem, seed=0), memory=50_000)
    assert max(run.nbytes for _ in run) <= 1.25 * 50_000


def test_a_run_taken_up_again_ends_as_an_unbroken_one():
    run = iterate("himmelblau", seed=3, generations=30)
    next(generation for generation in run if generation.index == 11)
    with pytest.raises(InputError, match="past the last one computed, 11"):
        run.replay(12)
    *_, last = run
    assert np.array_equal(last.centres, optimize("himmelblau", seed=3, generations=30).centres)


def test_runs_on_threads_equal_runs_alone():
    def centres(seed):
        return optimize("egg-crate", seed=seed, generations=60).centres

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(centres, range(8)))
    assert all(np.array_equal(found, centres(seed)) for seed, found in enumerate(together))
    assert not np.array_equal(together[0], together[1])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["key24", "himmelblau", "egg-crate"])
def test_sklearn_gives_the_very_same_run(name):
    ours, theirs = (
        optimize(name, seed=5, generations=40, clustering=backend)
        for backend in ("kmeans", "sklearn")
    )
    assert np.array_equal(ours.centres, theirs.centres)


def test_streams_are_numpys_jumped_streams():
    jumped = np.random.Generator(np.random.PCG64DXSM(7).jumped(2 * 5 + 1))
    assert np.array_equal(Streams(7).for_clustering(5).random(4), jumped.random(4))


def test_streams_are_the_same_in_whatever_order_they_are_taken():
    streams = Streams(7)
    for generation in (1, 2, 3, 900, 901, 2, 2):
        for half, take in enumerate((streams.for_bang, streams.for_clustering)):
            jumped = np.random.Generator(np.random.PCG64DXSM(7).jumped(2 * generation + half))
            stream = take(generation)
            assert stream.random(dtype=np.float32) == jumped.random(dtype=np.float32)
            assert np.array_equal(stream.random(3), jumped.random(3))


@pytest.mark.parametrize(
    ("values", "maximize", "centre"),
    [
        ([1, 3], False, 0.25),
        ([1, 3], True, 0.75),
        ([-1, 0], False, 1 / 102),
        ([0, 0], False, 0.5),
        ([np.nan, 2], False, 1),
        ([np.inf, np.inf], False, 0),
    ],
)
def test_the_weighted_crunch(values, maximize, centre):
    survivors, _ = crunch(
        as_problem(sum, [(0, 1)], maximize),
        Settings(1, 1, 2, 0, crunch="weighted"),
        np.array([[0.0], [1.0]]),
        np.array(values, dtype=float),
        np.array([0, 0]),
    )
    assert survivors.centres[0, 0] == pytest.approx(centre)


@pytest.mark.parametrize("operator", ["best", "weighted"])
def test_the_original_bbbc_finds_the_minimum(operator):
    result = optimize(
        lambda x: ((x - 1) ** 2).sum(axis=1),
        [(-5, 5)] * 2,
        m=1,
        k=1,
        n=50,
        elitist=False,
        crunch=operator,
        vectorized=True,
        seed=0,
    )
    assert result.centres == pytest.approx(np.ones((1, 2)), abs=0.01)


@pytest.mark.parametrize(
    ("k", "n", "expected"),
    [
        (16, 320, {}),
        (3, 60, {"k": "below m"}),
        (4, 80, {"k": "below 2·m·d = 16"}),
        (40, 800, {"k": "far above"}),
        (16, 64, {"n": "below 20·k = 320"}),
        (16, 330, {"n": "no multiple"}),
    ],
)
def test_advice(k, n, expected):
    hints = advice(Settings(4, k, n, 0), d=2)
    assert hints.keys() == expected.keys()
    assert all(words in hints[name] for name, words in expected.items())
