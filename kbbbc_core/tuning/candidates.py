"""One setting that the tuner tries, and what its runs have shown.

A run does not depend on how long it will be. So one run scores every length up to its own, and the
number of generations needs no search. The exception is a schedule that uses g, with which each
length needs a run of its own.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from kbbbc_core.algorithm import Settings
from kbbbc_core.algorithm.schedules import scheduled
from kbbbc_core.analysis.outcome import found_share
from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError
from kbbbc_core.problems import Problem
from kbbbc_core.rivals.interface import Task
from kbbbc_core.rivals.registry import kbbbc_name, rival_named
from kbbbc_core.rivals.runner import steps

MOST_GENERATIONS = 5_000
# The generations after which a run is scored: each a fifth more than the one before.
LENGTHS = np.unique(np.geomspace(2, MOST_GENERATIONS, 44).round().astype(int))
_FINEST_REACH = 0.02  # of the tolerance: once the bang is this narrow, no score changes


def scored_run(
    problem: Problem, settings: Settings, lengths: Collection[int], tolerance: float
) -> Iterator[float | None]:
    """Yield after each generation: the share found if its number is in `lengths`, or else None."""
    task = Task(problem, settings, settings.n * max(lengths), warns_of_nan=False)
    for generation, now in enumerate(steps(rival_named(kbbbc_name(settings)), task), start=1):
        if now and generation in lengths:
            yield found_share(problem, now.kept, now.kept_values, settings.m, tolerance)
        else:
            yield None


@dataclass(eq=False)
class Candidate:
    """A `step` is an index into LENGTHS, and an `aim` is a share of the optima.

    `decay` is what a geometric schedule takes off the reach in each generation; 0 for any other.
    """

    settings: Settings
    decay: float = 0.0
    runs: list[list[float]] = field(default_factory=list)  # each one's share at each of LENGTHS

    @property
    def shares(self) -> Floats:
        """The mean share found, at the lengths that all its runs have reached."""
        count = min(map(len, self.runs), default=0)
        return np.mean([run[:count] for run in self.runs], axis=0) if count else np.empty(0)

    def at(self, step: int) -> Settings:
        """Or a shorter run, if the schedule is refused at that length, as 1 - i/1500 can be."""
        try:
            return replace(self.settings, generations=int(LENGTHS[min(step, len(LENGTHS) - 1)]))
        except InputError:
            if step == 0:
                raise
            return self.at(step - 1)

    def first_step(self, aim: float) -> int | None:
        """The first step that reaches the aim, if the next one does too."""
        reaches = self.shares >= aim - 1e-12
        holds = reaches & np.append(reaches[1:], True)
        return int(holds.argmax()) if holds.any() else None

    def best_step(self, aim: float) -> int:
        step = self.first_step(aim)
        return int(self.shares.argmax()) if step is None else step

    def cost(self, aim: float) -> float:
        """The evaluations that a run needs to reach the aim."""
        step = self.first_step(aim)
        return np.inf if step is None else self.settings.n * int(LENGTHS[step])

    def run(
        self, problem: Problem, seed: int, evaluations: float, tolerance: float
    ) -> Iterator[int]:
        """Add a run of up to so many evaluations. Yields those of each generation."""
        settings, shares = replace(self.settings, seed=seed), []
        lengths = self._lengths(evaluations / settings.n, tolerance)
        for scored in [{each} for each in lengths] if settings.schedule_uses_g else [set(lengths)]:
            for share in scored_run(problem, settings, scored, tolerance):
                if share is not None:
                    shares.append(share)
                yield settings.n
        self.runs.append(shares)

    def _lengths(self, most: float, tolerance: float) -> list[int]:
        """The first of LENGTHS, and those after it up to `most` that can still change the score."""
        settings, count = self.settings, max(1, int(LENGTHS.searchsorted(most, side="right")))
        lengths = LENGTHS[:count].tolist()
        if not settings.schedule_uses_g:
            finest = _FINEST_REACH * tolerance / settings.bang_strength
            last = self.at(count - 1).generations
            while len(lengths) > 1 and (
                lengths[-1] > last or scheduled(settings.schedule, lengths[-1], last) < finest
            ):
                lengths.pop()
            return lengths
        is_refused = (self.at(step).generations != length for step, length in enumerate(lengths))
        return lengths[: next((step for step, bad in enumerate(is_refused) if bad), count)]
