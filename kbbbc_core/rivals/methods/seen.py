"""The costs of the points that a method has evaluated, so that it need only yield the points."""

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from kbbbc_core.arrays import Floats

_RECENT = 500_000  # points. Between this many and twice as many are remembered, in 100 MB at most


class Seen:
    """Remembers the recent points, and those that were last yielded however old they are."""

    def __init__(self, d: int) -> None:
        self._recent: dict[int, float] = {}
        self._older: dict[int, float] = {}
        self._kept, self._kept_costs = np.empty((0, d)), np.empty(0)

    def add(self, points: Floats, costs: Floats) -> None:
        if len(self._recent) > _RECENT:
            self._older, self._recent = self._recent, {}
            kept = zip(_keys(self._kept), self._kept_costs.tolist(), strict=True)
            self._older.update(kept)
        self._recent.update(zip(_keys(points), costs.tolist(), strict=True))

    def keep(self, points: Floats, costs: Floats) -> None:
        self._kept, self._kept_costs = points, costs

    def costs_of(self, points: Floats) -> Floats:
        """NaN where a point is unknown. No cost is NaN, since a missing value counts as worst."""
        costs = np.full(len(points), np.nan)
        # A large archive changes little between two yields, and comparing it is quicker.
        both = min(len(points), len(self._kept))
        is_same = (points[:both] == self._kept[:both]).all(axis=1)
        costs[:both][is_same] = self._kept_costs[:both][is_same]
        for known in (self._recent, self._older):
            if known and (rows := np.flatnonzero(np.isnan(costs))).size:
                costs[rows] = list(map(known.get, _keys(points[rows]), repeat(np.nan)))
        return costs


def _keys(points: Floats) -> Iterator[int]:
    """A 64-bit hash of each row, which takes less memory than the row. Adding 0 turns -0 into 0."""
    rows = np.ascontiguousarray(points + 0.0).view(f"V{8 * points.shape[1]}")
    return map(hash, rows.ravel().tolist())
