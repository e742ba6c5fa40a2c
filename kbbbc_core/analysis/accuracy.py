"""Solutions against the true optima: which are detected, and how closely."""

from dataclasses import dataclass

import numpy as np

from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.problems import Problem


@dataclass(frozen=True, eq=False)
class Accuracy:
    """a_src and a_obj are sums over the detected optima, and NaN if there is none."""

    matches: Ints  # for each true optimum, the solution that detects it, or -1
    a_src: float  # distances, unsquared: the paper prints a square, but its tables have none
    a_obj: float

    @property
    def held(self) -> Bools:
        return self.matches >= 0

    @property
    def detected(self) -> int:
        return int(np.count_nonzero(self.held))


def measure(problem: Problem, x: Floats, fun: Floats) -> Accuracy | None:
    """Match each true optimum with the best solution in its radius; None if they are unknown.

    The radii never overlap, so no solution is used twice.
    """
    optima = problem.optima
    if optima is None:
        return None
    nearest, distances = optima.nearest(x)
    inside = np.flatnonzero(distances <= optima.radius[nearest])
    inside = inside[np.argsort(problem.cost(fun[inside]), kind="stable")]
    detected, first = np.unique(nearest[inside], return_index=True)
    chosen = inside[first]
    matches = np.full(len(optima), -1)
    matches[detected] = chosen
    if len(chosen) == 0:
        return Accuracy(matches, np.nan, np.nan)
    a_obj = abs(fun[chosen] - optima.fun[detected]).sum()
    return Accuracy(matches, float(distances[chosen].sum()), float(a_obj))
