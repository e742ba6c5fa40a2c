"""Call and name an operator that a user has written, and record what it returns for replay."""

import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from kbbbc_core.errors import InputError
from kbbbc_core.interrupts import at_once

_Key = tuple[str, int]  # an operator's setting, and a generation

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


class OperatorOutputs:
    """An operator may ignore its `rng`, or have a state, and then not repeat its answer.

    So its outputs are kept, up to `memory` bytes. Of the later ones only a checksum is kept: the
    operator is then called again, and an answer that differs is refused. The newest is always
    kept, since an interrupted generation goes on with the values that its points were given.
    """

    def __init__(self, memory: int) -> None:
        self.memory, self.nbytes = memory, 0
        self._kept: dict[_Key, np.ndarray] = {}
        self._checksums: dict[_Key, int] = {}
        self._newest: dict[str, tuple[int, np.ndarray]] = {}

    def at(self, name: str, generation: int, call: Callable[[], Any]) -> np.ndarray:
        """The operator's output in that generation, as it was the first time."""
        key = (name, generation)
        newest = self._newest.get(name)
        kept = newest[1] if newest and newest[0] == generation else self._kept.get(key)
        if kept is not None:
            return kept.copy()
        output = np.asarray(call())
        is_new, checksum = key not in self._checksums, zlib.crc32(output.tobytes())
        if self._checksums.setdefault(key, checksum) != checksum:
            raise InputError(
                f"generation {generation:,} cannot be replayed: {name} gave another answer than it "
                "did in the run, and the first was not kept. It must depend on its arguments "
                "alone, and draw any random numbers from rng"
            )
        if is_new:
            self._newest[name] = (generation, kept := output.copy())
            if kept.size == 1 or self.nbytes + kept.nbytes <= self.memory:
                self._kept[key] = kept
                self.nbytes += kept.nbytes
        return output

    def forget(self) -> None:
        """Free the outputs, and keep their checksums."""
        self._kept.clear()
        self.nbytes = 0


def recorded(
    outputs: OperatorOutputs | None, name: str, generation: int, call: Callable[[], Any]
) -> np.ndarray:
    """What `call` returns, or returned the first time if there is a record."""
    return call() if outputs is None else outputs.at(name, generation, call)
