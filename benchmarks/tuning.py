"""Does the tuner's choice hold on further seeds, and at what share of the paper's cost?

python -m benchmarks.tuning [--geometric] [PROBLEM ...]
"""

import sys
import time
from statistics import geometric_mean, mean

from benchmarks.harness import machine
from kbbbc_core import get_problem, optimize, tune

PROBLEMS = ("key24", "himmelblau", "egg-crate", "rastrigin", "vincent", "key-4d")
TARGET, MOST_OF_PAPERS = 0.95, 0.1
FURTHER_SEEDS = range(1, 51)  # tuning uses none of these


def main() -> None:
    print(machine())
    print("| Problem | Choice | Evaluations | Of the paper's | Found | Tuning took |")
    print("|---|---|---|---|---|---|")
    ratios, shares = [], []
    names = [word for word in sys.argv[1:] if word != "--geometric"]
    for problem in map(get_problem, names or PROBLEMS):
        started = time.perf_counter()
        tuning = tune(problem, target=TARGET, geometric="--geometric" in sys.argv)
        seconds = time.perf_counter() - started
        if tuning.choice is None:
            sys.exit(f"{problem.title}: {tuning.message}")
        results = (optimize(problem, seed=seed, **tuning.arguments) for seed in FURTHER_SEEDS)
        shares.append(mean(result.located() or 0 for result in results) / tuning.optima)
        ratios.append(tuning.choice.evaluations / tuning.paper_evaluations)
        print(
            f"| {problem.title} | {tuning.choice.label} | {tuning.choice.evaluations:,} | "
            f"{ratios[-1]:.2%} | {shares[-1]:.1%} | {seconds:.0f} s, {tuning.nfev:.1e} calls |",
            flush=True,
        )
    ratio = geometric_mean(ratios)
    print(f"{sum(share >= TARGET for share in shares)} of {len(shares)} meet {TARGET:.0%}")
    print(f"geometric mean of the cost: {ratio:.2%}, {ratio / MOST_OF_PAPERS:.2f} of that allowed")


if __name__ == "__main__":
    main()
