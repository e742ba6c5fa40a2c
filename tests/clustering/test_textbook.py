"""The stand-in must give the very same labels, or a run would depend on the server's age."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbbbc_core import optimize
from kbbbc_core.algorithm.rehearsal import rehearse
from kbbbc_core.clustering import BACKENDS, backends
from kbbbc_core.clustering.kmeans import lloyd
from kbbbc_core.clustering.textbook import textbook_kmeans, textbook_lloyd
from tests.clouds import clouds, nearest


@given(clouds(), st.integers(1, 40), st.integers(0, 99))
def test_it_gives_the_kernels_labels(points, k, seed):
    k = min(k, len(points))
    compiled = BACKENDS["kmeans"](
        points, k, np.random.default_rng(seed), np.array([0, len(points)])
    )
    assert (textbook_kmeans(points, np.random.default_rng(seed).random(k)) == compiled).all()


def test_empty_clusters_are_refilled_alike():
    points = np.random.default_rng(1).random((200, 2))
    start = np.vstack([points[:3], [[50.0, 50.0]], points[3:5], [[-9.0, 9.0]]])
    assert (textbook_lloyd(points, start) == lloyd(points, start, nearest(points, start))).all()


@pytest.mark.parametrize(
    ("problem", "settings"),
    [
        ("himmelblau", {}),
        ("key24", {"k": 24}),
        ("egg-crate", {"elitist": False, "crunch": "weighted"}),
        ("himmelblau", {"m": 3, "k": 3, "bang_strength": 100}),  # points pile up in the corners
        ("key4", {"bang_strength": 100, "elites": 3}),
        ("key4", {"n": 8}),
    ],
)
def test_whole_runs_are_the_same(monkeypatch, problem, settings):
    compiled = optimize(problem, generations=150, seed=3, **settings)
    monkeypatch.setattr(backends.standing_in, "is_set", lambda: True)
    monkeypatch.setattr(backends, "lloyd", None)
    assert (
        optimize(problem, generations=150, seed=3, **settings).centres == compiled.centres
    ).all()


def test_a_rehearsal_reaches_the_kernels_past_the_stand_in(monkeypatch):
    reached = set()
    monkeypatch.setattr(backends.standing_in, "is_set", lambda: True)
    for name in ("lloyd", "lloyd_by_island"):
        kernel = getattr(backends, name)
        monkeypatch.setattr(backends, name, lambda *a, f=kernel: reached.add(f.__name__) or f(*a))
    rehearse()
    assert reached == {"lloyd", "lloyd_by_island"}


@pytest.mark.parametrize("name", ["kmedoids", "sklearn"])
def test_other_back_ends_rehearse_on_few_points(name, monkeypatch):
    """Finding a medoid costs the square of its cluster's size."""
    sizes, backend = [], BACKENDS[name]
    monkeypatch.setitem(BACKENDS, name, lambda x, *a: sizes.append(len(x)) or backend(x, *a))
    rehearse(name)
    assert 0 < max(sizes) < 200
