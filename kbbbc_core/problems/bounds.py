"""The forms in which bounds are given, read as one (low, high) pair a variable."""

import inspect
import warnings

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError, quoted

Bounds = tuple[tuple[float, float], ...]

# Outside these widths, squared distances overflow or vanish.
_NARROWEST, _WIDEST = 1e-100, 1e100
_INNER = ("kbbbc_core", "contextlib")  # packages that a warning does not point at


def checked_bounds(bounds: object) -> Bounds:
    """Read pairs, `(lower, upper)` or SciPy's `Bounds`. Two rows of two are read as pairs."""
    could_be_ends = False
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        pairs = _numbers(np.column_stack([bounds.lb, bounds.ub]))
    elif (pairs := _numbers(bounds)).ndim == 2 and pairs.shape[1] == 2:
        could_be_ends = len(pairs) == 2
    else:
        pairs = _from_ends(bounds)
    if pairs.ndim != 2 or len(pairs) == 0:
        raise InputError(
            f"bounds must be a list of (low, high), one pair a variable, such as [(-5, 5)], "
            f"or (lower, upper), two lists of one length, not {quoted(bounds)}"
        )
    if fault := _fault(pairs):
        if could_be_ends and not _fault(pairs.T):
            fault += (
                f". Two rows of two are read as a (low, high) pair for each variable: "
                f"if you meant (lower, upper), write {_written(pairs.T)}"
            )
        raise InputError(fault)
    if could_be_ends and _looks_like_ends(bounds):
        _warn_of_two_readings(pairs)
    return tuple((low, high) for low, high in pairs.tolist())


def _numbers(given: object) -> Floats:
    """Empty if it is no array of numbers."""
    try:
        return np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.empty(0)


def _from_ends(bounds: object) -> Floats:
    """The pairs of (lower, upper), or nothing. As in SciPy, one of the two may be a number."""
    ends = bounds.tolist() if isinstance(bounds, np.ndarray) else bounds
    if isinstance(ends, tuple | list) and len(ends) == 2:
        lower, upper = map(_numbers, ends)
        if {lower.ndim, upper.ndim} == {0, 1} or (lower.ndim == 1 and lower.shape == upper.shape):
            return np.column_stack(np.broadcast_arrays(lower, upper))
    return np.empty(0)


def _fault(pairs: Floats) -> str | None:
    for axis, (low, high) in enumerate(pairs.tolist()):
        named = f"bounds[{axis}] = ({low:g}, {high:g})"
        if not (np.isfinite(low) and np.isfinite(high)):
            return f"{named}: both ends must be finite"
        if low > high:
            return f"{named} is reversed: low must be below high"
        if low == high:
            return f"{named} is empty: low must be below high"
        if not _NARROWEST <= high - low <= _WIDEST:
            return f"{named}: the width must be between {_NARROWEST} and {_WIDEST}"
    return None


def _looks_like_ends(bounds: object) -> bool:
    """A tuple of two lists or arrays is how `curve_fit` and `least_squares` take their bounds."""
    return isinstance(bounds, tuple) and not any(isinstance(row, tuple) for row in bounds)


def _warn_of_two_readings(pairs: Floats) -> None:
    (a, b), (c, d) = pairs.tolist()
    warnings.warn(
        f"bounds were read as a (low, high) pair for each variable: the first from {a:g} to {b:g}, "
        f"the second from {c:g} to {d:g}. If you meant (lower, upper), write {_written(pairs.T)}; "
        f"if not, write {_written(pairs)}",
        stacklevel=level_of_caller(),
    )


def _written(pairs: Floats) -> str:
    return repr([tuple(pair) for pair in pairs.tolist()]).replace(".0,", ",").replace(".0)", ")")


def level_of_caller() -> int:
    """The `stacklevel` of the nearest code outside this package, which has many ways to here."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _INNER:
        frame, level = frame.f_back, level + 1
    return level
