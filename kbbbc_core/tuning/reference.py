"""The optima that a problem is judged by, where nobody knows its true ones."""

import warnings

from kbbbc_core.problems import Problem
from kbbbc_core.problems.bounds import level_of_caller
from kbbbc_core.problems.timing import seconds_a_point
from kbbbc_core.search import Search, SearchResult

MOST_EVALUATIONS = 100_000
_LEAST_A_VARIABLE = 1_000
_PATIENCE_SECONDS = 20  # a slow function gets as many evaluations as fit this, or else the least


def reference_budget(problem: Problem) -> int:
    """For the search that finds them: a round number, so that timing seldom changes it."""
    least, seconds = _LEAST_A_VARIABLE * problem.d, seconds_a_point(problem)
    budgets = (MOST_EVALUATIONS, 20 * least, 5 * least)
    fitting = (budget for budget in budgets if budget * seconds <= _PATIENCE_SECONDS)
    return min(next(fitting, least), MOST_EVALUATIONS)


def with_reference(problem: Problem, found: SearchResult) -> Problem:
    """With those optima as its true ones, and m as their number; unless some are not isolated."""
    if len(found.x) == 0 or found.flat.any():
        return problem
    return problem.with_optima(found.x, found.fun, len(found.x) if problem.m == Problem.m else None)


def searched(problem: Problem, budget: int | None, progress: bool) -> tuple[Problem, int]:
    """The problem with its own optima, or else with find_optima's; and the evaluations spent."""
    if problem.optima is not None:
        return problem, 0
    search = Search(problem, min(reference_budget(problem), budget or MOST_EVALUATIONS), seed=1)
    search.finish(progress=progress)
    found = search.result()
    if found.more_likely and len(found.x):
        warnings.warn(
            f"tuning aims at the {len(found.x):,} optima that {found.nfev:,} evaluations of "
            "find_optima found; there may be more",
            stacklevel=level_of_caller(),
        )
    return with_reference(problem, found), found.nfev
