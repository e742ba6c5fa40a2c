"""Runs that fail, by returning too few different optima: find one, and measure how many do."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from math import nan
from statistics import median

from kbbbc_core.algorithm import Settings, derived_k, derived_n
from kbbbc_core.algorithm.schedules import EQ_3
from kbbbc_core.analysis.losses import known_optima
from kbbbc_core.analysis.rates import Estimate, proportion
from kbbbc_core.problems import Description, Problem
from kbbbc_core.rivals.runner import ShouldStop, run_to_end
from kbbbc_core.studies.sweeps.sweep import Outcomes
from kbbbc_core.studies.trials import Trial, task_for

# The paper's figures for Key4 with k = m, over 100 runs. It does not give their other settings.
# Nor does it say which k-medoids it ran, so its figure stands beside both.
PAPER_FAILURE_RATES = {"kmeans": 0.61, "kmedoids": 0.21, "pam": 0.21}
_METHODS = {"kmeans": "k-means", "kmedoids": "Alternating k-medoids", "pam": "Swapping k-medoids"}
_RESTARTS = 3
_SEEDS = range(1, 101)


@dataclass(frozen=True)
class FailureRate:
    """The share of runs that fail with one setting, and the paper's figure if it has one.

    Provisional: it may still change.
    """

    rule: str
    settings: Settings
    runs: int
    rate: Estimate
    paper: float | None
    seconds: float = field(default=nan, kw_only=True)  # of processor time, the runs' median

    @property
    def remedy(self) -> str:
        if self.settings.restarts > 1:
            return f"Tightest of {self.settings.restarts} restarts"
        return "Spare clusters" if self.rule != "k = m" else _METHODS[str(self.settings.clustering)]

    @property
    def label(self) -> str:
        return f"{self.remedy}, {self.rule} = {self.settings.k}"


@dataclass(frozen=True)
class FailureStudy:
    """Like a `Sweep`, it says which runs to make around the `base` settings, and reads them.

    Provisional: it may still change.
    """

    problem: Problem
    base: Settings

    @property
    def wanted(self) -> int:
        """A run *fails* if the points that it returns lie in fewer valleys than this."""
        return min(self.base.m, len(known_optima(self.problem)))

    def search(
        self, seeds: Iterable[int], should_stop: ShouldStop = bool
    ) -> Iterator[tuple[int, bool]]:
        """Each seed tried, and whether the base settings fail on it. It ends at a failure."""
        for seed in seeds:
            trial = Trial.of(self.problem, replace(self.base, seed=seed))
            # Not `trial.run`, which waits for the kernels to compile so that it can be timed.
            if (outcome := run_to_end(trial.rival, task_for(trial), should_stop)) is None:
                return
            yield seed, (is_failure := outcome.detected < self.wanted)
            if is_failure:
                return

    def trials(self) -> list[Settings]:
        """The runs that `rates` needs, seed by seed."""
        variants = self._variants()
        return [replace(settings, seed=seed) for seed in _SEEDS for _, settings in variants]

    def rates(self, outcomes: Outcomes) -> list[FailureRate]:
        """k-means with k = m, and each remedy for its failures, from the runs finished so far."""
        wanted, rates = self.wanted, []
        is_key4 = self.problem.description == Description.parse("key4")
        has_papers_bang = (self.base.schedule, self.base.bang) == (EQ_3, "uniform")
        for rule, settings in self._variants():
            trials = (replace(settings, seed=seed) for seed in _SEEDS)
            ended = [outcomes[trial] for trial in trials if trial in outcomes]
            rate = proportion(sum(outcome.detected < wanted for outcome in ended), len(ended))
            is_papers = is_key4 and settings.k == settings.m == 4 and settings.restarts == 1
            is_papers &= has_papers_bang and not settings.own_operators
            paper = PAPER_FAILURE_RATES[str(settings.clustering)] if is_papers else None
            seconds = median(outcome.seconds for outcome in ended) if ended else nan
            rates.append(FailureRate(rule, settings, len(ended), rate, paper, seconds=seconds))
        return rates

    def _variants(self) -> list[tuple[str, Settings]]:
        m = self.base.m
        plain = replace(self.base, k=m, n=derived_n(m), clustering="kmeans", restarts=1)
        spare = derived_k(m, self.problem.d)
        return [
            *(("k = m", replace(plain, clustering=clustering)) for clustering in _METHODS),
            ("k = m", replace(plain, restarts=_RESTARTS)),
            ("k = 2·m·d", replace(plain, k=spare, n=derived_n(spare))),
        ]
