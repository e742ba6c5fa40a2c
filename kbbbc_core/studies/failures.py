"""Clustering failures across seeds: find one, and measure how often optima are lost."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kbbbc_core.algorithm import Run, Settings, derived_k, derived_n
from kbbbc_core.analysis import Cause, Loss, find_losses, measure
from kbbbc_core.analysis.losses import known_optima
from kbbbc_core.problems import Problem
from kbbbc_core.studies.statistics import Estimate, proportion
from kbbbc_core.studies.sweep import Outcomes
from kbbbc_core.studies.trials import ShouldStop
from kbbbc_core.wording import percent

# The paper's figures for Key4 with k = m, over 100 runs. It does not give their other settings.
PAPER_FAILURE_RATES = {"kmeans": 0.61, "kmedoids": 0.21}
_METHODS = {"kmeans": "k-means", "kmedoids": "k-medoids"}
RATE_SEEDS = range(1, 101)


def search_seeds(
    problem: Problem, settings: Settings, seeds: Iterable[int], should_stop: ShouldStop = bool
) -> Iterator[tuple[int, Loss | None]]:
    """Each seed tried, with its first clustering failure. It ends at the first that has one."""
    for seed in seeds:
        run = Run(problem, replace(settings, seed=seed))
        held = np.zeros((settings.generations, len(known_optima(problem))), dtype=bool)
        for generation in run:
            if should_stop():
                return
            survivors = generation.survivors
            if accuracy := measure(problem, survivors.best, survivors.best_values):
                held[generation.index - 1] = accuracy.held
        failures = (loss for loss in find_losses(run, held) if loss.cause is Cause.FAILURE)
        failure = next(failures, None)
        yield seed, failure
        if failure:
            return


@dataclass(frozen=True)
class FailureRate:
    """The share of runs that end with fewer than m optima, or than all if there are fewer."""

    rule: str
    settings: Settings
    runs: int
    rate: Estimate
    paper: float | None

    @property
    def label(self) -> str:
        return f"{_METHODS[self.settings.clustering]}, {self.rule} = {self.settings.k}"


def rate_trials(problem: Problem, base: Settings) -> list[Settings]:
    variants = _variants(problem, base)
    return [replace(settings, seed=seed) for seed in RATE_SEEDS for _, settings in variants]


def failure_rates(problem: Problem, base: Settings, outcomes: Outcomes) -> list[FailureRate]:
    """k-means and k-medoids, each with k = m and k = 2·m·d, from the runs finished so far."""
    complete, rates = min(base.m, len(known_optima(problem))), []
    for rule, settings in _variants(problem, base):
        trials = (replace(settings, seed=seed) for seed in RATE_SEEDS)
        failed = [outcomes[trial].detected < complete for trial in trials if trial in outcomes]
        as_in_paper = problem.name == "key4" and settings.k == settings.m == 4
        paper = PAPER_FAILURE_RATES[settings.clustering] if as_in_paper else None
        rates.append(
            FailureRate(rule, settings, len(failed), proportion(sum(failed), len(failed)), paper)
        )
    return rates


def rates_table(rates: Iterable[FailureRate]) -> pd.DataFrame:
    """As text, a row for each rate."""
    rows = {
        rate.label: {
            "Runs": str(rate.runs),
            "Measured here": percent(rate.rate.value) if rate.runs else "",
            "95 % interval": " to ".join(f"{end:.0%}" for end in rate.rate[1:]) * bool(rate.runs),
            "The paper's figure": percent(rate.paper) if rate.paper else "",
        }
        for rate in rates
    }
    return pd.DataFrame(rows).T


def _variants(problem: Problem, base: Settings) -> list[tuple[str, Settings]]:
    return [
        (rule, replace(base, k=k, n=derived_n(k), clustering=clustering))
        for rule, k in (("k = m", base.m), ("k = 2·m·d", derived_k(base.m, problem.d)))
        for clustering in PAPER_FAILURE_RATES
    ]
