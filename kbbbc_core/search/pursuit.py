"""One attempt at a global optimum: a local search, fenced off from those already known."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import spatial
from kbbbc_core.search.space import Probe, rounding
from kbbbc_core.search.strategy import Strategy

_DRAWS_A_POINT = 4  # draws behind a fence are discarded, at no cost
_CONVERGED, _SLOW = 1e-10, 3e-3  # changes of cost, as shares of the scale
# Along a narrow valley the cost falls slowly. So patience grows, by up to the second factor, as the
# lag shrinks below this share of the scale.
_NEAR, _MOST_DOUBT = 0.05, 100
_PRESSING = 0.1  # the share of draws behind a fence at which a search counts as held by it
_PRESSURE_KEPT, _PRESSURE_ADDED = 0.8, 0.2  # that share is a moving average with these weights
_BASE_GENERATIONS, _GENERATIONS_A_DIMENSION = 200, 100  # the limit of one attempt
_LEAST_SIGMA = 1e-16  # a smaller step is lost to rounding in the unit cube
_HILL_TESTS = (0.05, 0.6, 5)  # from this share of the way to a fenced optimum, to that, how many


@dataclass(frozen=True, eq=False)
class Field:
    """What is known when an attempt starts."""

    optima: Floats  # the best known
    best_cost: float
    scale: float  # of the costs: see `cost_scale`


@dataclass(frozen=True, eq=False)
class End:
    x: Floats
    cost: float
    reason: Literal["converged", "hopeless", "fenced"]
    fence: int = -1  # the optimum that it was heading for


def pursue(
    strategy: Strategy, field: Field, fences: Floats, patience: float, until: float = _CONVERGED
) -> Probe[End]:
    """`fences` are radii around the field's optima.

    It gives up once it lags the best cost by `patience` times its recent change of cost, and has
    converged once that change is down to `until`, as a share of the scale, with no such lag.
    """
    d, size = len(strategy.mean), strategy.size
    squared_fences, gates = np.maximum(fences**2, 1e-30), 2
    best, least, pressure = strategy.mean, np.inf, 0.0
    medians: deque[float] = deque(maxlen=5 + d // 2)
    for generation in range(_BASE_GENERATIONS + _GENERATIONS_A_DIMENSION * d):
        wanted = strategy.ask(_DRAWS_A_POINT * size)
        points = np.minimum(np.maximum(wanted, 0), 1)
        depths = 1 - spatial.distance.cdist(points, field.optima, "sqeuclidean") / squared_fences
        trespass = np.maximum(depths, 0).sum(axis=1)
        pressure = _PRESSURE_KEPT * pressure + _PRESSURE_ADDED * np.count_nonzero(trespass) / len(
            trespass
        )
        rows = trespass.argsort(kind="stable")[:size]
        points = points[rows]
        costs = yield points

        ordered = np.sort(costs)
        if ordered[0] < least:
            best, least = points[costs.argmin()], float(ordered[0])
        if ordered[0] == np.inf:
            break
        median = float(ordered[ordered.searchsorted(np.inf) // 2])
        spread = median - float(ordered[0])
        medians.append(median)
        # A point that had to be moved into the box ranks lower, or the search would drift out.
        strayed = ((wanted[rows] - points) ** 2).sum(axis=1)
        if strayed.any():
            steps = ((wanted[rows] - strategy.mean) ** 2).sum(axis=1)
            costs = costs + 2 * spread * strayed / np.where(strayed > 0, steps + 1e-300, 1)
        strategy.tell(rows[np.lexsort((costs, trespass[rows]))])

        if len(medians) < (medians.maxlen or 0):
            continue
        change, is_held = max(medians) - min(medians) + spread, pressure > _PRESSING
        lag = least - field.best_cost
        if not is_held:
            goal = until if lag <= patience * until * field.scale else 0
            if change <= goal * field.scale + rounding(least) or strategy.sigma < _LEAST_SIGMA:
                return End(best, least, "converged")
            doubt = min(max(_NEAR * field.scale / lag, 1), _MOST_DOUBT) if lag > 0 else 1
            if lag > patience * doubt * change:
                break
        elif lag > patience * change or (
            change <= _SLOW * field.scale and generation > 3 * len(medians)
        ):
            fence = int((((field.optima - best) ** 2).sum(axis=1) / squared_fences).argmin())
            rise = max(change, lag / 2)
            if not (gates and (yield from _rises(best, field.optima[fence], least + rise))):
                return End(best, least, "fenced", fence)
            squared_fences[fence] /= 2  # a hill lies between: the fence holds another basin
            gates, pressure = gates - 1, 0.0
            medians.clear()
    return End(best, least, "hopeless")


def _rises(start: Floats, goal: Floats, height: float) -> Probe[bool]:
    costs = yield start + np.linspace(*_HILL_TESTS)[:, None] * (goal - start)
    return bool((costs > height).any())
