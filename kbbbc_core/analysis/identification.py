"""Algorithm 3: pick the optima out of a converged population."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from kbbbc_core.algorithm.crunch import best_of_each
from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.clustering import pam
from kbbbc_core.errors import InputError, whole_number
from kbbbc_core.problems import Problem
from kbbbc_core.problems.failures import first_failure


@dataclass(frozen=True, eq=False)
class Identification:
    """The optima that `identify` picked.

    Attributes:
        x: The best point of each group, best first.
        fun: Their values.
        groups: For each given point, the row of `x` that stands for it; -1 if its value is NaN.
    """

    x: Floats
    fun: Floats
    groups: Ints


def identify(
    points: ArrayLike, values: ArrayLike, m: int, maximize: bool = False
) -> Identification:
    """Group the points into m by k-medoids, and keep the best of each group (Algorithm 3).

    >>> identify([[0.1], [0.11], [0.9], [0.92]], [3.0, 2.0, 1.0, 4.0], m=2).x.tolist()
    [[0.9], [0.11]]

    Args:
        points: A converged population, of shape (n, d).
        values: One for each point. Points whose value is NaN are left out.
        m: The number of groups. If fewer points remain, each is a group.
        maximize: Whether higher values are better.

    Returns:
        The chosen points in `x` and `fun`, and each given point's group.

    Raises:
        InputError: The shapes do not fit, a point is not finite, or every value is NaN.
    """
    x, fun, usable = usable_points(points, values)
    costs = -fun if maximize else fun
    labels = pam(x, min(whole_number("m", m, least=1), len(x)))
    best, _ = best_of_each(costs, labels, 1)
    best_first = np.argsort(costs[best], kind="stable")
    groups = np.full(len(usable), -1)
    groups[usable] = np.argsort(best_first)[labels]
    return Identification(x[best[best_first]], fun[best[best_first]], groups)


def identify_for(problem: Problem, x: Floats, fun: Floats, m: int) -> Identification:
    """`identify` on the problem's own scales, and among its feasible points."""
    if (first := first_failure(problem)) and not (problem.cost(fun) < np.inf).any():
        raise InputError(f"no point was found at which the function has a value. {first}")
    if problem.constraints:
        fun = np.where(problem.cost(fun) < np.inf, fun, np.nan)
        if np.isnan(fun).all():
            raise InputError("no point was found that meets the constraints and has a value")
    embedding = problem.scales.embedded(x)
    found = identify(embedding, fun, m, problem.maximize)
    if embedding is x:
        return found
    # Each row's own point is the first of its group that has its value.
    rows = [np.argmax((found.groups == row) & (fun == f)) for row, f in enumerate(found.fun)]
    return replace(found, x=x[rows])


def usable_points(points: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats, Bools]:
    """The points whose value is not NaN, their values, and which they are."""
    x = checked_points(points)
    fun = np.asarray(values, dtype=np.float64)
    if fun.shape != (len(x),):
        raise InputError(f"{len(x)} points need {len(x)} values, not shape {fun.shape}")
    usable = ~np.isnan(fun)
    if not usable.any():
        raise InputError("the function's value is NaN at every point, so there is no optimum")
    return x[usable], fun[usable], usable


def checked_points(points: ArrayLike) -> Floats:
    try:
        x = np.array(points, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError("points must be an (n, d) array of numbers") from error
    if x.ndim != 2 or x.size == 0:
        raise InputError(f"points must be a non-empty array of shape (n, d), not {x.shape}")
    if not np.isfinite(x).all():
        raise InputError(f"points must be finite, but row {np.isfinite(x).all(1).argmin()} is not")
    return x
