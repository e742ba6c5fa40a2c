"""Find a benchmark's true optima by a dense grid and a local search, independently of k-BBBC."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import spatial
from kbbbc_core.problems.problem import Problem

_POINTS_ALONG_AN_AXIS = 601  # in 2-D; the narrowest basin of any benchmark spans 9 of them
_POINTS_PER_OPTIMUM = 50  # in 1-D
_FINEST_STEP = 1e-12  # as a share of the box
_SAME_OPTIMUM = 1e-6  # likewise


def grid_optima(problem: Problem) -> Floats:
    """Every strict local optimum of a 1-D or 2-D problem, those on the boundary included."""
    size = _POINTS_ALONG_AN_AXIS if problem.d == 2 else _POINTS_PER_OPTIMUM * problem.m + 1
    axes = [np.linspace(low, high, size) for low, high in problem.bounds]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    costs = _costs(problem, grid)
    padded = np.pad(costs, 1, mode="edge")
    neighbours = [
        padded[tuple(slice(offset, offset + size) for offset in offsets)]
        for offsets in itertools.product(range(3), repeat=problem.d)
    ]
    lowest, flat = np.minimum.reduce(neighbours), np.maximum.reduce(neighbours) == costs
    found = _descend(problem, grid[(costs == lowest) & ~flat], first_step=0.5 / size)
    # Flat stretches, such as Pen Holder's zeros, look like minima on the grid at their edges.
    found = found[_is_strict(problem, found, step=0.5 / size)]
    twins = spatial.KDTree(found / problem.width).query_pairs(_SAME_OPTIMUM, output_type="ndarray")
    return np.delete(found, twins[:, 1], axis=0)


def product_optima(factors: Sequence[Problem]) -> Callable[[Problem], Floats]:
    """For a sum of 1-D problems, one a variable: every combination of their optima."""
    return lambda _: np.array(list(itertools.product(*(grid_optima(f)[:, 0] for f in factors))))


def _costs(problem: Problem, points: Floats) -> Floats:
    return problem.cost(problem.function(points.reshape(-1, problem.d))).reshape(points.shape[:-1])


def _around(problem: Problem, points: Floats, steps: Floats) -> Floats:
    """Each point, followed by its neighbours one step away."""
    moves = np.array(list(itertools.product((0, -1, 1), repeat=problem.d))) * problem.width
    return np.clip(points[:, None] + steps[:, None, None] * moves, problem.lower, problem.upper)


def _descend(problem: Problem, points: Floats, first_step: float) -> Floats:
    """A pattern search from all points at once. It needs no gradient, so kinks do no harm."""
    steps = np.full(len(points), first_step)
    while steps.max() > _FINEST_STEP:
        trials = _around(problem, points, steps)
        best = _costs(problem, trials).argmin(axis=1)
        points = trials[np.arange(len(points)), best]
        steps[best == 0] /= 2
    return points


def _is_strict(problem: Problem, points: Floats, step: float) -> np.ndarray:
    trials = _around(problem, points, np.full(len(points), step))
    costs = _costs(problem, trials)
    clipped_back = (trials == points[:, None]).all(axis=2)
    return ((costs > costs[:, :1]) | clipped_back).all(axis=1)
