"""How pages name and describe a problem."""

import re

from kbbbc_core import InputError, Problem
from kbbbc_core.problems.describe import benchmark_facts, goal_words
from pages.server.errors import PastLimit
from pages.server.formulas import has_any_optimum, is_formula, is_surveyed
from pages.server.searches import SearchRequest
from pages.ui.progress import wait_for


def locate_optima_in_turn(name: str) -> None:
    """Call this before anything reads a formula's optima, or their search would jump the queue."""
    if not is_surveyed(name):
        try:
            wait_for("Looking for the formula's optima", name, SearchRequest(name).job())
        except InputError as error:  # if it is the function's fault, the run will say so
            if isinstance(error, PastLimit):
                raise


def facts(problem: Problem) -> str:
    if not is_formula(problem.name):
        return benchmark_facts(problem)
    words = goal_words(problem)
    if problem.optima is None and not has_any_optimum(problem.name):
        return f"{words} find_optima finds no optimum there."
    if problem.optima is None:
        return f"{words} Its true optima are unknown: they are too many, or not isolated."
    return f"{words} True optima, as far as find_optima can tell: {len(problem.optima)}."


def file_stem(problem: Problem) -> str:
    return "formula" if is_formula(problem.name) else re.sub(r"[^\w-]", "", problem.name)
