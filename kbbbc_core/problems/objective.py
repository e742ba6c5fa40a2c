"""Call a user's function safely: on copies, with its answers checked."""

import inspect
import traceback
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.problems.workers import WithArguments, Workers, map_for

_PARTS = 16  # into which workers split the rows for a vectorized function
_RESIDUALS = (
    ". If these are residuals, pass their sum of squares: "
    "lambda x: np.sum(np.square(func(x)){axis})"
)


def batched(
    func: Callable[..., Any], vectorized: bool, args: tuple[Any, ...] = (), workers: Workers = 1
) -> Callable[[Floats], Floats]:
    """The function as one from an (n, d) array to n floats."""
    spread, bound = map_for(workers), WithArguments(func, args) if args else func

    def call(inputs: list[Floats]) -> Iterator[object]:
        # One at a time, so that each answer is read before the function can reuse its array.
        try:
            yield from spread(bound, inputs) if spread else (bound(x) for x in inputs)
        except TypeError as error:
            if not args and (names := _unmet_arguments(func, error)):
                raise InputError(_how_to_wrap(func, names, inputs[0])) from None
            raise

    def all_at_once(points: Floats) -> Floats:
        own = points.copy()
        parts = np.array_split(own, min(len(points), _PARTS)) if spread else [own]
        return np.concatenate(list(map(_one_a_row, call(parts), parts)))

    def one_by_one(points: Floats) -> Floats:
        return np.array([_one_number(answer) for answer in call(list(points.copy()))])

    return all_at_once if vectorized else one_by_one


def _one_a_row(answer: object, points: Floats) -> Floats:
    values = _real(answer)
    if values.shape not in ((len(points),), (len(points), 1)):
        raise InputError(
            f"with vectorized=True, func must return one value a row, shape ({len(points)},) "
            f"for input of shape {points.shape}, but it returned shape {values.shape}"
            + _how_to_sum_rows(values.shape, len(points))
        )
    return values.reshape(-1)


def warn_of_nan(points: Floats, values: Floats) -> None:
    where = points[np.isnan(values).argmax()].tolist()
    message = f"the function returned NaN, first at x = {where}; such points count as worst"
    warnings.warn(message, RuntimeWarning, stacklevel=4)


def _unmet_arguments(func: Callable[..., Any], error: TypeError) -> list[str]:
    """The arguments that func requires, if the error comes of giving it only one."""
    if isinstance(func, np.ufunc):
        return [f"x{i + 1}" for i in range(func.nin)] if func.nin > 1 else []
    own_code = getattr(inspect.unwrap(func), "__code__", None)
    if any(frame.f_code is own_code for frame, _ in traceback.walk_tb(error.__traceback__)):
        return []  # the call went through, so the error is the function's own
    try:
        parameters = inspect.signature(func).parameters.values()
    except (TypeError, ValueError):  # some built-in functions have no signature
        return []
    positional = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    names = [p.name for p in parameters if p.default is p.empty and p.kind in positional]
    return names if len(names) > 1 else []


def _how_to_wrap(func: Callable[..., Any], names: list[str], x: Floats) -> str:
    name = getattr(func, "__name__", "")
    name, listed, d = name if name.isidentifier() else "func", ", ".join(names), x.shape[-1]
    given, unpacked = ("all points", "*x.T") if x.ndim == 2 else ("a point", "*x")
    count = "" if len(names) == d else f", give {len(names)} pairs of bounds, not {d}, and"
    return (
        f"{name}({listed}) takes {len(names)} arguments, but func is given {given} as one array. "
        f"If they are the variables{count or ','} write lambda x: {name}({unpacked}); "
        f"if only the first is, write lambda {names[0]}: {name}({listed}), or pass args"
    )


def _how_to_sum_rows(shape: tuple[int, ...], rows: int) -> str:
    if len(shape) != 2 or rows not in shape:
        return ""
    return _RESIDUALS.format(axis=f", axis={1 if shape[0] == rows else 0}")


def _one_number(answer: object) -> float:
    if isinstance(answer, float):
        return answer
    values = _real(answer)
    if values.size != 1:
        raise InputError(
            f"func must return one number for one point, but it returned shape {values.shape}"
            + (_RESIDUALS.format(axis="") if values.size else "")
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
