"""Multimodal Cuckoo Search (Cuevas and Reyna-Orta, 2014), the paper's baseline.

It is cuckoo search with a memory of likely optima. docs/reference/algorithms.md has the details.
Everything works on costs over the unit cube.
"""

from collections.abc import Callable, Iterator
from math import gamma, pi, sin

import numpy as np

from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.compiled import kernel
from kbbbc_core.lazy import spatial
from kbbbc_core.problems import get_problem
from kbbbc_core.rivals.interface import (
    Rival,
    Snapshot,
    StudyRules,
    Task,
    per_evaluation,
    population,
)
from kbbbc_core.search.space import OutOfBudget, Space

_BETA = 1.5  # of the Lévy flights, drawn by Mantegna's method
_SIGMA = (
    gamma(1 + _BETA)
    * sin(pi * _BETA / 2)
    / (gamma((1 + _BETA) / 2) * _BETA * 2 ** (_BETA / 2 - 0.5))
) ** (1 / _BETA)
_FLIGHT, _DISCOVERED = 0.01, 0.25
_STATE_ENDS = (0.5, 0.75)  # shares of the run at which the memory is depurated, or thinned
_DEPURATION_RADIUS = 0.85
_MOST_REMEMBERED = 50_000  # or n; the article sets no limit, but depuration costs its square
_NOISE = 1e-12  # of the range of costs: a hill lower than this is only rounding error


class CuckooSearch:
    def __init__(self, space: Space, n: int, seed: int) -> None:
        self.space, self.n, self._rng = space, n, np.random.default_rng(seed)
        room = max(n, _MOST_REMEMBERED)
        self._memory, self._memory_costs = np.empty((space.d, room)), np.empty(room)  # by axis
        self._count = 0
        self.eggs = np.empty((0, space.d)), np.empty(0)  # the latest, and their costs
        self._best, self._worst = np.inf, -np.inf  # of all costs seen

    @property
    def memory(self) -> tuple[Floats, Floats]:
        """Its points and their costs, best first."""
        order = np.argsort(self._memory_costs[: self._count], kind="stable")
        return self._memory[:, order].T.copy(), self._memory_costs[order]

    def run(self, progress: Callable[[], float]) -> Iterator[None]:
        """Yield after each iteration, until `progress` reaches 1 or the budget ends."""
        rng, state = self._rng, 1
        eggs = rng.random((self.n, self.space.d))
        costs = self.space.costs(eggs)
        self._remember(eggs[[costs.argmin()]], costs[[costs.argmin()]])
        try:
            while (done := progress()) < 1:
                if (reached := 1 + sum(done >= end for end in _STATE_ENDS)) > state:
                    state = reached
                    self.depurate()
                steps = rng.normal(0, _SIGMA, eggs.shape)
                steps /= abs(rng.standard_normal(eggs.shape)) ** (1 / _BETA)
                eggs = np.clip(eggs + _FLIGHT * steps * (eggs - eggs[costs.argmin()]), 0, 1)
                eggs, costs = self._select(eggs, self._capture(eggs, state))

                found = np.flatnonzero(rng.random(self.n) < _DISCOVERED)
                if len(found):
                    a, b = rng.integers(self.n, size=(2, len(found)))
                    moves = rng.standard_normal((len(found), 1)) * (eggs[a] - eggs[b])
                    eggs[found] = np.clip(eggs[found] + moves, 0, 1)
                    costs[found] = self._capture(eggs[found], state)
                    eggs, costs = self._select(eggs, costs)
                self.eggs = eggs, costs
                yield
        except OutOfBudget:
            return

    @np.errstate(invalid="ignore")  # infinite costs
    def depurate(self) -> None:
        """Keep only the best element of each valley, as the hill-valley test tells them apart."""
        points, costs = self.memory
        left = np.ones(len(costs), dtype=bool)
        for best in range(len(costs)):
            if left[best]:
                # Elements already kept are tested too. On a lattice, the midpoint of two optima
                # can be a third one, and without that one the two would pass for one valley.
                others = np.flatnonzero(left)
                others = others[others != best]
                distances = spatial.distance.cdist(points[best : best + 1], points)[0][others]
                extent = self._extent(points, costs, best, others, distances)
                left[others[(distances < _DEPURATION_RADIUS * extent) & (others > best)]] = False
        self._remember(points[left], costs[left])

    def _extent(
        self, points: Floats, costs: Floats, best: int, others: Ints, distances: Floats
    ) -> float:
        """The distance to the nearest of the others that has a hill between it and the best."""
        tested = 0
        while tested < len(others):  # nearest first, in batches that double
            count = min(2 * tested + 1, len(others))
            nearest = _best(distances, count)
            rows = nearest[np.argsort(distances[nearest], kind="stable")][tested:]
            middles = self.space.costs((points[best] + points[others[rows]]) / 2)
            rises = middles - np.maximum(costs[best], costs[others[rows]])
            is_hill = rises > _NOISE * (self._worst - self._best)
            if is_hill.any():
                return float(distances[rows[is_hill.argmax()]])
            tested = count
        return np.inf

    def _remember(self, points: Floats, costs: Floats) -> None:
        self._count = len(costs)
        self._memory[:, : self._count], self._memory_costs[: self._count] = points.T, costs

    def _capture(self, eggs: Floats, state: int) -> Floats:
        costs = self.space.costs(eggs)
        self._best = min(self._best, costs.min())
        self._worst = max(self._worst, costs[costs < np.inf].max(initial=-np.inf))
        with np.errstate(invalid="ignore"):
            merit = 1 - (costs - self._best) / (self._worst - self._best)
        draws = self._rng.random((2, len(eggs)))
        is_lucky = (merit >= 0.5) & (draws[0] < merit)
        self._count = _capture(
            self._memory, self._memory_costs, self._count, eggs, costs, is_lucky, draws[1], state
        )
        return costs

    def _select(self, eggs: Floats, costs: Floats) -> tuple[Floats, Floats]:
        """The best n of the memory; if it has fewer, the best eggs make up the number."""
        kept = _best(self._memory_costs[: self._count], self.n)
        others = _best(costs, self.n - len(kept))
        return (
            np.vstack([self._memory[:, kept].T, eggs[others]]),
            np.append(self._memory_costs[kept], costs[others]),
        )


