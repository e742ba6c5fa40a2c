"""Run any algorithm: step by step, or to its end for its scores."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from kbbbc_core.analysis.outcome import Outcome, score
from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError
from kbbbc_core.lazy import LazyModule, optimize, preload, spatial
from kbbbc_core.problems import Problem
from kbbbc_core.problems.failures import failures_so_far
from kbbbc_core.rivals.interface import Rival, Snapshot, Task
from kbbbc_core.search.space import OutOfBudget

ShouldStop = Callable[[], bool]


def steps(rival: Rival, task: Task) -> Iterator[Snapshot | None]:
    """What the algorithm yields, until it ends or asks for more than is left of the budget."""
    with suppress(OutOfBudget):
        yield from rival.run(task)


def run_to_end(rival: Rival, task: Task, should_stop: ShouldStop = bool) -> Outcome | None:
    """Score the last snapshot. None if `should_stop`, asked after each step, returned True."""
    problem, last = task.problem, Snapshot.empty(task.problem.d)
    failures = failures_so_far(problem)
    for snapshot in steps(rival, task):
        if should_stop():
            return None
        last = snapshot or last
    seconds = task.seconds
    return score(
        problem,
        *_shortlist(rival, task, last),
        last.spent,
        m=None if rival.keeps_no_repeats else task.settings.m,
        population=last.population or (last.kept, last.kept_values),
        seconds=seconds,
        failures=failures_so_far(problem) - failures,
    )


def _shortlist(rival: Rival, task: Task, last: Snapshot) -> tuple[Floats, Floats]:
    if rival.study.shortlist is None:
        return last.kept, last.kept_values
    costs = task.problem.cost(last.kept_values)
    if not (costs < np.inf).any():
        allowed = task.budget if task.time_limit is None else last.spent
        raise InputError(f"in {allowed:,} evaluations it kept no point with a finite value")
    best = costs.argsort(kind="stable")[: rival.study.shortlist(task.settings)]
    return last.kept[best], last.kept_values[best]


def prepare(rival: Rival, problem: Problem, clustering: str) -> None:
    """Compile and load what a run needs, so that its time does not include that."""
    _once(rival.warm_up, clustering)
    if problem.is_cheap:
        problem.function(problem.lower[None])  # the first call may load a library


@cache
def _once(warm_up: Callable[[str], None], clustering: str) -> None:
    # Otherwise the first algorithm would be timed with their import.
    preload(optimize, spatial, LazyModule("kbbbc_core.search.parts"))
    warm_up(clustering)
