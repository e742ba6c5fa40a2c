"""Call and name an operator that a user has written."""

from collections.abc import Callable
from functools import partial
from typing import Any

from kbbbc_core.interrupts import at_once

_CALLS = {
    "schedule": "schedule(i, g)",
    "bang": "bang(rng, shape)",
    "clustering": "clustering(points, k, rng) or its fit_predict(points)",
    "crunch": "crunch(points, values)",
}


def call_own(setting: str, function: Callable[..., Any], *arguments: object) -> Any:
    """The user's exception stays as it is, with its traceback, but for a note."""
    try:
        return at_once(function, *arguments)
    except Exception as error:
        error.add_note(f"This was raised in the call {_CALLS[setting]}.")
        raise


def name_of(operator: object) -> str:
    """A function's name, or an estimator's class. A lambda has none."""
    if isinstance(operator, partial):
        return name_of(operator.func)
    name = str(getattr(operator, "__name__", type(operator).__name__))
    return "" if name == "<lambda>" else name
