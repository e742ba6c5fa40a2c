"""A whole run against the same loop on scikit-learn's KMeans.

    python -m benchmarks.engine [PROBLEM ...]

Both sides compute the very same generations, and may use every core. Our side is timed whole. The
slow side is sampled: the run is cut into stretches that start short and grow, and each stretch is
charged the time of its middle generation.
"""

import sys
import time
from dataclasses import replace
from itertools import pairwise
from statistics import geometric_mean

import numpy as np

from benchmarks.harness import machine
from kbbbc_core import Run, iterate
from kbbbc_core.algorithm import evolve

PROBLEMS = ("key96", "himmelblau", "rastrigin", "griewank")
SAMPLE_SECONDS = 0.2  # a quick generation is repeated for this long


def whole_run(name: str) -> tuple[Run, float]:
    run, started = iterate(name, seed=0), time.perf_counter()
    for _ in run:
        pass
    return run, time.perf_counter() - started


def sklearn_estimate(run: Run) -> tuple[float, int]:
    """Seconds for the whole run, and the number of generations sampled."""
    settings = replace(run.settings, clustering="sklearn")
    edges = np.unique(np.geomspace(1, settings.generations + 1, 18).round().astype(int)).tolist()
    total = 0.0
    for first, end in pairwise(edges):
        after = (first + end - 1) // 2 - 1
        previous = run.survivors(after) if after else None
        started, repeats = time.perf_counter(), 0
        while time.perf_counter() - started < SAMPLE_SECONDS:
            next(evolve(run.problem, settings, after, previous))
            repeats += 1
        total += (end - first) * (time.perf_counter() - started) / repeats
    return total, len(edges) - 1


def main() -> None:
    print(machine())
    ratios = []
    for name in sys.argv[1:] or PROBLEMS:
        for clustering in ("kmeans", "sklearn"):  # compile and import before timing
            list(iterate(name, k=8, generations=2, clustering=clustering))
        run, ours = whole_run(name)
        theirs, samples = sklearn_estimate(run)
        ratios.append(theirs / ours)
        print(
            f"{name:<11} ours {ours:7.2f} s   scikit-learn {theirs:8.1f} s "
            f"(from {samples} generations)   {ratios[-1]:5.1f} times",
            flush=True,
        )
    print(f"geometric mean: {geometric_mean(ratios):.1f} times")


if __name__ == "__main__":
    main()
