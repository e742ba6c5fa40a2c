"""The points that exploration has evaluated, and which of them deserve a local search."""

from dataclasses import dataclass

import numpy as np

from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.lazy import spatial

_FACES_UP_TO = 3  # dimensions; above, the faces of the box are too many to search one by one
_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 6, 10  # that a candidate has to beat
_LEAF = 32  # points in a leaf of the k-d tree
_DISTINCT = 1e-6  # a nearer neighbour of equal cost is a copy, not a sign of a plateau
_RADII = (1e-4, 0.1)  # the least and the most that a local search first looks around


@dataclass(frozen=True, eq=False)
class Candidate:
    x: Floats
    cost: float
    radius: float  # how far the neighbours are that it beat
    is_level: bool = False  # a neighbour has the very same cost
    on_face: bool = False  # it beat only its neighbours on the same face of the box
    lead: float = np.inf  # by how much it beat the median of them
    is_guess: bool = False  # it has beaten nothing


class Archive:
    def __init__(self, d: int) -> None:
        self.points, self.costs = np.empty((0, d)), np.empty(0)
        self._tried: Bools = np.empty(0, dtype=bool)
        self._neighbours = min(max(2 + 2 * d, _FEWEST_NEIGHBOURS), _MOST_NEIGHBOURS)
        # The unbeaten points, how far their neighbours are, and how many points drain into each.
        self._sinks: tuple[Floats, Floats, Ints] = (self.points, self.costs, np.empty(0, dtype=int))
        # A k-d tree slows down with the dimension, so it gets fewer points in more.
        self._capacity = 400_000 if d <= 3 else 60_000 if d <= 6 else 6_000

    def add(self, points: Floats, costs: Floats, tried: bool = False) -> None:
        self.points = np.vstack([self.points, points])[-self._capacity :]
        self.costs = np.append(self.costs, costs)[-self._capacity :]
        self._tried = np.append(self._tried, np.full(len(costs), tried))[-self._capacity :]

    def keep_best(self) -> None:
        best = np.argsort(self.costs)[:1]
        self._sinks = (self.points[:0].copy(), np.empty(0), np.empty(0, dtype=int))
        self.points, self.costs, self._tried = (
            self.points[best],
            self.costs[best],
            self._tried[best],
        )

    def take_candidates(self) -> list[Candidate]:
        """The points, not taken before, that none of their neighbours beats. Best first."""
        # Clipping repeats points, above all in corners: only the oldest of each counts.
        _, distinct = np.unique(self.points, axis=0, return_index=True)
        found = self._unbeaten(distinct, on_face=False)
        if self.points.shape[1] <= _FACES_UP_TO:
            # An optimum on the boundary may have a basin too thin to hold any inner point.
            sides = (self.points[distinct] == 0) + 2 * (self.points[distinct] == 1)
            faces = sides @ 3 ** np.arange(sides.shape[1])
            for face in np.unique(faces[faces > 0]):
                found += self._unbeaten(distinct[faces == face], on_face=True)
        return sorted(found, key=lambda candidate: candidate.cost)

    def _unbeaten(self, rows: Ints, on_face: bool) -> list[Candidate]:
        points, costs = self.points[rows], self.costs[rows]
        count = min(len(rows), 1 + (3 if on_face else self._neighbours))
        open_rows = np.flatnonzero(np.isfinite(costs))
        distances, near = spatial.KDTree(points, _LEAF).query(
            points[open_rows], k=range(1, count + 1)
        )
        own = costs[open_rows, None]
        unbeaten = (costs[near] >= own).all(axis=1)
        if not on_face:
            downhill = np.arange(len(rows))
            lowest = near[np.arange(len(near)), costs[near].argmin(axis=1)]
            downhill[open_rows[~unbeaten]] = lowest[~unbeaten]
            sinks = open_rows[unbeaten]
            self._sinks = (points[sinks], distances[unbeaten, -1], _catchments(downhill)[sinks])
        unbeaten &= ~self._tried[rows[open_rows]]
        is_level = ((costs[near] == own) & (distances > _DISTINCT)).any(axis=1)
        radii = np.clip(distances[:, -1], *_RADII)
        leads = (np.median(costs[near[unbeaten]], axis=1) - own[unbeaten, 0]).tolist()
        self._tried[rows[open_rows[unbeaten]]] = True
        return [
            Candidate(
                points[row].copy(), float(costs[row]), float(radius), bool(level), on_face, lead
            )
            for row, radius, level, lead in zip(
                open_rows[unbeaten], radii[unbeaten], is_level[unbeaten], leads, strict=True
            )
        ]

    def sightings_of(self, optima: Floats) -> Ints:
        """How many times over the sample has shown each: a neighbourhood of points is once."""
        sinks, radii, sizes = self._sinks
        distances, nearest = spatial.KDTree(optima).query(sinks)
        points = np.bincount(nearest, sizes * (distances < 2 * radii), minlength=len(optima))
        return (points // self._neighbours).astype(int)

    def nearest_better(self, x: Floats, cost: float, count: int) -> Floats:
        better = self.points[self.costs < cost]
        return better[np.argsort(((better - x) ** 2).sum(axis=1))[:count]]


def _catchments(downhill: Ints) -> Ints:
    """For each row, how many rows lead to it and no further. Each names its lowest neighbour."""
    while ((farther := downhill[downhill]) != downhill).any():
        downhill = farther
    return np.bincount(downhill, minlength=len(downhill))
