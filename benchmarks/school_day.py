"""Class after class on one server: does its memory level off? Linux only.

    python -m benchmarks.school_day

In each, 30 visitors open a run of their own within 3 s, stay until all have theirs, and leave.
"""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.classroom import prepared_host
from benchmarks.harness import machine, peak_megabytes
from benchmarks.small_host import MEGABYTES
from benchmarks.socket_visitor import socket_visitor

PUPILS = 30
CLASSES = ["himmelblau", "key96", "egg-crate", "key96", "vincent", *["himmelblau"] * 3]


def attend(url: str, problem: str, bell: threading.Barrier, seed: int) -> None:
    time.sleep(3 * (seed % PUPILS) / PUPILS)
    with socket_visitor(url) as visitor:
        try:
            visitor.open("", f"problem={problem}&seed={seed}")
            visitor.wait_for("After 1,000 generations")
        finally:
            bell.wait()


def main() -> None:
    print(machine())
    with prepared_host() as server, ThreadPoolExecutor(PUPILS) as pool:
        for number, problem in enumerate(CLASSES, start=1):
            started, bell = time.perf_counter(), threading.Barrier(PUPILS)
            seeds = range(number * PUPILS, (number + 1) * PUPILS)
            list(pool.map(partial(attend, server.url, problem, bell), seeds))
            peak = peak_megabytes(server.pid)
            print(
                f"class {number}, {problem}: {time.perf_counter() - started:.0f} s; "
                f"peak so far {peak:.0f} MB, {peak / MEGABYTES:.2f} of {MEGABYTES} MB"
            )


if __name__ == "__main__":
    main()
