"""Make a study's runs again, to compare them with what it stored."""

from __future__ import annotations

from kbbbc_core.lazy import pd
from kbbbc_core.studies.algorithms import of_a_row
from kbbbc_core.studies.plan import Plan, settings_in
from kbbbc_core.studies.trials import task_for


class Repeat:
    """The `plan` and `trials` behind rows of a study file, all of one problem and one algorithm.

    Raises InputError if the algorithm needs its author's code.

    Provisional: it may still change.
    """

    def __init__(self, stored: pd.DataFrame) -> None:
        self._stored, row = stored, stored.iloc[0]
        options = settings_in(row["command"])
        algorithm = of_a_row(row["algorithm"], row.get("definition", ""))
        generations = row["generations"]
        if not isinstance(algorithm, str):  # a variant's row has its own, and not the study's
            text = options.get("--generations", "")
            generations = int(text) if text.isdecimal() and len(text) < 10 else text
        stop = options.get("--mcs-stop", "time")
        self.plan = plan = Plan.of(
            row["problem"], [algorithm], len(stored), generations, stop, row["m"]
        )
        self.trials = [plan.trial(plan.problems[0], row["algorithm"], s) for s in stored["seed"]]

    def seconds(self) -> float:
        """An estimate for all the trials, on this machine."""
        trial = self.trials[0]
        seconds = len(self.trials) * trial.estimate_seconds()
        if trial.rival.may_end_early:
            return seconds * min(1, self._stored["evaluations"].mean() / task_for(trial).budget)
        return seconds
