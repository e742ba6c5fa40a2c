"""What the player asks for. It comes from a browser, so nothing in it is trusted."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kbbbc_core import InputError, Problem
from kbbbc_core.arrays import Floats
from kbbbc_core.errors import whole_number

_MOST_FRAMES = 256


@dataclass(frozen=True)
class Request:
    id: int = 0
    at: int = 1
    jumps: int = 0  # how many of the page's jumps it had heard of
    stopped: bool | None = None
    known: list[int] = field(default_factory=list)  # generations of history it has, by lane
    frames: list[tuple[int, int, bool]] = field(default_factory=list)  # lane, generation, exact
    axes: tuple[int, ...] | None = None  # of the landscape that it wants, if any
    window: Floats | None = None


def read_request(sent: Any, scene: str, problem: Problem, lanes: int) -> Request | None:
    """None if nothing was sent, or it is malformed, or it is about other runs."""
    try:
        if sent["scene"] != scene or len(sent["known"]) != lanes:
            return None
        axes, window = _landscape(sent.get("landscape"), problem)
        return Request(
            id=whole_number("id", sent["id"], 1),
            at=whole_number("at", sent["at"], 1),
            jumps=whole_number("jumps", sent["jumps"], 0),
            stopped=bool(sent["stopped"]),
            known=[whole_number("known", count, 0) for count in sent["known"]],
            frames=[
                (whole_number("lane", lane, 0, lanes - 1), whole_number("at", at, 1), bool(exact))
                for lane, at, exact in sent["frames"][:_MOST_FRAMES]
            ],
            axes=axes,
            window=window,
        )
    except (KeyError, IndexError, TypeError, ValueError, OverflowError):
        return None


def _landscape(wanted: Any, problem: Problem) -> tuple[tuple[int, ...] | None, Floats | None]:
    if wanted is None:
        return None, None
    axes = tuple(whole_number("axis", axis, 0, problem.d - 1) for axis in wanted["axes"])
    if not len(axes) == len(set(axes)) == min(problem.d, 2):
        raise InputError("wrong axes")
    if wanted["window"] is None:
        return axes, None
    window = np.array(wanted["window"], dtype=np.float64).reshape(len(axes), 2)
    if not np.isfinite(window).all():
        raise InputError("wrong window")
    return axes, window
