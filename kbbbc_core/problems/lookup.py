"""From what a caller passes (a name, a Problem or a function) to a Problem."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from kbbbc_core.errors import InputError, nearest, quoted, true_or_false
from kbbbc_core.problems.benchmarks import BENCHMARKS, key
from kbbbc_core.problems.objective import batched
from kbbbc_core.problems.problem import Problem, checked_bounds

Objective = Problem | str | Callable[..., Any]


def _plain(name: str) -> str:
    return re.sub(r"[\s_=-]", "", name.lower())


_NAMES = {name: p for p in BENCHMARKS for name in (p.name, p.paper_id) if name}
_BY_PLAIN_NAME = {_plain(name): problem for name, problem in _NAMES.items()}


def get_problem(name: str) -> Problem:
    """A benchmark by its name ("himmelblau", "key7") or the paper's id ("f10", "d8")."""
    plain = _plain(str(name))
    if plain in _BY_PLAIN_NAME:
        return _BY_PLAIN_NAME[plain]
    if minima := re.fullmatch(r"key([0-9]{1,12})", plain):
        return key(int(minima[1]))
    raise InputError(f"unknown problem {quoted(name)}: did you mean {nearest(plain, _NAMES)!r}?")


def as_problem(
    func: Objective, bounds: object = None, maximize: bool | None = None, vectorized: bool = False
) -> Problem:
    """A benchmark keeps its own bounds and direction unless others are given."""
    if maximize is not None:
        maximize = true_or_false("maximize", maximize)
    if isinstance(func, str):
        func = get_problem(func)
    if isinstance(func, Problem):
        return _adjusted(func, bounds, maximize)
    if not callable(func):
        raise InputError(f"func must be a function or a benchmark's name, not {quoted(func)}")
    function = batched(func, true_or_false("vectorized", vectorized))
    return Problem(function, checked_bounds(bounds), bool(maximize))


def _adjusted(problem: Problem, bounds: object, maximize: bool | None) -> Problem:
    box = problem.bounds if bounds is None else checked_bounds(bounds)
    if len(box) != problem.d:
        raise InputError(f"{problem.name} needs {problem.d} pairs of bounds, not {len(box)}")
    direction = problem.maximize if maximize is None else maximize
    if (box, direction) == (problem.bounds, problem.maximize):
        return problem
    # Its known optima belong to the original box and direction.
    return replace(problem, bounds=box, maximize=direction, paper_id=None, locate_optima=None)
