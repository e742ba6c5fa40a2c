"""Refuse equations, which could be misread as definitions or conditions, and say what to type."""

import re
from collections.abc import Callable

import numpy as np

from kbbbc_core.formulas.parsing.equals_signs import Equation, equation_in
from kbbbc_core.formulas.parsing.systems import Equality, equalities_in
from kbbbc_core.formulas.source import EQUATIONS, FormulaError
from kbbbc_core.formulas.tree import FlatTree

# Compiles a text without checking for equations: its operations and its variable count, or None.
Reader = Callable[[str], tuple[FlatTree, int] | None]

_ROUNDED = 0.01  # how far two forms of one function may differ, as x/3 and 0.333x do
_LONGEST_SUGGESTION = 200
# The parser takes {x + y = 1, x = y} for Desmos' condition, which is 1 where it holds.
_BRACED = re.compile(r"[\s$]*(?:\\left)?\\?\{[^:]*\}[\s$]*")


def refuse_equation(text: str, tree: FlatTree | None, read: Reader) -> None:
    """Raise if the text is an equation. `tree` is what it compiled to, or None if it did not."""
    is_truth = tree is not None and tree.is_comparison and "=" in tree.operations
    equation = equation_in(text)
    is_braced = tree is not None and "=" in tree.operations and _BRACED.fullmatch(text)
    parts = equalities_in(text) if tree is None or is_truth or is_braced else []
    _refuse_doubled_sign(parts, read)
    if parts[1:] or not equation:
        _refuse_system(parts, read)
    if equation and (difference := read(equation.combined("-"))):
        if is_truth or tree is None or not _is_identity(equation, difference, read):
            raise FormulaError(_what_to_type(equation), text, equation.position)
    elif is_truth or (tree is not None and equation and equation.has_heading_shape):
        raise FormulaError(EQUATIONS, text, equation.position if equation else 0)
    _refuse_system(parts, read)


def _refuse_doubled_sign(parts: list[Equality], read: Reader) -> None:
    """Refuse f(x) == x^2 with a hint, since a definition was probably meant."""
    if len(parts) == 1 and parts[0].is_call and not parts[0].may_define:
        defined = f"{parts[0].left} = {parts[0].right}"
        is_short = len(defined) <= _LONGEST_SUGGESTION
        if is_short and read(defined) and not equation_in(defined):
            raise FormulaError(f"{EQUATIONS}. To name a function, write one =, as in {defined}")


def _refuse_system(parts: list[Equality], read: Reader) -> None:
    """Refuse a system of equations, recognised by its sum of squared residuals being a formula."""
    pairs, definitions = _equations_among(parts)
    power = _power("".join(side for pair in pairs for side in pair))
    squares = (Equation("", *pair, "", 0, False).combined("-", power) for pair in pairs)
    suggestion = ", ".join([" + ".join(squares), *definitions])
    if pairs and read(suggestion):
        raise FormulaError(_advice(suggestion))
    if any(part.is_in_solver for part in parts):
        raise FormulaError(EQUATIONS)


def _equations_among(parts: list[Equality]) -> tuple[list[tuple[str, str]], list[str]]:
    """Split into the equations, each as its two sides, and the definitions that they use."""
    by_left: dict[str, list[Equality]] = {}
    for part in parts:
        by_left.setdefault("".join(part.left.split()), []).append(part)
    pairs, others = list[tuple[str, str]](), list[Equality]()
    for first, *again in by_left.values():
        is_number = not any(re.search(r"[^\W\d]", part.right) for part in (first, *again))
        if first.may_define and not again and equation_in(f"{first.left} = {first.right}"):
            pairs.append((first.left, first.right))  # sin(x) = y
        elif first.may_define and (is_number or not again):
            others += [first, *again]
        elif first.may_define and first.is_call:  # f(x) = x^2 - 2, f(x) = 0
            pairs += [(first.right, part.right) for part in again]
        else:
            pairs += [(part.left, part.right) for part in (first, *again)]
    # Beside an equation, y = 2x is a further one, but a = 1 is a parameter.
    further = [part for part in others if pairs and part.sets_variable]
    pairs += [(part.left, part.right) for part in further]
    return pairs, [f"{part.left} = {part.right}" for part in others if part not in further]


def _is_identity(equation: Equation, difference: tuple[FlatTree, int], read: Reader) -> bool:
    """Whether the sides agree at random points, as in sinc(x) = sin(πx)/(πx): not an equation."""
    (gap, d), total = difference, read(equation.combined("+"))
    if total is None or total[1] != d:
        return False
    points = np.random.default_rng(0).normal(size=(60, d)) * np.geomspace(0.1, 10, 60)[:, None]
    points[::2] = abs(points[::2])  # for roots and logarithms
    gaps, sizes = abs(gap(points)), abs(total[0](points))
    return bool(np.isfinite(gaps).any() and not (gaps > _ROUNDED * sizes + 1e-9).any())


def _what_to_type(equation: Equation) -> str:
    advice = _advice(equation.combined("-", _power(equation.combined("-"))))
    heading = f". If {equation.left} is only the function's name, call it f"
    return advice + heading * (equation.has_heading_shape and advice != EQUATIONS)


def _power(text: str) -> str:
    return "**2" if "**" in text or "np." in text else "^2"


def _advice(formula: str) -> str:
    squared = " ".join(formula.replace("\n", "; ").split())
    if len(squared) > _LONGEST_SUGGESTION:
        return EQUATIONS
    return (
        f"equations are not supported: minimise {squared} instead, whose minima of value 0 are "
        "the solutions"
    )
