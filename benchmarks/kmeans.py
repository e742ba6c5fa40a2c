"""What each part of the engine gains: a run's processor time without it, over the time with it.

    python -m benchmarks.kmeans [CASE ...]

Generations are sampled as in `benchmarks.engine`. Every variant computes the same ones, in turn,
and is charged the quickest of its repeats. NumPy's k-means is left out of the large cases.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Any
from unittest.mock import patch

from benchmarks.engine import samples
from benchmarks.harness import machine
from kbbbc_core import Run, fallback, iterate
from kbbbc_core.algorithm import evolve, warm_up
from kbbbc_core.clustering import backends
from kbbbc_core.clustering.kmeans import lloyd

CASES: dict[str, dict[str, Any]] = {
    "tuned": {"func": "himmelblau", "k": 8, "n": 24, "generations": 110, "bang_strength": 0.17},
    **{
        name: {"func": name}
        for name in ("key4", "himmelblau", "key96", "rastrigin", "d4", "d8", "d16")
    },
}
REPEATS = 3
POINTS_A_SAMPLE = 5_000  # a small population is timed over several generations


def numpy_for(is_chosen: Callable[[Any], bool]) -> AbstractContextManager[Any]:
    return patch.object(fallback, "_is_worth_avoiding", is_chosen)


WITHOUT: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "Nothing": nullcontext,
    "The k-means kernels": lambda: numpy_for(lambda kernel: kernel is lloyd),
    "Islands": lambda: patch.object(backends, "chart_islands", lambda *_: None),
    "Elkan's bounds": lambda: patch.object(backends, "bounds_pay_off", lambda *_: False),
    "The bang's and crunch's kernels": lambda: numpy_for(lambda kernel: kernel is not lloyd),
}


def estimates(run: Run, parts: list[str]) -> dict[str, float]:
    """The seconds that the whole run would take without each part."""
    totals = dict.fromkeys(parts, 0.0)
    for length, after, previous in samples(run):
        count = min(POINTS_A_SAMPLE // run.settings.n + 1, run.settings.generations - after)
        seconds = defaultdict(list)
        for part in parts * REPEATS:
            with WITHOUT[part]():
                started = time.process_time()
                list(islice(evolve(run.problem, run.settings, after, previous), count))
                seconds[part].append(time.process_time() - started)
        for part in parts:
            totals[part] += length * min(seconds[part]) / count
    return totals


def main() -> None:
    print(machine())
    warm_up()
    _, *shown = WITHOUT
    print("Times as long without each part:\n\n| Case | Run |", " | ".join(shown), "|")
    print("|---" * (2 + len(shown)) + "|")
    for name in sys.argv[1:] or CASES:
        run = iterate(**CASES[name], seed=0)
        for _ in run:
            pass
        parts = list(WITHOUT)
        if run.settings.population * run.settings.k * run.problem.d > backends._MOST_NUMPY_WORK:
            parts.remove("The k-means kernels")
        with (
            patch("kbbbc_core.algorithm.operators.SMALL_STEPS", float("inf")),
            patch("kbbbc_core.algorithm.crunch.SMALL_STEPS", float("inf")),
        ):
            seconds = estimates(run, parts)
        whole = seconds["Nothing"]
        ratios = [f"{seconds[part] / whole:.2f}" if part in seconds else "" for part in shown]
        print(f"| {name} | {whole:.3g} s |", " | ".join(ratios), "|", flush=True)


if __name__ == "__main__":
    main()
