"""The places where local searches ended, and which of them most deserves another try."""

from typing import NamedTuple

import numpy as np

from kbbbc_core.arrays import Bools, Floats, Ints

_NEIGHBOURS = 12
_MOST = 5_000
_MOVES = ("hop", "sweep")
_RETURNS_OF_A_TRAP = 3
_SAME_FUNNEL = 0.15  # of a low's isolation


class Merit(NamedTuple):
    """How a move ranks lows: the powers of their isolation, over those of their lag and tries."""

    move: str
    isolation: float
    lag: float
    tries: float


class Lows:
    """A low is where a search ended. One far from all better ones may be a funnel's bottom."""

    def __init__(self, d: int) -> None:
        self.x, self.costs = np.empty((0, d)), np.empty(0)
        self.isolation = np.empty(0)  # the distance to the nearest better low
        self._tries, self._returns = np.empty((0, len(_MOVES))), np.empty(0)
        self._widest = d**0.5 / 2

    def add(self, x: Floats, cost: float, best_cost: float) -> None:
        distances, worse = np.linalg.norm(self.x - x, axis=1), self.costs > cost
        # It inherits the tries of a low that it replaces, unless it is a real step forward.
        replaced = worse & (distances < self.isolation / 2) & (cost > best_cost)
        progress = (cost - best_cost) / (self.costs[replaced] - best_cost)
        tries = (self._tries[replaced] * progress[:, None] ** 4).max(axis=0, initial=0)
        is_return = distances < _SAME_FUNNEL * self.isolation
        returns = (self._returns[is_return & worse] + 1).max(initial=0)
        self._returns = np.where(is_return & worse, 0, self._returns + is_return)
        isolation = np.where(worse, np.minimum(self.isolation, distances), self.isolation)
        kept = np.ones(len(worse), dtype=bool)
        if len(kept) == _MOST:
            kept[isolation.argmin()] = False
        self.isolation = np.append(isolation[kept], distances[~worse].min(initial=self._widest))
        self.x, self.costs = np.vstack([self.x[kept], x]), np.append(self.costs[kept], cost)
        self._tries = np.vstack([self._tries[kept], tries])
        self._returns = np.append(self._returns[kept], returns)

    def traps(self, eligible: Bools) -> Floats:
        """The places at which search after search has ended."""
        return self.x[eligible & (self._returns >= _RETURNS_OF_A_TRAP)]

    def pick(self, eligible: Bools, lags: Floats, merit: Merit) -> int | None:
        """The row with most merit; this counts as one more try of it."""
        if not eligible.any():
            return None
        tries = self._tries[:, _MOVES.index(merit.move)]
        merits = self.isolation**merit.isolation / lags**merit.lag / (1 + tries) ** merit.tries
        row = int(np.where(eligible, merits, -1).argmax())
        tries[row] += 1
        return row

    def around(self, row: int) -> tuple[Ints, Floats]:
        """The low itself and its nearest distinct neighbours, with their distances."""
        distances = np.linalg.norm(self.x - self.x[row], axis=1)
        apart = (distances > self.isolation[row] / 100) | (distances == 0)
        rows = np.flatnonzero(apart & (self.isolation >= distances / 4))
        rows = rows[distances[rows].argsort()[:_NEIGHBOURS]]
        return rows, distances[rows]
