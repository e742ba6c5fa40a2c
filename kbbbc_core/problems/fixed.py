"""A problem without its fixed variables: those whose two bounds are equal."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.problems.constraints import Constraint
from kbbbc_core.problems.problem import Problem


def with_fixed(problem: Problem, points: Floats) -> Floats:
    """From rows of the free variables to rows of all."""
    if not problem.scales.fixed.any():
        return points
    whole = np.tile(problem.lower, (len(points), 1))
    whole[:, ~problem.scales.fixed] = points
    return whole


@dataclass(frozen=True)
class FreeFunction:
    """A function of all the problem's variables, as one of the free ones."""

    problem: Problem
    function: Callable[[Floats], Floats]

    def __call__(self, points: Floats) -> Floats:
        return self.function(with_fixed(self.problem, points))


def free_part(problem: Problem) -> Problem:
    """The problem in its free variables. A search would mistake a fixed one for a flat valley."""
    free = ~problem.scales.fixed
    if free.all():
        return problem
    return Problem(
        FreeFunction(problem, problem.evaluate),
        tuple(compress(problem.bounds, free)),
        problem.maximize,
        constraints=[Constraint(FreeFunction(problem, each.slack)) for each in problem.constraints],
        periodic=problem.scales.periodic[free],
        log=problem.scales.log[free],
        integrality=problem.scales.whole[free],
        x0=[list(compress(point, free)) for point in problem.x0],
        is_cheap=True,  # the whole problem times and checks the calls
    )
