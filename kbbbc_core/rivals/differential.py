"""Differential evolution, DE/rand/1/bin: plain, and with crowding. They differ in one line."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import spatial
from kbbbc_core.rivals.interface import Parameter, Rival, Snapshot, Task, per_evaluation, population

_CROSSOVER = 0.9
_WEIGHT = Parameter("weight", "Weight, F", 0.05, 2.0, lambda d, m: 0.5, "Scales each difference.")


def _evolve(task: Task, is_crowding: bool) -> Iterator[Snapshot]:
    points, costs = task.scattered()
    yield task.snapshot((points, costs), (points, costs))
    while True:
        trials = _trials(points, task.parameters["weight"], task.rng)
        trial_costs = task.space.costs(trials)
        rivals = (
            spatial.distance.cdist(trials, points).argmin(axis=1)
            if is_crowding
            else np.arange(len(points))
        )
        # Of the trials that meet the same point, only the best can take its place.
        order = np.argsort(trial_costs, kind="stable")
        best = order[np.unique(rivals[order], return_index=True)[1]]
        winners = best[trial_costs[best] <= costs[rivals[best]]]
        points[rivals[winners]], costs[rivals[winners]] = trials[winners], trial_costs[winners]
        yield task.snapshot((trials, trial_costs), (points, costs))


def _trials(points: Floats, weight: float, rng: np.random.Generator) -> Floats:
    n, d = points.shape
    # Three different steps round the population, so that a, b, c and the parent all differ.
    first, second, third = rng.integers(1, [n, n - 1, n - 2], size=(n, 3)).T
    second = second + (second >= first)
    for taken in (np.minimum(first, second), np.maximum(first, second)):
        third = third + (third >= taken)
    a, b, c = (points[(np.arange(n) + step) % n] for step in (first, second, third))
    is_new = rng.random((n, d)) < _CROSSOVER
    is_new[np.arange(n), rng.integers(d, size=n)] = True
    return np.where(is_new, np.clip(a + weight * (b - c), 0, 1), points)


_CODE = """for each point x
  a, b, c ← 3 others
  t ← a + F·(b − c)
  mix t with x
  y ← {}
  if t is as good as y
    t replaces y"""

PLAIN_DE = Rival(
    "Plain DE",
    "Differential evolution (DE) makes a trial point, t, for each point, x. The two compete "
    "however far apart they are, so the population tends to drain into one valley.",
    _CODE.format("x"),
    "Storn and Price (1997), Journal of Global Optimization 11",
    partial(_evolve, is_crowding=False),
    (
        population(
            lambda d, m: max(20, 10 * d),
            "Ten a variable, as its authors advise; under 20 it stalls.",
        ),
        _WEIGHT,
    ),
    seconds=per_evaluation(1.5e-5),
)
CROWDING_DE = Rival(
    "Crowding DE",
    "Differential evolution (DE) in which a trial point, t, competes only with the point nearest "
    "to it, so valleys tend to keep their points. Many trials land between valleys, so it is slow.",
    _CODE.format("nearest to t"),
    "Thomsen (2004), Congress on Evolutionary Computation",
    partial(_evolve, is_crowding=True),
    (population(lambda d, m: 100, "It can find no more optima than it has points."), _WEIGHT),
    colour=1,
)
