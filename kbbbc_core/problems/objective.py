"""Call a user's function safely: on copies, with its answers checked."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError, quoted


def batched(func: Callable[..., Any], vectorized: bool) -> Callable[[Floats], Floats]:
    """The function as one from an (n, d) array to n floats."""

    def all_at_once(points: Floats) -> Floats:
        values = _real(func(points.copy()))
        if values.shape not in ((len(points),), (len(points), 1)):
            raise InputError(
                f"with vectorized=True, func must return one value a row, shape ({len(points)},) "
                f"for input of shape {points.shape}, but it returned shape {values.shape}"
            )
        return values.reshape(-1)

    def one_by_one(points: Floats) -> Floats:
        return np.array([_one_number(func(point)) for point in points.copy()])

    return all_at_once if vectorized else one_by_one


def warn_of_nan(points: Floats, values: Floats) -> None:
    where = points[np.isnan(values).argmax()].tolist()
    message = f"the function returned NaN, first at x = {where}; such points count as worst"
    warnings.warn(message, RuntimeWarning, stacklevel=4)


def _one_number(answer: object) -> float:
    if isinstance(answer, float):
        return answer
    values = _real(answer)
    if values.size != 1:
        raise InputError(
            f"func must return one number for one point, but it returned shape {values.shape}"
        )
    return values.item()


def _real(answer: Any) -> Floats:
    try:
        values = np.asarray(answer)
        if values.dtype.kind in "biuf":
            return values.astype(np.float64)
        if values.dtype.kind == "O":  # Fraction, Decimal; float() refuses None
            return np.array([float(value) for value in values.flat]).reshape(values.shape)
    except (TypeError, ValueError):
        pass
    raise InputError(f"func must return real numbers, but it returned {quoted(answer)}")
