"""A visitor's own seed on Explore, on a warm server, beside another checkout. Linux only.

    git worktree add ../released 4159729
    python -m benchmarks.own_seed ../released [--seeds 40]

It counts the server's processor time from entering a seed to the first picture and the result.
Both servers are up at once and take each seed in turn, so that they meet the same load.
"""

import argparse
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks.harness import ROOT, machine, processor_seconds, serve, wait_until_idle
from benchmarks.socket_visitor import socket_visitor
from benchmarks.visitor import Visitor

SHARE = 0.6  # of the other checkout's time
LINK = "problem=himmelblau&seed=1"
_RESULT = "After 1,000 generations.*Take it away"
_FIRST_SEED, _UNTIMED_SEEDS = 1000, 3


def seed_seconds(visitor: Visitor, pid: int, seed: int) -> float:
    before = processor_seconds(pid)
    visitor.enter("Seed", seed)
    visitor.wait_for_picture()
    visitor.wait_for(_RESULT)
    return processor_seconds(pid) - before


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("other", type=Path, help="the folder of the checkout to compare with")
    parser.add_argument("--seeds", type=int, default=40)
    options = parser.parse_args()
    print(machine())
    with ExitStack() as stack:
        visits = []
        for folder in (options.other.resolve(), ROOT):
            server = stack.enter_context(serve(folder=folder, env={"PYTHONPATH": str(folder)}))
            visitor = stack.enter_context(socket_visitor(server.url))
            visitor.open("", LINK)
            visitor.wait_for(_RESULT)
            visits.append((visitor, server.pid))
        for _, pid in visits:
            wait_until_idle(pid, 4)  # it compiles its kernels meanwhile
        seeds = range(_FIRST_SEED - _UNTIMED_SEEDS, _FIRST_SEED + options.seeds)
        pairs = [[seed_seconds(*visit, seed) for visit in visits] for seed in seeds]
    others, ours = zip(*pairs[_UNTIMED_SEEDS:], strict=True)
    for name, seconds in ((options.other, others), ("this checkout", ours)):
        mean = sum(seconds) / len(seconds)
        print(f"{name}: mean {1000 * mean:.0f} ms, median {1000 * median(seconds):.0f} ms")
    print(f"ratio of the means: {sum(ours) / sum(others):.2f}; the aim is {SHARE}")


if __name__ == "__main__":
    main()
