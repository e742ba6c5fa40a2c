"""A parsed formula, and its value. It can do nothing but call the NumPy functions listed here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from kbbbc_core.arrays import Floats

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("arcsin", "arccos", "arctan", "exp", "sqrt", "cbrt")},
    **{name: getattr(np, name) for name in ("abs", "sign", "floor", "ceil", "round")},
    **{name: getattr(np, name) for name in ("log10", "log2", "hypot", "arctan2", "mod")},
    "ln": np.log,
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "pow": np.power,
}
TWO_ARGUMENTS = ("hypot", "arctan2", "mod", "pow")
MANY_ARGUMENTS = ("min", "max")
ALIASES = {
    "log": "ln",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "atan2": "arctan2",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "minimum": "min",
    "maximum": "max",
    "power": "pow",
}
CONSTANTS = {"pi": np.pi, "e": np.e}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


@dataclass(frozen=True)
class Node:
    """`kind` is number, constant, variable, call, negative, sum or product.

    A sum or product is one flat node however long it is; `text` holds its operators.
    """

    kind: str
    text: str = ""
    children: tuple["Node", ...] = ()
    value: float | None = None  # if it holds no variable


def evaluate(node: Node, variables: Mapping[str, Floats]) -> Any:
    if node.value is not None:
        return node.value
    if node.kind == "variable":
        return variables[node.text]
    if node.kind == "call":
        return FUNCTIONS[node.text](*(evaluate(child, variables) for child in node.children))
    result = evaluate(node.children[0], variables)
    if node.kind == "negative":
        return -result
    for operator, child in zip(node.text, node.children[1:], strict=True):
        result = _OPERATORS[operator](result, evaluate(child, variables))
    return result
