"""A landscape from the points that are evaluated already, for a function too slow for a grid."""

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import interpolate, spatial
from kbbbc_core.problems import Problem
from kbbbc_core.problems.evaluation.evaluator import Evaluator

_CELLS = 40  # along each drawn axis. With more variables, each cell shows its best point


def seen_points(problem: Problem) -> tuple[Floats, Floats]:
    """The points that were evaluated and had a finite value, and those values."""
    assert isinstance(problem.evaluate, Evaluator)
    points, values = problem.evaluate.seen(problem.d)
    return points[np.isfinite(values)], values[np.isfinite(values)]


def interpolated(problem: Problem, axes: tuple[int, ...], grid: Floats) -> Floats:
    """The values at rows of transformed coordinates along those axes."""
    points, values = seen_points(problem)
    if len(points) == 0:
        return np.full(len(grid), np.nan)
    low, width = problem.scales.lower[list(axes)], problem.scales.width[list(axes)]
    known, wanted = (
        (problem.scales.transformed(points)[:, axes] - low) / width,
        (grid - low) / width,
    )
    if problem.d > len(axes):
        order = np.argsort(problem.cost(values), kind="stable")
        _, firsts = np.unique((known[order] * _CELLS).astype(int), axis=0, return_index=True)
        known, values = known[order[firsts]], values[order[firsts]]
    if len(axes) == 1:
        order = np.argsort(known[:, 0])
        return np.interp(wanted[:, 0], known[order, 0], values[order])
    nearest = values[spatial.KDTree(known).query(wanted)[1]]
    try:
        between = interpolate.LinearNDInterpolator(known, values)(wanted)
    except spatial.QhullError:  # too few points, or all in a line
        return nearest
    return np.where(np.isnan(between), nearest, between)
