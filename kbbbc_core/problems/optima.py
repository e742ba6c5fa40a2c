"""A problem's true optima, and the radius within which each counts as detected."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.caching import cached_property
from kbbbc_core.lazy import spatial
from kbbbc_core.problems.scales import Scales

_FEW_POINTS = 10  # a k-d tree has so many in one leaf


def nearest_in(tree: spatial.KDTree, points: Floats) -> tuple[Ints, Floats]:
    """Each point's nearest row of the tree's data, and the distance to it."""
    if tree.n > _FEW_POINTS:
        distances, rows = tree.query(points)
        return rows, distances
    # Such a tree rules out no row, and a table of all distances is several times quicker.
    squares = spatial.distance.cdist(tree.data, points, "sqeuclidean")
    return squares.argmin(axis=0), np.sqrt(squares.min(axis=0))


@dataclass(frozen=True, eq=False)
class TrueOptima:
    """A problem's known optima, best first.

    Attributes:
        x: Their positions, a row each.
        fun: Their values.
        on_boundary: Whether each lies on a face of the box.
        radius: A solution this close detects it: at most a quarter of the way to the next one.
        scales: The problem's, unless they are plain. Distances are then in box widths.
    """

    x: Floats
    fun: Floats
    on_boundary: Bools
    radius: Floats
    scales: Scales | None = field(default=None, repr=False, kw_only=True)

    @classmethod
    def within(
        cls, x: Floats, fun: Floats, lower: Floats, upper: Floats, *, scales: Scales | None = None
    ) -> Self:
        """Work out the radii and the boundary flags of optima in the box from lower to upper."""
        embedding, on_face = scales.embedded(x) if scales else x, (x == lower) | (x == upper)
        spacing = spatial.KDTree(embedding).query(embedding, k=2)[0][:, 1]
        # A lone optimum has no neighbour, so half the box's diagonal is used.
        spacing[np.isinf(spacing)] = (
            np.linalg.norm(np.ones(len(lower)) if scales else upper - lower) / 2
        )
        on_face = on_face & ~(scales.periodic | scales.fixed) if scales else on_face
        return cls(x, fun, on_face.any(axis=1), spacing / 4, scales=scales)

    def __len__(self) -> int:
        return len(self.x)

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """Each point's nearest optimum, and the distance to it."""
        return nearest_in(self._tree, self._embedded(points))

    @cached_property
    def _tree(self) -> spatial.KDTree:
        return spatial.KDTree(self._embedded(self.x))

    def _embedded(self, points: Floats) -> Floats:
        return self.scales.embedded(points) if self.scales else points