def _best(costs: Floats, count: int) -> Ints:
    return np.argpartition(costs, count)[:count] if count < len(costs) else np.arange(len(costs))


@kernel
def _capture(
    memory: Floats,
    memory_costs: Floats,
    count: int,
    eggs: Floats,
    costs: Floats,
    is_lucky: Bools,
    draws: Floats,
    state: int,
) -> int:
    """An egg joins with probability δ^state, δ being its distance to the nearest element.

    Otherwise it may replace that element. One worse than the whole memory needs luck as well.
    """
    squares, worst = np.empty(count + len(eggs)), int(memory_costs[:count].argmax())
    for egg in range(len(eggs)):
        is_significant = costs[egg] < memory_costs[worst]
        if not (is_significant or is_lucky[egg]):
            continue
        squares[:count] = 0.0
        for axis in range(len(memory)):
            x, row = eggs[egg, axis], memory[axis]
            for element in range(count):
                squares[element] += (row[element] - x) ** 2
        slot, least = 0, np.inf
        for element in range(count):
            if squares[element] < least:
                slot, least = element, squares[element]
        if draws[egg] < np.sqrt(least) ** state:
            if count < len(memory_costs):
                slot, count = count, count + 1
            elif is_significant:
                slot = worst
            else:
                continue
        elif costs[egg] >= memory_costs[slot]:
            continue
        for axis in range(len(memory)):
            memory[axis, slot] = eggs[egg, axis]
        memory_costs[slot] = costs[egg]
        if slot == worst or not is_significant:
            worst = int(memory_costs[:count].argmax())
    return count


def _run(task: Task) -> Iterator[Snapshot | None]:
    search = CuckooSearch(task.space, int(task.parameters["population"]), task.settings.seed)
    for _ in search.run(task.progress):
        yield task.snapshot(search.eggs, search.memory) if task.is_watched else None
    if task.is_watched:
        return  # a race counts only whole iterations, while a study takes the memory as it is left
    if task.may_post_process:  # the last depuration comes after the budget, and only drops points
        task.begin_post_processing()
        search.depurate()
    yield task.snapshot(search.eggs, search.memory)


def _warm_up(clustering: str) -> None:
    list(CuckooSearch(Space(get_problem("key4"), 1000), 50, seed=0).run(lambda: 0))


CUCKOO = Rival(
    "Cuckoo search (MCS)",
    "Points, called eggs, fly by random steps that are mostly short and now and then long. A "
    "memory collects those that are good and far apart, and is twice thinned of repeats.",
    """every egg flies
  update the memory
  eggs ← memory's best
about a quarter move
  update the memory
  eggs ← memory's best
at ½ and ¾ of the run
  thin the memory""",
    "Cuevas and Reyna-Orta (2014), The Scientific World Journal",
    _run,
    (population(lambda d, m: 50, "The eggs. The memory grows as it needs to."),),
    seconds=per_evaluation(1.5e-5),
    colour=5,
    # As in the paper: k-BBBC's n and its time, and then Algorithm 3 on the best k of the memory.
    study=StudyRules(
        parameters=lambda settings: {"population": settings.n},
        shortlist=lambda settings: settings.k,
        equal_time_with="kbbbc",
    ),
    warm_up=_warm_up,
)
