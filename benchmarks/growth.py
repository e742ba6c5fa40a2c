"""How a run's time and memory grow at ten times k, n and generations. Linux only.

    python -m benchmarks.growth [PROBLEM ...]

Each run has a process of its own. Memory is its peak, less the peak before the run.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.harness import machine, peak_megabytes
from kbbbc_core import Settings, get_problem, iterate
from pages.server.compiler import compile_kernels


def cost(name: str, k: int, n: int, generations: int) -> tuple[float, float]:
    compile_kernels()
    before, started = peak_megabytes(), time.perf_counter()
    for _ in iterate(name, k=k, n=n, generations=generations, seed=0):
        pass
    return time.perf_counter() - started, peak_megabytes() - before


def main() -> None:
    print(machine())
    for name in sys.argv[1:] or ("cosine-mixture",):
        usual = Settings.for_problem(get_problem(name))
        k, n, generations = usual.k, usual.n, usual.generations
        variants = {
            "the paper's": (k, n, generations),
            "10 k": (10 * k, n, generations),
            "10 n": (k, 10 * n, generations),
            "10 k and 10 n": (10 * k, 10 * n, generations),
            "10 generations": (k, n, 10 * generations),
        }
        first = None
        for label, sizes in variants.items():
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                seconds, megabytes = process.submit(cost, name, *sizes).result()
            first = first or (seconds, megabytes)
            print(
                f"{name:<10} {label:<15} {seconds:6.1f} s, {seconds / first[0]:4.1f} times; "
                f"{megabytes:4.0f} MB, {megabytes / first[1]:4.1f} times",
                flush=True,
            )


if __name__ == "__main__":
    main()
