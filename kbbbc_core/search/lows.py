"""The places where local searches ended, and which of them most deserves another try."""

from typing import Literal, NamedTuple

import numpy as np

from kbbbc_core.arrays import Bools, Floats

_NEIGHBOURS = 12
_MOST = 5_000
_TALLIES = ("scout", "hop", "sweep")
_LEAST_LAG = 1e-3  # keeps the merit of a low finite as it nears the best cost


class Merit(NamedTuple):
    """How a move ranks lows: the powers of their isolation, over those of their lag and tries."""

    tally: Literal["scout", "hop", "sweep"]  # whose tries count
    isolation: float
    lag: float
    tries: float


class Low(NamedTuple):
    x: Floats
    cost: float
    lag: float  # behind the best cost, as a share of the scale
    reach: float  # half the way to the nearest better low
    neighbours: Floats  # the nearest other bottoms, after itself


class Lows:
    """A low is where a search ended. One far from all better ones may be a funnel's bottom.

    A lead is a low that may be no bottom at all, since its search was cut short or never made.
    """

    def __init__(self, d: int) -> None:
        self.x, self.costs = np.empty((0, d)), np.empty(0)
        self.isolation = np.empty(0)  # the distance to the nearest better low
        self._is_lead: Bools = np.empty(0, dtype=bool)
        self._tries = np.empty((0, len(_TALLIES)))
        self._widest = d**0.5 / 2

    @property
    def is_unscouted(self) -> Bools:
        return self._is_lead & (self._tries[:, _TALLIES.index("scout")] < 1)

    def add(self, x: Floats, cost: float, best_cost: float, is_lead: bool = False) -> None:
        distances, worse = np.linalg.norm(self.x - x, axis=1), self.costs > cost
        # It inherits the tries of a low that it replaces, unless it is a real step forward.
        replaced = worse & (distances < self.isolation / 2) & (cost > best_cost)
        progress = (cost - best_cost) / (self.costs[replaced] - best_cost)
        tries = (self._tries[replaced] * progress[:, None] ** 4).max(axis=0, initial=0)
        np.minimum(self.isolation, distances, out=self.isolation, where=worse)
        isolation = distances[~worse].min(initial=self._widest)
        columns = self.x, self.costs, self.isolation, self._is_lead, self._tries
        new: tuple[Floats | float, ...] = x, cost, isolation, is_lead, tries
        if len(worse) == _MOST:
            row = self.isolation.argmin()
            for column, value in zip(columns, new, strict=True):
                column[row] = value
        else:
            self.x, self.costs, self.isolation, self._is_lead, self._tries = (
                np.concatenate([column, np.array([value])])
                for column, value in zip(columns, new, strict=True)
            )

    def pick(self, eligible: Bools, lags: Floats, merit: Merit) -> Low | None:
        """The one with most merit; this counts as one more try of it."""
        if not eligible.any():
            return None
        tries, lags = self._tries[:, _TALLIES.index(merit.tally)], abs(lags) + _LEAST_LAG
        merits = self.isolation**merit.isolation / lags**merit.lag / (1 + tries) ** merit.tries
        row = int(np.where(eligible, merits, -1).argmax())
        tries[row] += 1
        x, reach = self.x[row].copy(), float(self.isolation[row]) / 2
        return Low(x, float(self.costs[row]), float(lags[row]), reach, self._around(row))

    def _around(self, row: int) -> Floats:
        distances = np.linalg.norm(self.x - self.x[row], axis=1)
        is_apart = (distances > self.isolation[row] / 100) & (self.isolation >= distances / 4)
        rows = np.flatnonzero(is_apart & ~self._is_lead)
        return self.x[[row, *rows[distances[rows].argsort()[: _NEIGHBOURS - 1]]]]
