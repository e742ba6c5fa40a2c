"""Many runs of one problem. Outcomes stay with the visitor, and are shared with other visitors."""

from collections.abc import Iterator, Sequence

from kbbbc_core import InputError, Problem, Settings
from kbbbc_core.studies import Outcome, Trial, estimate_seconds, run_trials
from kbbbc_core.studies.trials import ShouldStop
from pages.server.cache import keep, recall
from pages.server.jobs import Job
from pages.server.limits import MOST_SWEEP_RUNS
from pages.state.parts import session_part
from pages.state.work import start_task

_OUTCOME_BYTES, _GAP_BYTES = 1_000, 32


class _Outcomes:
    problem = ""
    by_settings: dict[Settings, Outcome]


def outcomes_for(problem: Problem) -> dict[Settings, Outcome]:
    """What this visitor has run on the problem. It fills in while a batch runs."""
    kept = session_part(_Outcomes)
    if kept.problem != problem.name:
        kept.problem, kept.by_settings = problem.name, {}
    return kept.by_settings


def still_to_run(problem: Problem, trials: Sequence[Settings]) -> list[Settings]:
    return _fill_in(outcomes_for(problem), problem, trials)


def start_batch(
    name: str, subject: object, problem: Problem, trials: Sequence[Settings], delay: float = 0
) -> None:
    outcomes = outcomes_for(problem)
    for oldest in list(outcomes)[: -2 * MOST_SWEEP_RUNS]:
        del outcomes[oldest]

    def work(should_stop: ShouldStop) -> Iterator[None]:
        # Another visitor may have run them while this batch waited.
        missing = [Trial.of(problem, settings) for settings in _fill_in(outcomes, problem, trials)]
        yield from [None] * (len(trials) - len(missing))
        for finished in run_trials(missing, should_stop=should_stop):
            if finished.outcome is None:
                raise InputError(
                    finished.error.removeprefix("InputError: ").removeprefix("UserCodeError: ")
                )
            outcomes[finished.trial.settings] = finished.outcome
            nbytes = _OUTCOME_BYTES + _GAP_BYTES * len(finished.outcome.gaps)
            keep((problem.name, finished.trial.settings), finished.outcome, nbytes)
            yield

    job = Job(work, estimate_seconds(problem, trials), len(trials), delay=delay)
    start_task(name, subject, job)


def _fill_in(
    outcomes: dict[Settings, Outcome], problem: Problem, trials: Sequence[Settings]
) -> list[Settings]:
    for settings in trials:
        if shared := recall((problem.name, settings)):
            outcomes[settings] = shared
    return [settings for settings in dict.fromkeys(trials) if settings not in outcomes]
