"""The values that a run saw, so that replay never calls a slow or noisy function again."""

import tempfile
import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from kbbbc_core.arrays import Floats

_ITEM = 8  # bytes of one value


class SeenValues:
    """n values for each generation. Past `memory` bytes they go to a scratch file."""

    def __init__(self, n: int, memory: int) -> None:
        self._row, self._memory, self._count = _ITEM * n, memory, 0
        self._file = tempfile.SpooledTemporaryFile(memory)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def at(self, generation: int, evaluate: Callable[[Floats], Floats], points: Floats) -> Floats:
        """The values that were kept; or else new ones, which are then kept."""
        if (values := self._get(generation)) is None:
            self.add(generation, values := evaluate(points))
        return values

    def _get(self, generation: int) -> Floats | None:
        with self._lock:
            if generation > self._count:
                return None
            self._file.seek((generation - 1) * self._row)
            return np.frombuffer(self._file.read(self._row)).copy()

    def add(self, generation: int, values: Floats) -> None:
        """Keep the values, unless another thread has kept that generation's already."""
        with self._lock:
            if generation == self._count + 1:
                self._file.seek(self._count * self._row)
                self._file.write(np.asarray(values, np.float64).tobytes())
                self._count = generation

    def nbytes_for(self, generations: int) -> int:
        return min(self._memory, generations * self._row)

    def __reduce__(self) -> tuple[Any, ...]:
        rows = [self._get(generation) for generation in range(1, self._count + 1)]
        return type(self), (self._row // _ITEM, self._memory), rows

    def __setstate__(self, rows: list[Floats]) -> None:
        for generation, values in enumerate(rows, start=1):
            self.add(generation, values)
