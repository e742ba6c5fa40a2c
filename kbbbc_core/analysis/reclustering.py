"""A generation's clustering, looked at again: as it went, or from fresh start points."""

from dataclasses import dataclass, replace

import numpy as np

from kbbbc_core.algorithm import Generation, Settings, Survivors
from kbbbc_core.algorithm.crunch import crunch
from kbbbc_core.algorithm.loop import clusterer
from kbbbc_core.algorithm.streams import Streams
from kbbbc_core.analysis.accuracy import measure
from kbbbc_core.analysis.losses import Loss, explain_losses
from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.caching import cached_property
from kbbbc_core.clustering.backends import BY_MEDOIDS, cost_of, trace_clustering
from kbbbc_core.clustering.costs import CLEARLY_LESS
from kbbbc_core.clustering.plain import Trace
from kbbbc_core.errors import InputError
from kbbbc_core.problems import Problem

# The most points × centres × restarts. Tracing that many distances takes about a second.
_MOST_DISTANCES = 6_000_000
_MOST_POINTS = 20_000  # a trace keeps every point's label after each iteration
_MOST_PAIRS = 25_000_000  # of points, whose distances one iteration of k-medoids computes
_PER_START, _PER_COORDINATE, _PER_DISTANCE, _PER_PAIR = 1e-3, 2e-7, 2e-9, 2e-8  # in seconds


def can_trace(problem: Problem, settings: Settings) -> bool:
    """Whether that run's clusterings are built in, and small enough to trace move by move."""
    if settings.has_own_clustering:
        return False
    points, k, starts = settings.population, settings.k, settings.restarts
    if points > _MOST_POINTS or _pairs(settings) * starts > _MOST_PAIRS:
        return False
    can_square = not problem.scales.is_plain or 1e-140 < problem.width.max() < 1e140
    return bool(can_square and points * k * starts * max(1, problem.d / 4) <= _MOST_DISTANCES)


def affordable_attempts(problem: Problem, settings: Settings) -> int:
    """How many fresh attempts take about a second, on a machine of today."""
    points, d = settings.population, problem.d
    seconds = _PER_START + d * points * (_PER_COORDINATE + _PER_DISTANCE * settings.k)
    return int(1 / (settings.restarts * (seconds + _PER_PAIR * _pairs(settings))))


def _pairs(settings: Settings) -> int:
    if settings.clustering not in BY_MEDOIDS:
        return 0
    return settings.population**2 // (1 if settings.clustering == "pam" else settings.k)


@dataclass(frozen=True, eq=False)
class Reclustering:
    """Attempt 0 is the run's own clustering of the generation. Each other starts afresh."""

    problem: Problem
    settings: Settings
    generation: Generation

    @cached_property
    def embedding(self) -> Floats:
        return self.problem.scales.embedded(self.generation.points)

    @property
    def backend(self) -> str:
        if not isinstance(self.settings.clustering, str):
            raise InputError("only a built-in clustering can be followed move by move")
        return self.settings.clustering

    def cost(self, labels: Ints) -> float:
        return cost_of(self.backend)(self.embedding, labels)

    def labels(self, attempt: int) -> Ints:
        cluster = clusterer(self.settings)
        blocks = np.array([0, len(self.embedding)])
        return cluster(self.embedding, self.settings.k, self._stream(attempt), blocks)

    def trace(self, attempt: int = 0) -> tuple[Trace, int]:
        """The start that is kept, and which of the restarts it is, from 1."""
        name, k, rng = self.backend, self.settings.k, self._stream(attempt)
        kept, number = trace_clustering(name, self.embedding, k, rng), 1
        for start in range(2, self.settings.restarts + 1):
            trace = trace_clustering(name, self.embedding, k, rng)
            if self.cost(trace.labels) < self.cost(kept.labels) * CLEARLY_LESS:
                kept, number = trace, start
        return kept, number

    def crunched(self, labels: Ints) -> Generation:
        """The generation as it would be with these clusters."""
        points, values = self.generation.points, self.generation.values
        survivors, rows = crunch(self.problem, self.settings, points, values, labels)
        return replace(self.generation, labels=labels, survivors=survivors, elite_rows=rows)

    def lost(self, labels: Ints) -> list[int]:
        """The optima that had a centre in their valley, and have none with these clusters."""
        if (previous := self.generation.previous) is None:
            return []
        held = self.held(self.crunched(labels).survivors)
        return np.flatnonzero(self.held(previous) & ~held).tolist()

    def losses(self, labels: Ints) -> list[Loss]:
        lost = self.lost(labels)
        return explain_losses(self.problem, self.crunched(labels), lost) if lost else []

    def held(self, survivors: Survivors) -> Bools:
        """Whether each true optimum has a centre in its valley; empty if those are unknown."""
        accuracy = measure(self.problem, survivors.best, survivors.best_values)
        return accuracy.held if accuracy else np.zeros(0, bool)

    def _stream(self, attempt: int) -> np.random.Generator:
        seed, index = self.settings.seed, self.generation.index
        if attempt == 0:
            return Streams(seed).for_clustering(index)
        return np.random.default_rng([seed, index, attempt])
