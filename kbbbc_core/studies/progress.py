"""A study's progress and time left, on standard error."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from statistics import mean

from kbbbc_core.lazy import pd
from kbbbc_core.studies.parallel import Finished
from kbbbc_core.studies.trials import Trial

_LOG_SECONDS = 10  # between lines, where there is no terminal to draw on


class Forecast:
    """The time left. Runs differ a thousandfold in length, so counting them would say little."""

    def __init__(self, trials: Sequence[Trial], earlier: pd.DataFrame) -> None:
        self._left = Counter((trial.problem.name, trial.algorithm) for trial in trials)
        self._sizes = {trial.problem.name: trial.budget * trial.problem.d for trial in trials}
        self._timed_by = {trial.algorithm: trial.rival.study.equal_time_with for trial in trials}
        self._times: dict[tuple[str, str], list[float]] = defaultdict(list)
        self._worked = 0.0
        for row in earlier.dropna(subset="seconds").itertuples():
            self._times[row.problem, row.algorithm].append(row.seconds)

    def note(self, finished: Finished) -> None:
        kind = (finished.trial.problem.name, finished.trial.algorithm)
        self._left[kind] -= 1
        if finished.outcome:
            self._times[kind].append(finished.outcome.seconds)
            self._worked += finished.outcome.seconds

    def seconds_left(self, elapsed: float) -> float | None:
        """Runs of a kind not seen yet take the time that they are given, if that is known.

        Otherwise they go by their evaluations times d, at the pace of the runs seen so far.
        """
        known = {kind: mean(times) for kind, times in self._times.items() if kind[0] in self._sizes}
        if not (known and self._worked):
            return None
        pace = sum(known.values()) / sum(self._sizes[name] for name, _ in known)
        work = 0.0
        for (name, algorithm), count in self._left.items():
            alike = known.get((name, self._timed_by[algorithm] or algorithm))
            work += count * known.get((name, algorithm), alike or pace * self._sizes[name])
        return work * elapsed / self._worked


def shown_progress(
    finishing: Iterable[Finished], trials: Sequence[Trial], earlier: pd.DataFrame
) -> Iterator[Finished]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console, forecast = Console(stderr=True, highlight=False), Forecast(trials, earlier)
    total, started, logged = len(earlier) + len(trials), time.monotonic(), 0.0
    columns = BarColumn(), TextColumn("{task.description}")
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(f"{len(earlier):,} of {total:,} runs", total=total)
        bar.update(task, completed=len(earlier))
        for done, finished in enumerate(finishing, start=len(earlier) + 1):
            forecast.note(finished)
            elapsed, words = time.monotonic() - started, f"{done:,} of {total:,} runs"
            if done < total and (left := forecast.seconds_left(elapsed)) is not None:
                words += f", about {timedelta(seconds=round(left))} left"
            bar.update(task, completed=done, description=words)
            if not console.is_terminal and (not logged or elapsed - logged > _LOG_SECONDS):
                console.print(words)
                logged = elapsed
            yield finished
