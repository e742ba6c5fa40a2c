"""Run many trials: in this thread, on this machine's cores, or on a Dask cluster."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from kbbbc_core.analysis.outcome import Outcome
from kbbbc_core.errors import InputError
from kbbbc_core.interrupts import at_once, check
from kbbbc_core.problems import BENCHMARKS, CEC2013, get_problem
from kbbbc_core.processes import WorkerDied, pool_of
from kbbbc_core.rivals.runner import ShouldStop
from kbbbc_core.studies.cluster import described, run_on_cluster
from kbbbc_core.studies.trials import Trial

_LOSSES_IN_A_ROW = 3


@dataclass(frozen=True)
class Finished:
    trial: Trial
    outcome: Outcome | None  # None if it failed
    error: str = ""


def run_trials(
    trials: Sequence[Trial],
    jobs: int | None = 1,
    scheduler: str | None = None,
    should_stop: ShouldStop = bool,
) -> Iterator[Finished]:
    """Make many runs. One that raises an error is reported, and the others go on.

    Args:
        trials: The runs to make.
        jobs: The number of processes; None for one on each core. With 1 they run in this thread.
        scheduler: The address of a Dask scheduler, to run there instead.
        should_stop: Return True from it to stop. It is asked within a run if there is one job, and
            otherwise between runs.

    Yields:
        For each run as it ends, its `trial`, and its `outcome` or else its `error`.
    """
    if not trials:
        return
    if scheduler is not None:
        answers = _on_cluster(trials, scheduler)
    elif jobs == 1 or (len(trials) == 1 and trials[0].problem.is_cheap):
        answers = (_attempt(number, trial, should_stop) for number, trial in enumerate(trials))
    else:
        answers = _on_cores(trials, jobs)
    for number, outcome, error in answers:
        if outcome or error:
            yield Finished(trials[number], outcome, error)
        if not (outcome or error) or should_stop():
            return


_Answer = tuple[int, Outcome | None, str]


def _attempt(number: int, trial: Trial, should_stop: ShouldStop = bool) -> _Answer:
    def is_stopped() -> bool:
        check()
        return should_stop()

    try:
        return number, trial.run(is_stopped), ""
    except WorkerDied:  # the run is not to blame, so a study must not record it as failed
        raise
    except Exception as error:
        check()  # nor is it if Ctrl-C has caused the error
        return number, None, described(error)


def _attempt_elsewhere(number: int, trial: Trial, is_built_in: bool) -> _Answer:
    if is_built_in:  # the worker's own copy works out the true optima only once
        trial = replace(trial, problem=get_problem(trial.problem.name))
    return _attempt(number, trial)


def _call(number: int, trial: Trial) -> Callable[[], _Answer]:
    return partial(_attempt_elsewhere, number, trial, trial.problem in (*BENCHMARKS, *CEC2013))


def _check_sendable(trials: Sequence[Trial]) -> None:
    for rival in {trial.algorithm: trial.own for trial in trials if trial.own}.values():
        try:
            pickle.dumps(rival)
        except Exception as error:  # such as a lock or an open file that it refers to
            raise InputError(
                f"{rival.name} cannot be sent to a worker ({described(error)}). Make that object "
                "inside the function, or run with one job"
            ) from None


def _on_cores(trials: Sequence[Trial], jobs: int | None) -> Iterator[_Answer]:
    _check_sendable(trials)
    left, losses = dict(enumerate(trials)), 0
    while left:
        try:
            with pool_of(jobs or -1) as pool:
                for _, future in pool.as_they_end(map(_call, list(left), list(left.values()))):
                    answer, losses = future.result(), 0
                    del left[answer[0]]
                    yield answer
        except WorkerDied:
            losses += 1
            if losses == _LOSSES_IN_A_ROW:
                raise InputError(
                    "workers keep dying: the function crashes or ends them, or memory runs out. "
                    "Finished runs are kept; if it is memory, go on with fewer jobs"
                ) from None


def _on_cluster(trials: Sequence[Trial], address: str) -> Iterator[_Answer]:
    _check_sendable(trials)
    calls = [_call(*item) for item in enumerate(trials)]
    answers = run_on_cluster(calls, address, lambda number, why: (number, None, described(why)))
    while answer := at_once(next, answers, None):
        yield answer
