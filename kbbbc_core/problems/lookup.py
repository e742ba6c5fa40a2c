"""From what a caller passes (a name, a Problem or a function) to a Problem."""

import re
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from kbbbc_core.errors import InputError, nearest, quoted, true_or_false, warn, whole_number
from kbbbc_core.formulas import Formula, FormulaWarning, parse_bounds
from kbbbc_core.problems.bounds import checked_bounds
from kbbbc_core.problems.builtin.arm import arm_problem
from kbbbc_core.problems.builtin.benchmarks import BENCHMARKS, key
from kbbbc_core.problems.builtin.cec2013 import CEC2013
from kbbbc_core.problems.builtin.real import REAL_PROBLEMS
from kbbbc_core.problems.builtin.valleys import shaped_problem
from kbbbc_core.problems.description import Description, Options
from kbbbc_core.problems.evaluation.answers import ROWS_FOR_A_PROBLEM
from kbbbc_core.problems.evaluation.arguments import readings_of
from kbbbc_core.problems.evaluation.objective import BatchFunction
from kbbbc_core.problems.evaluation.workers import Workers, checked_workers
from kbbbc_core.problems.kinds import (
    BuiltIn,
    FileFunction,
    Key,
    RobotArm,
    ShapedValleys,
    Source,
    TypedFormula,
    normalised,
)
from kbbbc_core.problems.options import with_options
from kbbbc_core.problems.own.typed import file_refusal, formula_problem
from kbbbc_core.problems.problem import Problem, described

_WORDS = re.compile(r"[a-zA-Z][\w -]*")  # text that could be meant as a name
_MISSPELT = 0.8  # the least similarity to a name, by difflib's ratio
_BY_NAME = {
    name: problem
    for problem in (*BENCHMARKS, *CEC2013, *REAL_PROBLEMS)
    for name in (problem.name, problem.paper_id)
    if name
}
_BY_NORMALISED_NAME = {normalised(name): problem for name, problem in _BY_NAME.items()}

Objective = Problem | str | Callable[..., Any]


def get_problem(name: str) -> Problem:
    """Look up a benchmark.

    >>> get_problem("himmelblau")([3, 2])
    0.0

    Args:
        name: Its name ("himmelblau", "key7", "cec12", "robot-arm") or the paper's id ("f10").
            The name of a formula's problem also serves, "min x^2 + y^2 on -1:1", and so does a
            shaped landscape's, "valleys-200_80_50-700_60_90".

    Returns:
        The problem, with its bounds, its direction and the paper's m.

    Raises:
        InputError: There is none of that name. The message suggests the nearest.
    """
    description = Description.parse(str(name))
    if description.options.given:
        return _with_named_options(description)
    return _problem_from(description.source)


@lru_cache(maxsize=256)
def _with_named_options(description: Description) -> Problem:
    problem = with_options(_problem_from(description.source), **description.options.given)
    whole_number("the number of starting points", len(problem.x0), 0, Description.MOST_STARTS)
    return problem


def _problem_from(source: Source) -> Problem:
    """Names come from visitors too, so this never opens a file."""
    match source:
        case FileFunction():
            raise file_refusal(source)
        case TypedFormula(text, bounds, maximize):
            return formula_problem(text, bounds, maximize)
        case Key(minima):
            return key(minima)
        case RobotArm():
            return arm_problem(source)
        case ShapedValleys():
            return shaped_problem(source)
    word = normalised(name := source.format())
    if word in _BY_NORMALISED_NAME:
        return _BY_NORMALISED_NAME[word]
    if re.match(r"\s*(?:min|max)\w*\s", name, re.IGNORECASE):
        raise InputError(
            f"{quoted(name)} is not written as a formula's problem, which has min or max, the "
            "formula, and bounds as LOW:HIGH, as in 'min x^2 + y^2 on -5:5'"
        )
    raise InputError(f"unknown problem {quoted(name)}: did you mean {nearest(word, _BY_NAME)!r}?")


