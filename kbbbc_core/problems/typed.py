"""A formula with its bounds, as a Problem.

Its name says all of it, as in "min x^2 + y^2 on -1:1, 0:2", so that it can stand wherever a
benchmark's name does: in links, saved runs and commands.
"""

import re
from functools import lru_cache

from kbbbc_core.errors import InputError
from kbbbc_core.problems.formula import parse_bounds, parse_formula
from kbbbc_core.problems.problem import Bounds, Problem, checked_bounds

_NAME = re.compile(r"(min|max) (.*) on ([^:]*:.*)", re.DOTALL)


def formula_problem(text: str, bounds: object, maximize: bool = False) -> Problem:
    """`bounds` are pairs or text. A single pair serves every variable."""
    variables = parse_formula(text).variables
    box = checked_bounds(parse_bounds(bounds) if isinstance(bounds, str) else bounds)
    box = box * len(variables) if len(box) == 1 else box
    if len(box) != len(variables):
        listed = ", ".join(variables[:6]) + ", …" * (len(variables) > 6)
        raise InputError(
            f"there are {len(box)} pairs of bounds for {len(variables)} "
            f"variable{'s' * (len(variables) > 1)} ({listed})"
        )
    return _problem(" ".join(text.split()), box, maximize)


def name_parts(name: str) -> tuple[str, str, bool] | None:
    """The formula, the bounds and whether to maximise; None if it is not a formula's name."""
    parts = _NAME.fullmatch(name) if len(name) < 10_000 else None
    return parts and (parts[2], parts[3], parts[1] == "max")


@lru_cache(maxsize=256)
def _problem(text: str, box: Bounds, maximize: bool) -> Problem:
    formula = parse_formula(text)
    pairs = [":".join(repr(end).removesuffix(".0") for end in pair) for pair in box]
    bounds = pairs[0] if len(set(pairs)) == 1 else ", ".join(pairs)
    return Problem(
        formula,
        box,
        maximize,
        name=f"{'max' if maximize else 'min'} {text} on {bounds}",
        title="Your formula",
        latex=formula.latex,
        variable_names=formula.variables,
    )
