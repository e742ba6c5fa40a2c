"""A whole run against the same loop on scikit-learn's KMeans.

    python -m benchmarks.engine [PROBLEM ...]

Both sides compute the very same generations, and may use every core. Our side is timed whole. The
slow side is sampled: the run is cut into stretches that start short and grow, and each stretch is
charged the time of its middle generation. The floor is the share of our run that goes to evaluating
and to drawing random numbers, which no clustering can save.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import geometric_mean

import numpy as np

from benchmarks.harness import machine, peak_megabytes
from kbbbc_core import Run, get_problem, iterate
from kbbbc_core.algorithm import Survivors, evolve
from kbbbc_core.algorithm.streams import Streams
from kbbbc_core.arrays import Floats
from pages.server.compiler import compile_kernels

PROBLEMS = ("key96", "himmelblau", "rastrigin", "griewank", "d4", "d8", "d16", "d32")
SAMPLE_SECONDS = 0.2  # a quick generation is repeated for this long


def whole_run(name: str) -> tuple[Run, float, float]:
    """The run, its seconds, and how many of those are the floor."""
    problem, floor = get_problem(name), 0.0

    def timed(points: Floats) -> Floats:
        nonlocal floor
        started = time.perf_counter()
        values = problem.function(points)
        floor += time.perf_counter() - started
        return values

    run, started = iterate(replace(problem, function=timed), seed=0), time.perf_counter()
    for _ in run:
        pass
    seconds, settings, streams = time.perf_counter() - started, run.settings, Streams(0)
    started = time.perf_counter()
    for generation in range(settings.generations):
        streams.for_bang(generation).random((settings.n, problem.d))
        streams.for_clustering(generation).random(settings.k)
    return run, seconds, floor + time.perf_counter() - started


def samples(run: Run) -> Iterator[tuple[int, int, Survivors | None]]:
    """Each stretch's length, and the number and survivors of the generation before its middle."""
    edges = np.unique(np.geomspace(1, run.settings.generations + 1, 18).round().astype(int))
    for first, end in pairwise(edges.tolist()):
        after = (first + end - 1) // 2 - 1
        yield end - first, after, run.survivors(after) if after else None


def sklearn_estimate(run: Run) -> tuple[float, int]:
    """Seconds for the whole run, and the number of generations sampled."""
    settings, total = replace(run.settings, clustering="sklearn"), 0.0
    for length, after, previous in (sampled := list(samples(run))):
        started, repeats = time.perf_counter(), 0
        while time.perf_counter() - started < SAMPLE_SECONDS:
            next(evolve(run.problem, settings, after, previous))
            repeats += 1
        total += length * (time.perf_counter() - started) / repeats
    return total, len(sampled)


def main() -> None:
    print(machine())
    compile_kernels()
    list(iterate("key4", generations=2, clustering="sklearn"))
    flat_ratios = []
    for name in sys.argv[1:] or PROBLEMS:
        run, ours, floor = whole_run(name)
        peak = peak_megabytes()
        theirs, sampled = sklearn_estimate(run)
        flat_ratios += [theirs / ours] * (run.problem.d <= 2)
        print(
            f"{name:<11} ours {ours:7.2f} s, floor {floor / ours:4.0%}, peak {peak:4.0f} MB; "
            f"scikit-learn {theirs:7.1f} s from {sampled} generations: {theirs / ours:5.1f} times",
            flush=True,
        )
    if flat_ratios:
        print(f"geometric mean for d <= 2: {geometric_mean(flat_ratios):.1f} times")


if __name__ == "__main__":
    main()
