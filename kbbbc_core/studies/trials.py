"""One run of one algorithm, as one row of a table."""

from dataclasses import dataclass, field, replace

from kbbbc_core.algorithm import Settings
from kbbbc_core.analysis.outcome import Outcome
from kbbbc_core.problems import Problem
from kbbbc_core.problems.builtin.cec2013 import rules_of
from kbbbc_core.rivals.cost import estimate_task_seconds
from kbbbc_core.rivals.interface import UNLIMITED, Rival, Task, usual_budget
from kbbbc_core.rivals.ours import operator_errors, settings_within
from kbbbc_core.rivals.registry import kbbbc_name, rival_named
from kbbbc_core.rivals.runner import ShouldStop, prepare, run_to_end


@dataclass(frozen=True)
class Trial:
    """One run to make, of any algorithm that a study compares.

    Attributes:
        problem: What to optimise.
        settings: k-BBBC's. The other algorithms take their population, budget and seed from them.
        algorithm: "kbbbc", "elitist", "mcs" (cuckoo search), "find-optima", or another of `RIVALS`.
            The first two decide whether the run is elitist, whatever the settings say.
        equal_time: Whether cuckoo search stops at k-BBBC's time, not at its evaluations.
        seconds: That time. If None, a run of k-BBBC is made to measure it.
        own: A user's variant or method, from `as_rival`. `algorithm` is then its name.
    """

    problem: Problem
    settings: Settings
    algorithm: str
    equal_time: bool = False
    seconds: float | None = None
    own: Rival | None = field(default=None, kw_only=True, repr=False)

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "Trial":
        """A trial of k-BBBC, elitist or not as the settings say."""
        return cls(problem, settings, kbbbc_name(settings))

    @property
    def budget(self) -> int:
        """The evaluations allowed: CEC'2013's official budget, or else as many as k-BBBC makes."""
        return usual_budget(self.problem, self.settings)

    @property
    def rival(self) -> Rival:
        """Its algorithm."""
        return self.own or rival_named(self.algorithm)

    @property
    def own_settings(self) -> Settings:
        """`settings` with a variant's changes, and the generations that the budget pays for."""
        if self.own is None or self.own.variant is None:
            return self.settings
        return settings_within(self.problem, self.settings, self.budget, self.own.variant.changes)

    def estimate_seconds(self) -> float:
        """The processor seconds that `run` will take here, if it spends its whole budget."""
        if timed := self._timed_first():
            return 2 * timed.estimate_seconds() if self.seconds is None else self.seconds
        return estimate_task_seconds(self.rival, task_for(self))

    def run(self, should_stop: ShouldStop = bool) -> Outcome | None:
        """Make the run and score it. None if `should_stop` returned True before its end."""
        if self.seconds is None and (timed := self._timed_first()):
            first = timed.run(should_stop)
            return first and replace(self, seconds=first.seconds).run(should_stop)
        clustering = self.own_settings.clustering
        prepare(self.rival, self.problem, clustering if isinstance(clustering, str) else "kmeans")
        with operator_errors():
            return run_to_end(self.rival, task_for(self), should_stop)

    def _timed_first(self) -> "Trial | None":
        """The trial whose time this one gets, if it is given equal time."""
        other = self.rival.study.equal_time_with
        return Trial(self.problem, self.settings, other) if self.equal_time and other else None


def task_for(trial: Trial) -> Task:
    """What the algorithm's `StudyRules` give it."""
    problem, settings, rules = trial.problem, trial.settings, trial.rival.study
    is_timed = trial.equal_time and rules.equal_time_with is not None
    return Task(
        problem,
        settings,
        UNLIMITED if is_timed else rules.budget(problem, settings),
        {**trial.rival.filled_in({}, problem.d, settings.m), **rules.parameters(settings)},
        time_limit=trial.seconds,
        is_watched=False,
        may_post_process=rules_of(problem) is None,  # CEC'2013's budget is strict
    )


def run_trial(
    problem: Problem, settings: Settings, should_stop: ShouldStop = bool
) -> Outcome | None:
    """Make one run of k-BBBC, and score it.

    Args:
        problem: What to optimise.
        settings: The run's settings, with its seed.
        should_stop: Asked after each generation. Return True from it to stop.

    Returns:
        The scores; None if it was stopped before its end.
    """
    return Trial.of(problem, settings).run(should_stop)
