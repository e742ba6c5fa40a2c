"""One run of one algorithm, as one row of a table."""

import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cache
from math import isnan, nan

from kbbbc_core.algorithm import Run, Settings
from kbbbc_core.algorithm.rehearsal import rehearse
from kbbbc_core.analysis import identify, measure, quantify
from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError
from kbbbc_core.problems import Problem, get_problem
from kbbbc_core.problems.cec2013 import ACCURACY_LABELS, rules_of
from kbbbc_core.search import Search
from kbbbc_core.search.solver import default_budget
from kbbbc_core.search.space import Space
from kbbbc_core.studies.cuckoo import CuckooSearch

ShouldStop = Callable[[], bool]
ALGORITHMS = {
    "kbbbc": "k-BBBC",
    "elitist": "Elitist k-BBBC",
    "mcs": "Cuckoo search (MCS)",
    "find-optima": "find_optima",
}
PEAK_COLUMNS = {accuracy: f"peaks_{label}" for accuracy, label in ACCURACY_LABELS.items()}
_UNLIMITED = 2**62


@dataclass(frozen=True)
class Outcome:
    """`detected` and the accuracies are NaN where the true optima are unknown."""

    detected: float
    quantified: int
    a_src: float
    a_obj: float
    evaluations: int
    seconds: float  # of processor time, so that waiting for other work does not count
    peaks: tuple[int, ...] = ()  # on CEC'2013: the official count, at each accuracy

    @property
    def found(self) -> int:
        """The optima detected; or quantified, where the true ones are unknown."""
        return self.quantified if isnan(self.detected) else int(self.detected)

    def columns(self) -> dict[str, float]:
        cells = asdict(self)
        peaks = cells.pop("peaks")
        return cells | dict(zip(PEAK_COLUMNS.values(), peaks, strict=False))


@dataclass(frozen=True)
class Trial:
    """The other algorithms take their population and budget from k-BBBC's settings."""

    problem: Problem
    settings: Settings
    algorithm: str
    equal_time: bool = False  # MCS stops at k-BBBC's time, not at its evaluations
    seconds: float | None = None  # that time; if None, a run is made to measure it

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "Trial":
        return cls(problem, settings, "elitist" if settings.elitist else "kbbbc")

    @property
    def budget(self) -> int:
        rules = rules_of(self.problem)
        return rules.budget if rules else self.settings.n * self.settings.generations

    def run(self, should_stop: ShouldStop = bool) -> Outcome | None:
        """None if it was stopped before its end."""
        solve = {"mcs": _cuckoo, "find-optima": _search}.get(self.algorithm, _kbbbc)
        _compile(self.algorithm == "mcs", self.settings.clustering)
        self.problem.function(self.problem.lower[None])  # the first call may load a library
        try:
            answer = solve(self, should_stop)
        except _Stopped:
            return None
        x, fun, rules = answer.x, answer.fun, rules_of(self.problem)
        peaks = tuple(rules.count_peaks(*(answer.population or (x, fun)))) if rules else ()
        quantified = len(x)
        if self.algorithm != "find-optima":  # which reports each optimum once
            found = identify(x, fun, self.settings.m, self.problem.maximize)
            x, fun, quantified = found.x, found.fun, quantify(found.x).count
        accuracy = measure(self.problem, x, fun)
        scores = (accuracy.detected, accuracy.a_src, accuracy.a_obj) if accuracy else (nan,) * 3
        return Outcome(
            scores[0], quantified, scores[1], scores[2], answer.evaluations, answer.seconds, peaks
        )


def run_trial(
    problem: Problem, settings: Settings, should_stop: ShouldStop = bool
) -> Outcome | None:
    """One run of k-BBBC. None if it was stopped before its end."""
    return Trial.of(problem, settings).run(should_stop)


@dataclass(frozen=True, eq=False)
class _Answer:
    x: Floats
    fun: Floats
    evaluations: int
    seconds: float
    population: tuple[Floats, Floats] | None = None  # if CEC'2013 is to count more than x


class _Stopped(Exception):
    pass


def _finish(steps: Iterable[object], should_stop: ShouldStop) -> float:
    started = time.thread_time()
    if any(should_stop() for _ in steps):
        raise _Stopped
    return time.thread_time() - started


def _kbbbc(trial: Trial, should_stop: ShouldStop) -> _Answer:
    started = time.thread_time()
    for last in Run(trial.problem, trial.settings, memory=0):  # noqa: B007
        if should_stop():
            raise _Stopped
    seconds, kept = time.thread_time() - started, last.survivors
    population = (last.points, last.values)
    return _Answer(kept.best, kept.best_values, last.n * last.index, seconds, population)


def _search(trial: Trial, should_stop: ShouldStop) -> _Answer:
    global_only = rules_of(trial.problem) is not None
    budget = trial.budget if global_only else min(trial.budget, default_budget(trial.problem.d))
    search = Search(trial.problem, budget, trial.settings.seed, global_only)
    seconds = _finish(search, should_stop)
    found = search.result()
    return _Answer(found.x, found.fun, found.nfev, seconds)


def _cuckoo(trial: Trial, should_stop: ShouldStop) -> _Answer:
    problem, settings, allowed = trial.problem, trial.settings, trial.seconds
    if trial.equal_time and allowed is None:
        allowed = _kbbbc(Trial.of(problem, replace(settings, elitist=False)), should_stop).seconds
    space = Space(problem, _UNLIMITED if trial.equal_time else trial.budget)
    search, started = CuckooSearch(space, settings.n, settings.seed), time.thread_time()

    def progress() -> float:
        if allowed is None:
            return space.spent / space.budget
        return (time.thread_time() - started) / max(allowed, 1e-9)

    seconds = _finish(search.run(progress), should_stop)
    if rules_of(problem) is None:  # the paper's post-processing; CEC'2013 has no budget for it
        space.budget = _UNLIMITED
        search.depurate()
    points, costs = search.memory
    if costs[0] == float("inf"):
        raise InputError("the function has no finite value at any point that was tried")
    x, fun = space.unscaled(points), -costs if problem.maximize else costs
    return _Answer(x[: settings.k], fun[: settings.k], space.spent, seconds, (x, fun))


@cache
def _compile(cuckoo: bool, clustering: str) -> None:
    """So that no run is charged for it."""
    if cuckoo:
        _cuckoo(Trial.of(get_problem("key4"), Settings(4, 8, 160, 0, generations=50)), bool)
    else:
        rehearse(clustering)
