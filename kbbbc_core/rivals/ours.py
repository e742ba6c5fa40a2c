"""k-BBBC and find_optima, behind the interface that all algorithms have."""

import traceback
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from kbbbc_core.algorithm import Run, Settings, evolve
from kbbbc_core.algorithm.own import call_own
from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError
from kbbbc_core.problems import Problem
from kbbbc_core.problems.builtin.cec2013 import rules_of
from kbbbc_core.problems.own.code import OwnLines, as_raised
from kbbbc_core.problems.own.importing import raised_at
from kbbbc_core.rivals.cost import engine_seconds, search_seconds
from kbbbc_core.rivals.interface import Rival, Snapshot, StudyRules, Task, usual_budget
from kbbbc_core.rivals.labels import kbbbc_caption, kbbbc_code
from kbbbc_core.search import Search
from kbbbc_core.search.solver import default_budget

_SNAPSHOTS = 400  # of a search, at most: its result takes a while to put together
_WATCHING_SECONDS = 1.8e-5  # what they add to each evaluation
_RECENT_POINTS = 200


def settings_within(
    problem: Problem, settings: Settings, budget: int, changes: Mapping[str, Any]
) -> Settings:
    """The settings with these changes, and with no more generations than the budget pays for.

    As in `optimize`, k follows a changed m and n follows k, unless they are changed too.
    """
    if changes.keys() & {"m", "k", "n"}:
        k = changes.get("k", None if "m" in changes else settings.k)
        sizes = Settings.for_problem(problem, changes.get("m", settings.m), k, changes.get("n"), 0)
        changes = {**changes, "m": sizes.m, "k": sizes.k, "n": sizes.n}
    affordable = max(1, budget // changes.get("n", settings.n))
    generations = min(affordable, changes.get("generations", affordable))
    with operator_errors():  # a schedule is called for each generation, to check it
        return replace(settings, **{**changes, "generations": generations})


@contextmanager
def operator_errors(lines: OwnLines | None = None) -> Iterator[None]:
    """Report an error in a user's operator at its line, for work that shows no traceback.

    Provisional: it may still change.

    Args:
        lines: The user's source, if it was kept. By default it is read from their file.

    Raises:
        InputError: In place of an exception that an operator has raised.
    """
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as caught:
        error = as_raised(caught)
        codes = (frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__))
        if call_own.__code__ not in codes:
            raise
        place = (lines or OwnLines(None)).of_error(error)
        raise raised_at(place or "an operator of the variant", error) from error


def kbbbc_with(title: str, caption: str, code: str, colour: int, **changes: Any) -> Rival:
    """k-BBBC with these settings changed, whatever a task's own settings say."""

    def settings_for(task: Task) -> Settings:
        return settings_within(task.problem, task.settings, task.budget, changes)

    def run(task: Task) -> Iterator[Snapshot]:
        settings = settings_for(task)
        if (n := settings.n) > task.budget:
            return
        loop = partial(Run, memory=0) if task.warns_of_nan else evolve
        for each in loop(task.problem, settings):
            points, values, kept = each.points, each.values, each.survivors
            yield Snapshot(
                each.index * n,
                points[:n],
                values[:n],
                kept.best,
                kept.best_values,
                population=(points, values),
            )

    return Rival(
        title,
        caption,
        code,
        "Yenin, Sayin, Arar, Atalay and Stroppa, arXiv 2401.06153",
        run,
        seconds=lambda task: engine_seconds(settings_for(task), task.problem.d),
        colour=colour,
        uses_k_and_n=True,
        changes=changes,
        study=StudyRules(lambda _, settings: settings.n * settings.generations, shortlist=None),
    )


def _search(task: Task) -> Iterator[Snapshot | None]:
    problem = task.problem
    recent: deque[Floats] = deque(maxlen=_RECENT_POINTS)  # rows of a point, then its value

    def recorded(points: Floats) -> Floats:
        values = problem.evaluate(points)
        recent.extend(np.column_stack([points, values])[-_RECENT_POINTS:])
        return values

    def snapshot() -> Snapshot:
        rows, found = np.array(recent).reshape(-1, problem.d + 1), search.result()
        return Snapshot(found.nfev, rows[:, :-1], rows[:, -1], found.x, found.fun)

    given = replace(problem, function=recorded, locate_optima=None) if task.is_watched else problem
    search = Search(given, task.budget, task.settings.seed, rules_of(problem) is not None)
    due = 0.0
    for _ in search:
        if task.is_watched and search.space.spent >= due:
            due = search.space.spent + task.budget / _SNAPSHOTS
            yield snapshot()
        else:
            yield None
    yield snapshot()


def _search_seconds(task: Task) -> float:
    watching = _WATCHING_SECONDS * task.budget * task.is_watched
    return search_seconds(task.problem, task.budget) + watching


def _search_budget(problem: Problem, settings: Settings) -> int:
    """No more than it gives itself by default, but for CEC'2013's official budget."""
    usual = usual_budget(problem, settings)
    return usual if rules_of(problem) else min(usual, default_budget(problem.d))


def _papers(title: str, colour: int, elitist: bool) -> Rival:
    usual = Settings(1, 1, 1, 0, elitist=elitist)
    return kbbbc_with(title, kbbbc_caption(usual), kbbbc_code(usual), colour, elitist=elitist)


KBBBC = _papers("k-BBBC", colour=4, elitist=False)
ELITIST_KBBBC = _papers("Elitist k-BBBC", colour=0, elitist=True)
FIND_OPTIMA = Rival(
    "All-optima search",
    "Short runs of k-BBBC explore, and local searches refine the points that beat their "
    "neighbours. It needs no m, and stops when nothing new turns up.",
    """while something is new
  explore by k-BBBC
  refine each point
    that beats those
    around it
  double the clusters""",
    "This project's extension, `find_optima` in Python. It was developed on these benchmarks",
    _search,
    seconds=_search_seconds,
    step="step",
    colour=2,
    keeps_no_repeats=True,
    may_end_early=True,
    study=StudyRules(_search_budget, shortlist=None),
)
