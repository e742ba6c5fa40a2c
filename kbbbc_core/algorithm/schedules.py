"""The bang's schedule: its reach in box widths, from the generation i and their number g."""

import math
from collections.abc import Callable
from functools import lru_cache
from numbers import Real

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.formulas import Formula
from kbbbc_core.formulas.reading import read_formula_in

Schedule = str | Callable[[int, int], float]

EQ_3 = "1/i"
_BLOCK = 1024  # generations for which a formula is computed at once
_MOST_CHECKED = 1_000_000  # generations that are checked before a run; later ones as they come
_MOST_STEPS = 500  # to write out a formula: a link or a file may hold many, so each must be cheap
_ROUNDING = 1e-15  # relative


def schedule_formula(text: str) -> Formula:
    try:
        return read_formula_in(text, ("i", "g"), _MOST_STEPS)
    except InputError as error:
        raise InputError(f"the schedule {quoted(text)} cannot be read: {error}") from None


def checked_schedule(schedule: Schedule, g: int, until: int = _MOST_CHECKED) -> Schedule:
    """The schedule, if it has a reach for each generation that has a bang, from 2 to `until`."""
    if isinstance(schedule, str):
        return schedule if schedule == EQ_3 else _checked_text(schedule, g, min(g, until))
    if not callable(schedule):
        raise InputError(
            "schedule must be a formula in i and g, such as '0.9^i', or a function (i, g), not "
            f"{quoted(schedule)}"
        )
    for i in range(2, min(g, until) + 1):
        scheduled(schedule, i, g)
    return schedule


@lru_cache(maxsize=1024)  # a sweep or a tuning makes thousands of settings from a few schedules
def _checked_text(text: str, g: int, last: int) -> str:
    if schedule_formula(text).tree == schedule_formula(EQ_3).tree:
        return EQ_3
    for number in range(last // _BLOCK + 1):
        reaches = _block(text, g, number)
        for i in number * _BLOCK + np.flatnonzero(~(np.isfinite(reaches) & (reaches >= 0))):
            if 2 <= i <= last:
                scheduled(text, int(i), g)  # raises
    return text.strip()


def scheduled(schedule: Schedule, i: int, g: int, strength: float = 1.0) -> float:
    """The reach of generation i's bang, in box widths."""
    if schedule == EQ_3:
        return strength / i
    if isinstance(schedule, str):
        reach = float(_block(schedule, g, i // _BLOCK)[i % _BLOCK])
    else:
        reach = schedule(i, g)
    if not (isinstance(reach, Real) and 0 <= reach < math.inf):
        raise InputError(
            f"the schedule is {quoted(reach)} at generation {i:,} of {g:,}: a reach must be a "
            "finite number, and not negative"
        )
    # Another spelling of 1/i is rounded as Eq. 3 is, so that it gives the very same run.
    return strength / i if abs(reach * i - 1) < _ROUNDING else strength * float(reach)


@lru_cache(maxsize=64)
def _block(text: str, g: int, number: int) -> Floats:
    i = float(number * _BLOCK) + np.arange(_BLOCK)
    return schedule_formula(text)(np.column_stack([i, np.full(_BLOCK, float(g))]))
