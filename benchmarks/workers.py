"""A function of 10 ms a call, on one worker and on two. The first also starts the workers.

python -m benchmarks.workers
"""

import time
from collections.abc import Callable
from functools import partial

from benchmarks.harness import machine
from kbbbc_core import Result, SearchResult, find_optima, optimize
from kbbbc_core.arrays import Floats

CALL_SECONDS, TARGET = 0.01, 1.7


def main() -> None:
    def busy(x: Floats) -> float:
        end = time.process_time() + CALL_SECONDS
        while time.process_time() < end:
            pass
        return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2

    print(machine())
    solvers: dict[str, Callable[..., Result | SearchResult]] = {
        "find_optima": partial(find_optima, budget=3000),
        "optimize": partial(optimize, generations=5),
    }
    for name, solve in solvers.items():
        seconds, answers = [], []
        for workers in (1, 2):
            started = time.perf_counter()
            answers.append(solve(busy, [(-6, 6)] * 2, seed=0, workers=workers).x.tolist())
            seconds.append(time.perf_counter() - started)
        ratio = seconds[0] / seconds[1]
        print(
            f"{name:<12} {seconds[0]:.1f} s and {seconds[1]:.1f} s: {ratio:.2f} times, "
            f"{ratio / TARGET:.2f} of the target; the same result: {answers[0] == answers[1]}"
        )


if __name__ == "__main__":
    main()
