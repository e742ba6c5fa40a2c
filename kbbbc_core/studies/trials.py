"""One run as one row of a table."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from math import isnan, nan

from kbbbc_core.algorithm import Run, Settings
from kbbbc_core.analysis import Result
from kbbbc_core.problems import Problem

ShouldStop = Callable[[], bool]


@dataclass(frozen=True)
class Outcome:
    """`detected` and the accuracies are NaN where the true optima are unknown."""

    detected: float
    quantified: int
    a_src: float
    a_obj: float
    evaluations: int
    seconds: float

    @property
    def found(self) -> int:
        """The optima detected; or quantified, where the true ones are unknown."""
        return self.quantified if isnan(self.detected) else int(self.detected)


def run_trial(
    problem: Problem, settings: Settings, should_stop: ShouldStop = bool
) -> Outcome | None:
    """None if it was stopped before its end."""
    run, started = Run(problem, settings, memory=0), time.perf_counter()
    if any(should_stop() for _ in run):
        return None
    result = Result.of(run)
    accuracy = result.accuracy
    return Outcome(
        detected=accuracy.detected if accuracy else nan,
        quantified=result.quantified,
        a_src=accuracy.a_src if accuracy else nan,
        a_obj=accuracy.a_obj if accuracy else nan,
        evaluations=result.nfev,
        seconds=time.perf_counter() - started,
    )
