"""How long runs will take on this machine, before they start."""

import time
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from kbbbc_core.algorithm import Settings, Survivors, evolve
from kbbbc_core.problems import Problem

_LARGEST_PROBE = 20_000  # coordinates; larger populations are scaled from a probe of this size
_GROWTH = 1.25  # time grows a little faster than the population


def estimate_seconds(problem: Problem, runs: Iterable[Settings]) -> float:
    """Good to about a factor of two. It times a few generations from the middle of a run."""
    total = 0.0
    for settings in runs:
        shrink = max(1.0, settings.n * problem.d / _LARGEST_PROBE)
        k, n = (max(1, round(size / shrink)) for size in (settings.k, settings.n))
        probe = replace(
            settings, k=k, n=n, seed=0, generations=100 + min(30, max(3, 5000 // n)), elites=1
        )
        total += settings.generations * shrink**_GROWTH * _seconds_a_generation(problem, probe)
    return total


@lru_cache(maxsize=512)
def _seconds_a_generation(problem: Problem, probe: Settings) -> float:
    sites = problem.lower + problem.width * np.random.default_rng(0).random((probe.m, problem.d))
    centres = np.resize(sites, (probe.k, problem.d))
    times = [time.thread_time()]  # not the clock: other visitors' work must not count
    for _ in evolve(problem, probe, 100, Survivors(centres, centres, problem.function(centres))):
        times.append(time.thread_time())
    return float(np.median(np.diff(times)))
