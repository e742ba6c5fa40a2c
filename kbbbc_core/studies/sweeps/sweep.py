"""A grid of settings, each run on the same seeds."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from kbbbc_core.algorithm import Settings, derived_k
from kbbbc_core.algorithm.schedules import EQ_3
from kbbbc_core.algorithm.settings import POINTS_PER_CLUSTER
from kbbbc_core.analysis.accuracy import TOLERANCE
from kbbbc_core.analysis.outcome import Outcome
from kbbbc_core.analysis.rates import Estimate, mean, mean_share
from kbbbc_core.errors import InputError, one_of, quoted, whole_number
from kbbbc_core.files.recipes import name_to_run
from kbbbc_core.lazy import pd
from kbbbc_core.problems import Problem
from kbbbc_core.wording import levels_label

FACTORS = (
    "k",
    "n/k",
    "generations",
    "elitist",
    "clustering",
    "bang_strength",
    "elites",
    "restarts",
    "schedule",
    "bang",
)
FRESH_SEEDS = range(1_000_001, 1_000_021)  # for checks, and beyond any sweep's own seeds

Outcomes = Mapping[Settings, Outcome]


@dataclass(frozen=True)
class Cell:
    """One point of a sweep's grid, and what its finished runs say.

    Attributes:
        levels: The value of each factor that is varied.
        settings: The sweep's base settings with those values.
        runs: The outcome of each finished run, by its settings.
        tolerance: The sweep's.
    """

    levels: Mapping[str, Any]
    settings: Settings
    runs: Outcomes
    tolerance: float | None = field(default=None, kw_only=True)

    @property
    def evaluations(self) -> int:
        """The evaluations that one run costs."""
        return self.settings.n * self.settings.generations

    @property
    def success(self) -> Estimate:
        """The paper's measure: the share of m with a point in its valley, or else counted."""
        return mean_share([min(1, run.found / self.settings.m) for run in self.runs.values()])

    @property
    def located(self) -> Estimate:
        """The share of m, or of all optima if they are fewer, that is within the tolerance."""
        tolerance, m = self.tolerance or TOLERANCE, self.settings.m
        return mean_share([run.share(m, tolerance) for run in self.runs.values() if run.gaps])

    @property
    def score(self) -> Estimate:
        """What the sweep aims at: `located` if it has a tolerance, and otherwise `success`."""
        return self.success if self.tolerance is None else self.located

    @property
    def a_src(self) -> Estimate:
        """The runs' mean error in the search space, with its confidence interval."""
        return mean([outcome.a_src for outcome in self.runs.values()], 0)

    @property
    def label(self) -> str:
        """The levels in words, such as "k = 8, elitist = on"."""
        return levels_label(self.levels)


@dataclass(frozen=True)
class Recommendation:
    """The answer of `Sweep.recommend`, which is final once `to_run` is empty.

    Attributes:
        cell: The cheapest that reaches the target; None if none does.
        check: The same settings on fresh seeds.
        to_run: The runs that the check still lacks.
        rejected: The checks of cheaper cells that fell short.
    """

    cell: Cell | None = None
    check: Cell | None = None
    to_run: Sequence[Settings] = ()
    rejected: Sequence[Cell] = ()


