"""Problems as the app uses them: a formula borrows its "true" optima from find_optima."""

import re
import warnings
from dataclasses import replace
from functools import lru_cache

from kbbbc_core import InputError, Problem, find_optima, get_problem
from kbbbc_core.arrays import Floats
from kbbbc_core.problems.typed import name_parts
from pages.widgets.limits import RANGES, SEARCH_BUDGET

# The page says so where it matters; the server's log has no use for it.
warnings.filterwarnings("ignore", "the function returned NaN")


def is_formula(name: str) -> bool:
    return name_parts(name) is not None


def app_problem(name: str) -> Problem:
    return _with_found_optima(name) if is_formula(name) else get_problem(name)


def file_stem(problem: Problem) -> str:
    return "formula" if is_formula(problem.name) else re.sub(r"[^\w-]", "", problem.name)


@lru_cache(maxsize=64)
def _with_found_optima(name: str) -> Problem:
    return replace(get_problem(name), locate_optima=_settled_optima)


def _settled_optima(problem: Problem) -> Floats | None:
    """None unless the search ends with isolated optima and expects no more."""
    try:
        found = find_optima(problem, budget=SEARCH_BUDGET, seed=1)
    except InputError:
        return None
    settled = not found.more_likely and not found.flat.any() and len(found.x) <= RANGES["m"][1]
    return found.x if settled else None
