"""Run a study, or go on with one."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from kbbbc_core.algorithm.watching import result_of
from kbbbc_core.analysis.accuracy import TOLERANCE
from kbbbc_core.errors import FunctionError, InputError, quoted, warn, whole_number
from kbbbc_core.interrupts import check
from kbbbc_core.lazy import pd
from kbbbc_core.problems import Problem
from kbbbc_core.rivals.methods.run import Stalled
from kbbbc_core.rivals.own import Algorithm
from kbbbc_core.sources import VERSION
from kbbbc_core.studies.cluster import check_scheduler
from kbbbc_core.studies.journal import Journal, open_journal
from kbbbc_core.studies.parallel import Finished, run_trials
from kbbbc_core.studies.plan import Plan
from kbbbc_core.studies.progress import shown_progress
from kbbbc_core.studies.table import FORMAT, KEY
from kbbbc_core.studies.trials import Trial

_MOST_JOBS = 4096


def run_study(
    problems: str | Problem | Iterable[str | Problem] = "quick",
    algorithms: Algorithm | Iterable[Algorithm] | None = None,
    seeds: int | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    generations: int = 1000,
    mcs_stop: str = "time",
    m: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run problems × algorithms × seeds, and return a row a run.

    >>> runs = run_study("key4", ["elitist", "find-optima"], seeds=2, jobs=1)
    >>> runs["detected"].tolist()
    [4.0, 4.0, 4.0, 4.0]

    Ctrl-C returns the runs that have ended, with a warning.

    Args:
        problems: Presets ("quick", "low", "high", "cec2013"), problems' names, or `Problem`s.
        algorithms: Keys of `kbbbc_core.rivals.RIVALS`, such as "elitist", "mcs" and
            "crowding-de"; `Variant`s; and methods, which are generators `(f, bounds, rng)`. By
            default, the preset's.
        seeds: How many, counted from 1. By default, the preset's, or 25.
        out: A CSV file that gets each run as it ends. Runs that it holds are not made again.
        generations: Of k-BBBC; the other budgets follow. CEC'2013 keeps its official budgets.
        mcs_stop: MCS stops at the mean "time" of non-elitist k-BBBC, or at its "evaluations".
        m: The number of optima that k-BBBC is told, in place of each problem's own.
        jobs: Processes on this machine; by default, one a core.
        scheduler: The address of a Dask scheduler, to run there instead.
        progress: Show progress and time left on standard error.

    Returns:
        The columns of a study file, which `summarise`, `peak_ratios` and `rank_sum_tests` take.

    Raises:
        InputError: An argument is wrong, or `out` holds something other than this study, such
            as runs of an earlier version of a method.
    """
    plan = Plan.of(problems, algorithms, seeds, generations, mcs_stop, m)
    jobs = None if jobs is None else whole_number("jobs", jobs, 1, _MOST_JOBS)
    if scheduler is not None:
        check_scheduler(scheduler)
    if out is not None and not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be a file's path, not {quoted(out)}")
    with open_journal(None if out is None else Path(out), plan) as journal:

        def work() -> None:
            done, failures = journal.table(), 0
            runs = _carry_out(plan, journal, jobs, scheduler)
            for run in shown_progress(runs, missing(plan, done), done) if progress else runs:
                failures += run.outcome.failures if run.outcome else 0
                check()
            if failures:  # a study file has no column for them
                warn(f"the function had no value at {failures:,} points, which count as worst")
            _warn_of_failed_runs(journal.table(), plan)

        return result_of(
            work,
            lambda: _in_order(journal.table(), plan),
            lambda table: f"{len(table):,} of {len(plan.trials()):,} runs",
        )


def _warn_of_failed_runs(table: pd.DataFrame, plan: Plan) -> None:
    """An error in a user's own algorithm is one that they can mend."""
    for name in plan.own:
        errors = table["error"][table["algorithm"] == name]
        if len(failed := errors[errors != ""]):
            warn(f"{name} failed in {len(failed):,} of {len(errors):,} runs: {failed.iloc[0]}")


def _in_order(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    order = {_key(trial): place for place, trial in enumerate(plan.trials())}
    places = [order.get(key, len(order)) for key in table[KEY].itertuples(index=False)]
    return table.set_axis(places).sort_index().reset_index(drop=True)


def missing(plan: Plan, table: pd.DataFrame) -> list[Trial]:
    done = set(table[KEY].itertuples(index=False))
    return [trial for trial in plan.trials() if _key(trial) not in done]


def _carry_out(
    plan: Plan, journal: Journal, jobs: int | None, scheduler: str | None
) -> Iterator[Finished]:
    """Make and record the runs that the journal lacks."""
    for equal_time in (False, True):  # the runs that get another's time must wait for it
        table = journal.table()
        times = table.dropna(subset="seconds").groupby(["problem", "algorithm"])["seconds"].mean()
        trials = [
            replace(trial, seconds=times.get(_timed_by(trial))) if equal_time else trial
            for trial in missing(plan, table)
            if trial.equal_time == equal_time
        ]
        working = set(table["algorithm"][table["error"] == ""])
        for finished in run_trials(trials, jobs, scheduler):
            kind, _, reason = finished.error.partition(": ")
            if finished.outcome:
                working.add(finished.trial.algorithm)
            elif kind == Stalled.__name__ and finished.trial.algorithm not in working:
                raise FunctionError(reason)  # or each of its other runs would be waited for too
            where = f"a Dask cluster, from {hardware()}" if scheduler else hardware()
            journal.add(_row(finished) | {"command": plan.command, "hardware": where})
            yield finished


def _timed_by(trial: Trial) -> tuple[str, str | None]:
    return trial.problem.name, trial.rival.study.equal_time_with


def _key(trial: Trial) -> tuple[str, str, int]:
    return trial.problem.name, trial.algorithm, trial.settings.seed


def _row(finished: Finished) -> dict[str, Any]:
    trial, outcome = finished.trial, finished.outcome
    sizes = {name: getattr(trial.own_settings, name) for name in ("k", "n", "generations")}
    sizes["m"] = trial.settings.m  # every algorithm is scored by the study's m
    measured = outcome.columns() | {"seconds": round(outcome.seconds, 5)} if outcome else {}
    if outcome and outcome.gaps:
        measured["found"] = outcome.share(trial.settings.m, TOLERANCE)
    about = {"error": finished.error, "version": VERSION, "format": FORMAT}
    about["definition"] = trial.rival.definition
    return dict(zip(KEY, _key(trial), strict=True)) | sizes | measured | about


@cache
def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0]
    return f"{' '.join(processor.replace(':', ' ').split())} ({os.cpu_count()} cores)"
