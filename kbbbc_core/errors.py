"""The error for bad input, the checks that raise it, and warnings.

But for `InputError`, the exports are provisional: they may still change.
"""

import difflib
import inspect
import math
import warnings
from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np

__all__ = ["InputError", "one_of", "quoted", "whole_number"]

_LONGEST_QUOTE = 60  # characters
_LONGEST_COMPARED = 100  # characters of a misspelt word; comparing costs their square
_INNER = ("kbbbc_core", "contextlib")  # packages that a warning does not point at


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause."""


class FunctionError(InputError):
    """A user's own code has failed. The message says where."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """At the nearest code outside this package, which has many ways to any one place in it."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _INNER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def quoted(value: object) -> str:
    """A value as it can stand in a one-line message."""
    text = " ".join(repr(value).split())
    if len(text) <= _LONGEST_QUOTE:
        return text
    ending = f"...{text[-1]}"  # keeps the closing quote or bracket
    return text[: _LONGEST_QUOTE - len(ending)] + ending


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    number = int(value)
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {quoted(number)}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {quoted(number)}")
    return number


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a finite number above 0, not {quoted(value)}")
    return float(value)


def true_or_false(name: str, value: object) -> bool:
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {quoted(value)}")
    return bool(value)


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    known = list(choices)
    if isinstance(value, str) and value in known:
        return value
    # A guess that is not alike would mislead, as "cauchy" would for "gaussian".
    alike = difflib.get_close_matches(str(value)[:_LONGEST_COMPARED].lower(), known, n=1)
    guess = f": did you mean {alike[0]!r}?" if alike else "."
    raise InputError(f"unknown {name} {quoted(value)}{guess} The choices are {', '.join(known)}")


def nearest(word: str, known: Iterable[str]) -> str:
    start = word[:_LONGEST_COMPARED].lower()
    return difflib.get_close_matches(start, list(known), n=1, cutoff=0)[0]
