"""A user's callback, in our form or in one of SciPy's."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from kbbbc_core.errors import InputError, quoted, warn
from kbbbc_core.interrupts import at_once
from kbbbc_core.lazy import optimize
from kbbbc_core.problems.evaluation.arguments import takes

_NOT_AS_IN_SCIPY = (
    "The callback's x and fun have a row for each optimum. For the best one alone, as in SciPy, "
    "write callback(*, intermediate_result)."
)


class Callback:
    """Calls a callback in its own form. One argument means a `Generation` or a `SearchResult`."""

    def __init__(self, function: Callable[..., object]) -> None:
        if not callable(function):
            raise InputError(f"callback must be a function, not {quoted(function)}")
        self._function, self._has_warned, names = function, False, list[str]()
        with suppress(ValueError):  # a built-in function may have no signature
            names = list(inspect.signature(function).parameters)
        if is_ours := takes(function, None) and names[1:2] != ["convergence"]:
            self._call: Callable[[Any, float], object] = lambda news, _: function(news)
        elif takes(function, None, None) or takes(function, None, convergence=0):
            self._call = self._with_best_point
        elif takes(function, intermediate_result=None):
            self._call = self._with_intermediate_result
        else:
            raise InputError(
                "callback must take one argument, or SciPy's (xk, convergence) or "
                "(*, intermediate_result)"
            )
        self._is_named_as_in_scipy = names[:1] == ["intermediate_result"] and is_ours
        # It is not given SciPy's result, because existing programs expect x[0] to be a whole point.
        if self._is_named_as_in_scipy:
            warn(f"{_NOT_AS_IN_SCIPY} To keep the rows, give the parameter another name.")

    def asks_to_stop(self, news: Any, share_done: float) -> bool:
        """Call it. It asks by returning True or an array with any True, or by StopIteration."""
        try:
            return self._means_stop(at_once(self._call, news, share_done))
        except StopIteration:
            return True
        except Exception as error:
            if self._is_named_as_in_scipy:
                error.add_note(_NOT_AS_IN_SCIPY)
            raise

    # SciPy's forms are about the best point, so they wait until there is one.
    def _with_best_point(self, news: Any, share_done: float) -> object:
        if not len(news.x):
            return False
        if takes(self._function, None, None):
            return self._function(news.x[0].copy(), share_done)
        return self._function(news.x[0].copy(), convergence=share_done)

    def _with_intermediate_result(self, news: Any, share_done: float) -> object:
        if not len(news.x):
            return False
        best = optimize.OptimizeResult(
            x=news.x[0].copy(), fun=news.fun[0], nit=news.nit, nfev=news.nfev
        )
        best.update(population=news.x, population_energies=news.fun, convergence=share_done)
        return self._function(intermediate_result=best)

    def _means_stop(self, answer: object) -> bool:
        try:
            values = np.asarray(answer)
        except (TypeError, ValueError):
            return False
        if values.dtype.kind in "iuf" and values.any() and not self._has_warned:
            self._has_warned = True  # it may be an accident, such as what file.write returns
            warn(
                f"the callback returned {quoted(answer)}, and the work goes on: unlike in SciPy, "
                "only True stops it"
            )
        return values.dtype.kind == "b" and bool(values.any())
