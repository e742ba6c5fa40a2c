"""Typed formulas. They are parsed into NumPy operations, and never executed as code."""

from kbbbc_core.problems.formula.reading import Formula, parse_bounds, parse_formula
from kbbbc_core.problems.formula.tokens import FormulaError

__all__ = ["Formula", "FormulaError", "parse_bounds", "parse_formula"]
