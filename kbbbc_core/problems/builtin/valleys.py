"""Landscapes shaped by hand, in one or two variables.

A landscape is the lowest of its valleys at each point, so its minima are exactly the bottoms that
no other valley undercuts.
"""

from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.caching import cached_property
from kbbbc_core.lazy import spatial
from kbbbc_core.problems.kinds import ShapedValleys
from kbbbc_core.problems.problem import Problem, described

_BOX, _DEEPEST = ShapedValleys.POSITIONS[1], ShapedValleys.DEPTHS[1]  # in the units of a name


@dataclass(frozen=True)
class Valleys:
    """The function. Each row is a valley's numbers, as written in the name."""

    rows: tuple[tuple[int, ...], ...]

    def __call__(self, points: Floats) -> Floats:
        return self._heights(points).min(axis=0)

    @property
    def bottoms(self) -> Floats:
        """Those that are strict minima, which one that just touches another's slope is not."""
        centres = np.unique(np.array(self.rows)[:, :-2], axis=0) / _BOX
        is_own = (centres[:, None] == np.array(self.rows)[:, :-2] / _BOX).all(axis=2)
        heights = self._heights(centres).T
        own, others = (np.where(mask, heights, 0).min(axis=1) for mask in (is_own, ~is_own))
        return centres[own < others * (1 + 1e-12)]

    def _heights(self, points: Floats) -> Floats:
        """A row for each valley."""
        centres, depths, widths = self._shapes
        return -depths / (1 + spatial.distance.cdist(centres, points, "sqeuclidean") / widths**2)

    @cached_property
    def _shapes(self) -> tuple[Floats, Floats, Floats]:
        rows = np.array(self.rows)
        return rows[:, :-2] / _BOX, rows[:, -2:-1] / _DEEPEST, rows[:, -1:] / _BOX


@lru_cache(maxsize=256)
def shaped_problem(source: ShapedValleys) -> Problem:
    valleys = Valleys(source.rows)
    problem = Problem(
        valleys,
        ((0, 1),) * (len(valleys.rows[0]) - 2),
        m=len(valleys.bottoms),
        title="Your landscape",
        latex=r"\min_j \frac{-\text{depth}_j}{1+\|x-c_j\|^2/\text{width}_j^2}",
        locate_optima=attrgetter("function.bottoms"),
        is_cheap=True,
    )
    return described(problem, source)
