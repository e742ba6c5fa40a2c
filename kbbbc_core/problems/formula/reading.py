"""From typed text to a Formula, and from typed bounds to numbers."""

import re
from dataclasses import dataclass

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.problems.formula.latex import to_latex
from kbbbc_core.problems.formula.parser import Parser
from kbbbc_core.problems.formula.tokens import FormulaError, Token, plain_letters, tokenize
from kbbbc_core.problems.formula.tree import Node, evaluate

LONGEST, MOST_VARIABLES = 2000, 64
_LIST = r"([\w\s,]*)"
_HEADING = re.compile(
    rf"[\s$]*(?:\w+\s*=\s*(?=@|lambda\b))?"
    rf"(?:@\s*\({_LIST}\)|lambda\b{_LIST}:|\w+\s*\({_LIST}\)\s*:?=|\w+\s*:?=)"
)
_COLUMN_NAMES = {"f", "cluster", "elite", "generation", "Verdict"}
_SUBSCRIPTED = re.compile(r"x_?([0-9₀-₉]{1,4})")


@dataclass(frozen=True, eq=False)
class Formula:
    """A function from an (n, d) array to n values."""

    tree: Node
    variables: tuple[str, ...]

    @property
    def latex(self) -> str:
        return to_latex(self.tree)

    def __call__(self, points: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = evaluate(self.tree, dict(zip(self.variables, points.T, strict=True)))
        return np.array(np.broadcast_to(values, len(points)), dtype=np.float64)


def parse_formula(text: str) -> Formula:
    """Raises a FormulaError that points at the place.

    >>> formula = parse_formula("f(x, y) = 2x² − sin πy")
    >>> formula.variables, formula(np.array([[3.0, 0.5]])).tolist()
    (('x', 'y'), [17.0])
    """
    if len(text) > LONGEST:
        raise FormulaError(f"a formula has at most {LONGEST:,} characters, not {len(text):,}")
    text = plain_letters(text).rstrip("; \t\r\n")
    if not text:
        raise FormulaError("the formula is empty")
    heading = _HEADING.match(text)
    listed = next(filter(None, heading.groups()), "") if heading else ""
    declared = [_canonical(name.strip()) for name in listed.split(",")] if listed.strip() else []
    if len(set(declared)) < len(declared) or not all(map(str.isidentifier, declared)):
        raise FormulaError("the variables must be different names, with commas between", text, 0)
    if taken := _COLUMN_NAMES.intersection(declared):
        raise FormulaError(f"{min(taken)!r} names a column of the results: rename it", text, 0)
    tokens = tokenize(text, heading.end() if heading else 0, declared)
    tree = Parser(text, tokens).whole()
    variables = _variables(text, [t for t in tokens if t.kind == "variable"], declared)
    if len(variables) > MOST_VARIABLES:
        raise FormulaError(
            f"a formula has at most {MOST_VARIABLES} variables, not {len(variables)}"
        )
    return Formula(tree, tuple(variables))


def _canonical(name: str) -> str:
    indexed = _SUBSCRIPTED.fullmatch(name)
    return tokenize(name)[0].text if indexed else name


def _variables(text: str, used: list[Token], declared: list[str]) -> list[str]:
    indexed = [token for token in used if _SUBSCRIPTED.fullmatch(token.text)]
    if declared and not (declared in (["x"], ["X"]) and indexed):  # there, x is the whole vector
        for token in used:
            if token.text not in declared:
                raise FormulaError(
                    f"{token.text} is not among the variables listed", text, token.start
                )
        return declared
    if not used:
        raise FormulaError("the formula has no variable: use x, y, z or x1, x2, …")
    if not indexed:
        return sorted({token.text for token in used})
    for token in used:
        if not _SUBSCRIPTED.fullmatch(token.text):
            raise FormulaError("use either x, y, z or x1, x2, …, not both", text, token.start)
    by_number = {int(token.text[1:]): token for token in indexed}
    for expected, number in enumerate(sorted(by_number), start=min(1, *by_number)):
        if number != expected:
            cause = f"x{expected} is never used; square brackets count from 0, all else from 1"
            raise FormulaError(cause, text, by_number[number].start)
    return [f"x{number}" for number in sorted(by_number)]


def parse_number(text: str) -> float:
    """A number, or a formula with no variable, such as 2*pi."""
    if len(text) > LONGEST:
        raise InputError(f"a bound has at most {LONGEST:,} characters")
    try:
        plain = plain_letters(text)
        value = Parser(plain, tokenize(plain)).whole().value
    except FormulaError as error:
        raise InputError(
            f"the bound {quoted(text.strip())} is not a finite number: {error}"
        ) from None
    if value is None:
        raise InputError(f"the bound {quoted(text.strip())} may not hold a variable")
    return value


def parse_bounds(text: str) -> list[tuple[float, float]]:
    """low:high for each variable, with commas between; or pairs in brackets, as [0, 1] [2, 3]."""
    if len(text) > 4 * LONGEST:
        raise InputError(f"the bounds have at most {4 * LONGEST:,} characters")
    if ":" in text:
        pairs = [pair.split(":") for pair in re.split("[,;]", text.strip(" ,;"))]
    else:
        bracketed = re.findall(r"\[([^][()]*)\]|\(([^][()]*)\)", text)
        rest = re.sub(r"\[[^][()]*\]|\([^][()]*\)", "", text).strip("[](),;×x \t")
        pairs = [(a or b).split(",") for a, b in bracketed] if not rest else [text.split(",")]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            f"bounds are low:high for each variable, as in -5:5, 0:2*pi, not {quoted(text)}"
        )
    return [(parse_number(low), parse_number(high)) for low, high in pairs]