def as_problem(
    func: Objective,
    bounds: object = None,
    maximize: bool | None = None,
    vectorized: bool = False,
    *,
    args: object = (),
    constraints: object = (),
    periodic: object = False,
    log: object = False,
    integrality: object = False,
    x0: object = None,
    workers: Workers = 1,
    names: object = None,
    on_error: str = "raise",
) -> Problem:
    """Make a `Problem` of anything that `optimize` takes.

    >>> as_problem("x^2 + y^2", "-1:1, 0:2").bounds
    ((-1.0, 1.0), (0.0, 2.0))

    Args:
        func, bounds, maximize, vectorized: As for `optimize`.
        args, constraints, periodic, log, integrality, x0, workers, names, on_error: Likewise.

    Returns:
        The problem. A benchmark keeps its own bounds and direction unless others are given, and
        with others its true optima are unknown.

    Raises:
        InputError: A `ValueError` that names what is wrong with the input.
    """
    workers = checked_workers(workers)
    if maximize is not None:
        maximize = true_or_false("maximize", maximize)
    if isinstance(bounds, str):
        bounds = parse_bounds(bounds)
    if callable(func) and not isinstance(func, Problem):
        vectorized = true_or_false("vectorized", vectorized)
        function = BatchFunction(func, vectorized, readings_of(args, func), workers)
        problem = Problem(function, checked_bounds(bounds, x0), bool(maximize))
    elif not (args is None or (isinstance(args, tuple | list) and not args)):
        raise InputError("args are for a Python function; a formula or a Problem takes none")
    elif isinstance(func, Problem):
        problem = _on_workers(func.adjusted(bounds, maximize), workers)
    elif isinstance(func, str):
        problem, named = _from_text(func, bounds, maximize)
        problem = with_options(problem, **named.given)
    else:
        raise InputError(
            f"func must be a function, a formula or a benchmark's name, not {quoted(func)}"
        )
    return with_options(problem, constraints, periodic, log, integrality, x0, names, on_error)


def _from_text(text: str, bounds: object, maximize: bool | None) -> tuple[Problem, Options]:
    """A name or a bare formula, and the options that a name adds. The arguments overrule a name."""
    description = Description.parse(text)
    source = description.source
    if isinstance(source, TypedFormula):
        bounds = source.bounds if bounds is None else bounds
        maximize = source.maximize if maximize is None else maximize
        return _warned_of(formula_problem(source.text, bounds, maximize)), description.options
    if isinstance(source, BuiltIn) and normalised(source.name) not in _BY_NORMALISED_NAME:
        if bounds is None and not _WORDS.fullmatch(source.name.strip()):
            raise InputError(f"the formula {quoted(source.name)} needs bounds, such as -5:5")
        is_words = _WORDS.fullmatch(text.strip())
        is_misspelt = is_words and get_close_matches(text.lower(), _BY_NAME, cutoff=_MISSPELT)
        if bounds is not None and not is_misspelt:
            # The whole text: in "a where a = x^2", the "where" belongs to the formula.
            return _warned_of(formula_problem(text, bounds, bool(maximize))), Options()
    return _problem_from(source).adjusted(bounds, maximize), description.options


def _warned_of(problem: Problem) -> Problem:
    """Warn of each reading of the problem's formula that could be wrong."""
    assert isinstance(problem.function, Formula)
    for guess in problem.function.guesses:
        warn(guess, FormulaWarning)
    return problem


def _on_workers(problem: Problem, workers: Workers) -> Problem:
    """A cheap function stays in this process, where it is quicker."""
    if workers == 1 or problem.is_cheap:
        return problem
    function = problem.function
    if not isinstance(function, BatchFunction):
        function = BatchFunction(function, True, [()], layout=ROWS_FOR_A_PROBLEM)
    return described(problem, problem.description, function=replace(function, workers=workers))