@dataclass(frozen=True)
class Sweep:
    """A grid of settings to compare. It says which runs to make, and reads their outcomes.

    >>> from kbbbc_core import get_problem
    >>> sweep = Sweep(get_problem("key4"), Settings(4, 8, 160, seed=0), {"k": [4, 8]}, seeds=2)
    >>> [(settings.k, settings.n, settings.seed) for settings in sweep.trials()]
    [(4, 80, 1), (8, 160, 1), (4, 80, 2), (8, 160, 2)]

    Attributes:
        problem: What to optimise.
        base: The settings that are not varied. Their n/k holds while k varies.
        factors: The values to try, for one or two of `FACTORS`.
        seeds: Each cell is run on seeds 1 to this.
        tolerance: If given, it aims at optima found within this share of the box.
    """

    problem: Problem
    base: Settings
    factors: Mapping[str, Sequence[Any]]
    seeds: int = 10
    tolerance: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        whole_number("the number of factors", len(self.factors), 1, 2)
        whole_number("seeds", self.seeds, 1, FRESH_SEEDS[0] - 1)
        for name, levels in self.factors.items():
            if isinstance(levels, str):
                raise InputError(f"{name} takes a list of values, such as [{quoted(levels)}]")
            if len(levels) == 0:
                raise InputError(f"{name} needs at least one value")
            one_of("factor", name, FACTORS)
        self.cells({})  # raises if some setting is impossible

    def cells(self, outcomes: Outcomes) -> list[Cell]:
        """Every point of the grid, each with those of the outcomes that are its own."""
        grid = itertools.product(*self.factors.values())
        combinations = [dict(zip(self.factors, levels, strict=True)) for levels in grid]
        seeds = range(1, self.seeds + 1)
        return [self._cell(levels, seeds, outcomes) for levels in combinations]

    def trials(self) -> list[Settings]:
        """The runs to make, seed by seed, so that the whole grid fills in evenly."""
        cells = self.cells({})
        return [replace(c.settings, seed=s) for s in range(1, self.seeds + 1) for c in cells]

    @property
    def paper_levels(self) -> dict[str, Any]:
        """The paper's value of each of `FACTORS`."""
        k = derived_k(self.base.m, self.problem.d)
        values = (k, POINTS_PER_CLUSTER, 1000, True, "kmeans", 1.0, 1, 1, EQ_3, "uniform")
        return dict(zip(FACTORS, values, strict=True))

    @property
    def python_lines(self) -> str:
        """A script that repeats the sweep, for a problem that its name identifies."""
        lookup = "load_problem" if self.problem.description.kind == "file" else "get_problem"
        return (
            f"from kbbbc_core import Settings\nfrom kbbbc_core.problems import {lookup}\n"
            "from kbbbc_core.studies import Sweep, Trial, run_trials, runs_table\n\n"
            f"problem = {lookup}({name_to_run(self.problem)!r})\n"
            f"base = {self.base!r}\n"
            f"sweep = Sweep(problem, base, {dict(self.factors)!r}, seeds={self.seeds})\n"
            "ended = run_trials([Trial.of(problem, s) for s in sweep.trials()], jobs=None)\n"
            "outcomes = {run.trial.settings: run.outcome for run in ended if run.outcome}\n"
            "print(runs_table(problem, outcomes))\n"
        )

    def recommend(self, outcomes: Outcomes, target: float) -> Recommendation:
        """The cell with fewest evaluations that reaches the target here and on fresh seeds.

        The cheapest of many cells is likely to have been lucky, hence the check. Run `to_run`, add
        the outcomes and ask again, until nothing is left to run.
        """
        target -= 1e-12  # a mean of exact shares may round below them
        passing = [cell for cell in self.cells(outcomes) if cell.score.value >= target]
        rejected: list[Cell] = []
        for cell in sorted(passing, key=lambda cell: (cell.evaluations, -cell.score.value)):
            check = self._cell(cell.levels, FRESH_SEEDS, outcomes)
            fresh = [replace(cell.settings, seed=seed) for seed in FRESH_SEEDS]
            to_run = [settings for settings in fresh if settings not in outcomes]
            if to_run or check.score.value >= target:
                return Recommendation(cell, check, to_run, rejected)
            rejected.append(check)
        return Recommendation(rejected=rejected)

    def _cell(self, levels: Mapping[str, Any], seeds: range, outcomes: Outcomes) -> Cell:
        changes = dict(levels)
        k = whole_number("k", changes.get("k", self.base.k), least=1)
        if "n/k" in changes:
            changes["n"] = k * whole_number("n/k", changes.pop("n/k"), least=1)
        else:
            changes["n"] = round(k * self.base.n / self.base.k)
        settings = replace(self.base, **changes)
        runs = [replace(settings, seed=seed) for seed in seeds] if outcomes else []
        finished = {run: outcomes[run] for run in runs if run in outcomes}
        return Cell(levels, settings, finished, tolerance=self.tolerance)


def named_levels(settings: Settings) -> dict[str, Any]:
    """Every setting as a table shows it: a Python object by its name."""
    return vars(settings) | settings.own_operators


def runs_table(
    problem: Problem, outcomes: Outcomes, *, tolerance: float | None = None
) -> pd.DataFrame:
    """Put a sweep's outcomes in a table.

    Args:
        problem: What was optimised.
        outcomes: Each run's outcome, by its settings.
        tolerance: If given, a column `located` counts the optima within this share of the box.

    Returns:
        A row for each run: the problem's name, the settings and the outcome's fields.
    """
    rows = [
        {"problem": problem.name, **named_levels(s), **o.columns()} for s, o in outcomes.items()
    ]
    table = pd.DataFrame(rows)
    if tolerance is None:
        return table
    return table.assign(
        located=[o.located(tolerance) for o in outcomes.values()], tolerance=tolerance
    )
