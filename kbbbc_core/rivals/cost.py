"""The processor time that work will take here, before it starts and before anything is compiled.

Good to a factor of two or three. The constants are seconds on the EPYC of docs/measurements.md.
"""

import time
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

import numpy as np

from kbbbc_core.algorithm import Settings
from kbbbc_core.problems import Problem
from kbbbc_core.problems.timing import random_points, seconds_a_point
from kbbbc_core.rivals.interface import Rival, Task

_GENERATION, _COORDINATE, _CENTRE_PAIR = 8e-5, 6.5e-8, 3e-9
_UNPRUNED, _EARLY_GENERATIONS = 4e-10, 12  # at first, every point meets every centre
_SKLEARN_GENERATION, _SKLEARN_SEED, _SKLEARN_PAIR = 2e-3, 5e-5, 2e-9
_MEDOID_PAIR = 3e-9
_SWAP_PAIR, _SWAP_AXIS, _SWAP_MEDOID = 1.2e-8, 2e-9, 4e-11  # for each pair of points
_SCORING = 0.02  # of a run
_RESTART = 0.7  # of a generation: the clustering, and finding its cost
_SEARCH_EVALUATION, _RESTRICTED_EVALUATION = 1.2e-5, 6e-5
# Points in one call. A long formula takes as long for a few points as for many, so the function is
# timed on about as many as the algorithm sends.
_FEW, _MANY = 32, 256
_REFERENCE_SECONDS = 1.2e-3  # what the work that `_slowness` times takes on that machine


def estimate_seconds(problem: Problem, runs: Iterable[Settings]) -> float:
    """Estimate what runs of k-BBBC will cost on this machine, without making them.

    Args:
        problem: Its function is timed on a few points.
        runs: Each run's settings.

    Returns:
        Processor seconds for all of them, good to a factor of two or three.
    """
    return sum(
        settings.generations * settings.n * _evaluation_seconds(problem, _batch(settings.n))
        + _slowness() * engine_seconds(settings, problem.d)
        for settings in runs
    )


def estimate_search_seconds(problem: Problem, budget: int) -> float:
    """Estimate the processor seconds of `find_optima`, if it spends all of its budget.

    Provisional: it may still change.
    """
    own = search_seconds(problem, budget)
    return budget * _evaluation_seconds(problem, _FEW) + _slowness() * own


def estimate_task_seconds(rival: Rival, task: Task) -> float:
    """Of any algorithm, if it spends all of its budget."""
    batch = _batch(task.settings.n) if rival.uses_k_and_n else _FEW
    calls = task.budget * _evaluation_seconds(task.problem, batch)
    return calls + _slowness() * (rival.seconds(task) + _SCORING)


def search_seconds(problem: Problem, budget: int) -> float:
    """The time of `find_optima` itself, without the function's."""
    is_restricted = problem.constraints or any(problem.integrality)
    return budget * (_RESTRICTED_EVALUATION if is_restricted else _SEARCH_EVALUATION)


def engine_seconds(settings: Settings, d: int) -> float:
    """The time of k-BBBC itself, without the function's."""
    n, k, generations = settings.population, settings.k, settings.generations
    each = _GENERATION + _COORDINATE * n * d + _CENTRE_PAIR * k * k
    if settings.clustering == "sklearn" or settings.has_own_clustering:  # the best guess for that
        each += _SKLEARN_GENERATION + k * (_SKLEARN_SEED + _SKLEARN_PAIR * n * (d + 8))
    elif settings.clustering == "pam":
        each += n * n * (_SWAP_PAIR + _SWAP_AXIS * d + _SWAP_MEDOID * k)
    elif settings.clustering != "kmeans":
        each += _MEDOID_PAIR * d * n * (n / k if settings.clustering == "kmedoids" else n)
    early = _UNPRUNED * n * k * d * min(generations, _EARLY_GENERATIONS) if d > 4 else 0
    return (generations * each + early) * (1 + _RESTART * (settings.restarts - 1))


def _batch(n: int) -> int:
    return _FEW if n < _MANY / 2 else _MANY


def _evaluation_seconds(problem: Problem, batch: int) -> float:
    return _cheap_seconds(problem, batch) if problem.is_cheap else seconds_a_point(problem)


@lru_cache(maxsize=256)
def _cheap_seconds(problem: Problem, batch: int) -> float:
    points = random_points(problem, batch)
    return _least_seconds(lambda: problem.evaluate(points)) / len(points)


@cache
def _slowness() -> float:
    """This machine's time, as a multiple of that of the machine which the constants are for."""
    angles = np.linspace(0, 100, 100_000)
    return max(0.5, _least_seconds(lambda: np.cos(angles)) / _REFERENCE_SECONDS)


def _least_seconds(work: Callable[[], object]) -> float:
    """The least of three, since the first may load a library."""
    return min(_processor_seconds(work) for _ in range(3))


def _processor_seconds(work: Callable[[], object]) -> float:
    """Time spent waiting for the processor is left out, since the measurement is cached."""
    began, used_before = time.perf_counter(), time.thread_time()
    work()
    used, passed = time.thread_time() - used_before, time.perf_counter() - began
    return min(used or passed, passed)  # on Windows the processor's clock ticks every 16 ms
