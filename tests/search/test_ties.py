"""What `global_only` counts as a tie, and when it advises a larger budget."""

import numpy as np
import pytest

from kbbbc_core import find_optima

pytestmark = pytest.mark.slow


def camel(points):
    x, y = points.T
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def walled_wells(tilt, penalty):
    def f(x):
        wells = (x[:, 0] ** 2 - 1) ** 2 + tilt * x[:, 0] + (x[:, 1:] ** 2).sum(axis=1)
        return np.where(abs(x[:, 1]) > 0.6, penalty, wells)

    return f


CASES = {
    "a penalty": (walled_wells(0.3, 1e10), [(-2, 2)] * 2, 1),
    "a penalty and a slight tilt": (walled_wells(0.01, 1e15), [(-2, 2)] * 4, 1),
    "a penalty and a true tie": (walled_wells(0, 1e9), [(-2, 2)] * 4, 2),
    "a growing penalty": (
        lambda x: camel(x) + 1e12 * np.maximum((x**2).sum(axis=1) - 4, 0) ** 2,
        [(-5, 5)] * 2,
        2,
    ),
    "steep walls": (camel, [(-200, 200)] * 2, 2),
    "two roots and a near miss": (
        lambda x: ((x[:, 0] ** 2 - 4) * ((x[:, 0] - 5) ** 2 + 0.01)) ** 2,
        [(-30, 30)],
        2,
    ),
    "single precision": (lambda x: camel(x.astype(np.float32)) + 5, [(-3, 3)] * 2, 2),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("f", "bounds", "count"), CASES.values(), ids=CASES)
def test_a_tie_does_not_depend_on_the_rest_of_the_box(f, bounds, count, seed):
    found = find_optima(f, bounds, 12_000, vectorized=True, global_only=True, seed=seed)
    assert len(found.x) == count
    assert np.ptp(found.fun) < 2e-6


@pytest.mark.parametrize(
    ("formula", "bounds", "is_rugged"),
    [
        ("sin(3x) + 0.1x^2", "-6:6", False),
        ("cos(2x) + 0.05(x-1)^2", "-9:9", False),
        ("(x^2-1)^2 + 0.3x + y^2", "-2:2", False),
        ("x^2 + y^2 - 10cos(2pi x) - 10cos(2pi y)", "-20:20", True),
    ],
)
def test_more_are_called_likely_only_while_new_basins_appear(formula, bounds, is_rugged):
    assert find_optima(formula, bounds, 20_000, global_only=True, seed=0).more_likely == is_rugged


@pytest.mark.parametrize("seed", range(2))
def test_equal_optima_tie_on_sharp_ridges_where_a_search_stalls(seed):
    rng = np.random.default_rng(seed)
    centres, turn = rng.uniform(0.2, 0.8, (3, 8)), np.linalg.qr(rng.normal(size=(8, 8)))[0]

    def ridges(x):
        z = (x[:, None] - centres) @ turn
        across = np.linalg.norm(z[..., 1:] - z[..., :1] ** 2, axis=-1)
        return (z[..., 0] ** 2 + across).min(axis=1)

    found = find_optima(ridges, [(0, 1)] * 8, 40_000, vectorized=True, global_only=True, seed=seed)
    assert len(found.x) == 3
    assert (np.linalg.norm(found.x[:, None] - centres, axis=-1).min(axis=0) < 2e-3).all()
