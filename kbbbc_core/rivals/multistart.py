"""Multi-start local search: SciPy's L-BFGS-B from random points, with forward differences."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import optimize, preload
from kbbbc_core.rivals.interface import Parameter, Rival, Snapshot, Task, per_evaluation
from kbbbc_core.search.space import Space

_DIFFERENCE = 1e-8  # the step of the forward differences, as in SciPy
_SAME_END = 1e-5  # ends that differ by less than this share of the box are one


class Descent(NamedTuple):
    """One local search in the unit cube: the points that it tried, and their costs.

    `solution` is the point that SciPy returns, or None if it reports a failure.
    """

    path: Floats
    costs: Floats
    solution: Floats | None


def descents(task: Task, sides: Floats | float = 1.0) -> Iterator[Descent]:
    """Local searches from x0 and then from random points, until `OutOfBudget` is raised.

    L-BFGS-B is not invariant to scale, and sees a box with these `sides`. The default makes a run
    independent of the variables' units; the box's own widths make it a plain call of SciPy.
    """
    space, given = task.space, task.starts
    for number in count():
        samples = task.rng.random((int(task.parameters["samples"]), space.d))
        first = given[number] if number < len(given) else samples[0]
        if len(samples) > 1 and number >= len(given):
            first = samples[space.costs(samples).argmin()]
        # Threads only slow L-BFGS-B's tiny matrices, but a costly function may want them.
        with _thread_pools().limit(limits=1 if task.problem.is_cheap else None):
            descent = _descend(space, first, np.broadcast_to(sides, space.d))
        yield descent


def _keep_ends(task: Task) -> Iterator[Snapshot]:
    ends, costs = np.empty((0, task.problem.d)), np.empty(0)
    for descent in descents(task):
        end, cost = descent.path[descent.costs.argmin()], descent.costs.min()
        if np.isfinite(cost) and not (abs(ends - end).max(axis=1) < _SAME_END).any():
            ends, costs = np.vstack([ends, end]), np.append(costs, cost)
        yield task.snapshot((descent.path, descent.costs), (ends, costs))


@cache
def _thread_pools() -> ThreadpoolController:
    preload(optimize)  # the controller sees only the BLAS libraries that are loaded already
    return ThreadpoolController().select(user_api="blas")


def _descend(space: Space, first: Floats, sides: Floats) -> Descent:
    """Each gradient is charged its d evaluations."""
    path: list[Floats] = []
    costs: list[float] = []

    def cost_and_gradient(scaled: Floats) -> tuple[float, Floats]:
        x = scaled / sides
        steps = np.where(scaled + _DIFFERENCE > sides, -_DIFFERENCE, _DIFFERENCE)
        here, *beside = space.costs(np.vstack([x, x + np.diag(steps / sides)]))
        path.append(x)
        costs.append(here)
        if not np.isfinite([here, *beside]).all():
            # L-BFGS-B cannot step back from infinity, so it gets a high cost and no slope.
            worst = max((cost for cost in costs if np.isfinite(cost)), default=0.0)
            return worst + abs(worst) + 1, np.zeros(len(x))
        return here, (np.array(beside) - here) / steps

    bounds = [(0.0, side) for side in sides]
    found = optimize.minimize(
        cost_and_gradient, first * sides, jac=True, method="L-BFGS-B", bounds=bounds
    )
    return Descent(np.array(path), np.array(costs), found.x / sides if found.success else None)


MULTISTART = Rival(
    "Multi-start",
    "It slides downhill from a random point by L-BFGS-B, a method that follows the slope, and then "
    "starts again. It learns nothing between descents, so it goes down wide valleys many times.",
    """repeat
  x ← a random point
  descend from x
    by L-BFGS-B
  keep the end if new""",
    "Byrd, Lu, Nocedal and Zhu (1995), SIAM Journal on Scientific Computing 16, for L-BFGS-B",
    _keep_ends,
    (
        Parameter(
            "samples",
            "Samples a start",
            1,
            1000,
            lambda d, m: 1,
            "It starts from the best of so many. More favour the deep valleys.",
        ),
    ),
    seconds=per_evaluation(8e-5),
    step="descent",
    colour=7,
)
