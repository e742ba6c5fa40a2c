"""From typed bounds to numbers."""

import math
import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from kbbbc_core.errors import InputError, quoted
from kbbbc_core.formulas.dialects import LONGEST
from kbbbc_core.formulas.outline import Outline
from kbbbc_core.formulas.source import FormulaError
from kbbbc_core.formulas.syntax import free_names
from kbbbc_core.formulas.variables import Variables
from kbbbc_core.lazy import LazyModule

if TYPE_CHECKING:
    from kbbbc_core.formulas import stages
else:
    stages = LazyModule("kbbbc_core.formulas.stages")

_REPEATED = re.compile(
    r"\s*(\[[^][]*\]|\([^()]*,[^()]*\))\s*(?:\^|\*\*?)\s*\{?([1-9][0-9]{0,2})\}?\s*"
)


@lru_cache(maxsize=256)
def parse_number(text: str) -> float:
    """A number, or a formula with no variable, such as 2*pi."""
    if len(text) > LONGEST:
        raise InputError(f"a bound has at most {LONGEST:,} characters")
    bound = f"the bound {quoted(text.strip())}"
    try:
        program, source = stages.parse(text)
        if free_names(program) or "=" in text or len(program.children) > 1:
            raise InputError(f"{bound} may not hold a variable")
        tree = stages.expand(Outline(program), Variables([]), source, None).tree
    except (FormulaError, RecursionError) as error:
        raise InputError(f"{bound} is not a finite number: {error}") from None
    value = float(tree(np.empty((1, 0)))[0])
    if not math.isfinite(value):
        raise InputError(f"{bound} is not a finite number")
    return value


def parse_bounds(text: str) -> list[tuple[float, float]]:
    """Read typed bounds.

    >>> parse_bounds("-5:5, 0:2^3")
    [(-5.0, 5.0), (0.0, 8.0)]
    >>> parse_bounds("[-5, 5]^2")
    [(-5.0, 5.0), (-5.0, 5.0)]

    Args:
        text: low:high for each variable, with commas between; or pairs in brackets, as in [0, 1]
            [2, 3]. A power repeats a pair, and a bound may be a formula such as 2*pi.

    Returns:
        A (low, high) pair for each variable.

    Raises:
        InputError: The text is not of that form, or a bound is not a finite number.
    """
    if len(text) > 4 * LONGEST:
        raise InputError(f"the bounds have at most {4 * LONGEST:,} characters")
    repeated = _REPEATED.fullmatch(text) if ":" not in text else None
    if repeated and len(pairs := _pairs(repeated[1])) == 1 and len(pairs[0]) == 2:
        pairs *= int(repeated[2])
    else:
        pairs = _pairs(text)
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            f"bounds are low:high for each variable, as in -5:5, 0:2*pi, not {quoted(text)}"
        )
    return [(parse_number(low), parse_number(high)) for low, high in pairs]


def _pairs(text: str) -> list[list[str]]:
    if ":" in text:
        return [pair.split(":") for pair in re.split("[,;]", text.strip(" ,;"))]
    bracketed = re.findall(r"\[([^][()]*)\]|\(([^][()]*)\)", text)
    rest = re.sub(r"\[[^][()]*\]|\([^][()]*\)", "", text).strip("[](),;×x \t")
    return [(a or b).split(",") for a, b in bracketed] if not rest else [text.split(",")]
