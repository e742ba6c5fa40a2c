"""The bang's schedule: its reach in box widths, from the generation i and their number g."""

import math
import sys
from collections.abc import Callable
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from kbbbc_core.algorithm.own import call_own
from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError, quoted, whole_number
from kbbbc_core.formulas import Formula
from kbbbc_core.formulas.reading import read_formula_in
from kbbbc_core.problems.pickling import Missing

Schedule = str | Callable[[int, int], float]

EQ_3 = "1/i"
# A reach or a draw is cut to this. It throws nearly every point past the box's walls, as any larger
# one would, but it cannot overflow, and a periodic variable still has digits left to wrap round.
LARGEST_FACTOR = 1e12
_BLOCK = 1024  # generations for which a formula is computed at once
_MOST_CHECKED = 100_000  # generations that are checked before a run; later ones as they come
_MOST_GENERATIONS = 2**53  # past this, floats cannot tell one i from the next
_MOST_STEPS = 500  # to write out a formula: a link or a file may hold many, so each must be cheap
_ROUNDING = 1e-15


def schedule_formula(text: str) -> Formula:
    try:
        return read_formula_in(text, ("i", "g"), _MOST_STEPS)
    except InputError as error:
        raise InputError(f"the schedule {quoted(text)} cannot be read: {error}") from None


def checked_schedule(schedule: Schedule, g: int, until: int | None = None) -> Schedule:
    """The schedule, if it has a reach for each generation from 2 to `until`, or else to g."""
    if not (isinstance(schedule, str) or callable(schedule)):
        raise InputError(
            "schedule must be a formula in i and g, such as '0.9^i', or a function (i, g), not "
            f"{quoted(schedule)}"
        )
    if schedule == EQ_3 or isinstance(schedule, Missing):
        return schedule
    last = until or whole_number("generations", g, 1, _MOST_GENERATIONS)
    if isinstance(schedule, str):
        schedule = _checked_text(schedule, g, min(last, _MOST_CHECKED))
    elif last > 1:
        _check_function(schedule, g, min(last, _MOST_CHECKED))
    if last > _MOST_CHECKED:  # a schedule that shrinks is most likely to be negative at its end
        scheduled(schedule, last, g)
    return schedule


def _check_function(schedule: Schedule, g: int, last: int) -> None:
    first = scheduled(schedule, 2, g)
    for i in range(3, last + 1):
        scheduled(schedule, i, g)
    # These calls would have used up a function that shrinks its reach with every call.
    if (again := scheduled(schedule, 2, g)) != first:
        raise InputError(
            f"schedule(2, {g}) gave {first:g}, and then {again:g}: it is called more than once "
            "for a generation, so it must not count its calls or draw random numbers"
        )


@lru_cache(maxsize=4096)  # a sweep or a tuning makes thousands of settings from a few schedules
def _checked_text(text: str, g: int, last: int) -> str:
    if text == EQ_3 or schedule_formula(text).tree == schedule_formula(EQ_3).tree:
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
        return min(strength / i, LARGEST_FACTOR)
    if isinstance(schedule, str):
        reach: Any = float(_block(schedule, g, i // _BLOCK)[i % _BLOCK])
    else:
        reach = call_own("schedule", schedule, i, g)
        if isinstance(reach, np.ndarray | np.generic) and reach.size == 1:
            reach = reach.item()
    is_real = isinstance(reach, Real)
    # A zero may be rounded to just below it, as cos(pi/2 * i/g) is at some g.
    if not (is_real and -_ROUNDING <= reach < math.inf):
        shown = f"{reach:g}" if isinstance(reach, float) else quoted(reach)
        raise InputError(
            f"the schedule is {shown} at generation {i:,} of {g:,}: a reach must be a finite "
            "number, and not negative"
        )
    if abs(reach * i - 1) < _ROUNDING:  # another spelling of 1/i, which must give the very same run
        return scheduled(EQ_3, i, g, strength)
    return min(strength * float(min(max(reach, 0), sys.float_info.max)), LARGEST_FACTOR)


def uses_g(schedule: Schedule) -> bool:
    """Whether the reaches may depend on the number of generations, as a function's may."""
    if not isinstance(schedule, str) or schedule == EQ_3:
        return schedule != EQ_3
    try:
        read_formula_in(schedule, ("i",), _MOST_STEPS)
    except InputError:
        return True
    return False


@lru_cache(maxsize=64)
def _block(text: str, g: int, number: int) -> Floats:
    i = float(number * _BLOCK) + np.arange(_BLOCK)
    return schedule_formula(text)(np.column_stack([i, np.full(_BLOCK, float(g))]))
