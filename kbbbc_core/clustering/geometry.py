"""Distances to points and to boxes. A box around a block of points lets a kernel skip the block."""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.compiled import inlined, kernel


@inlined
def squared_distance(a: Floats, i: int, b: Floats, j: int) -> float:
    # Unsigned indices spare Numba's test for negative ones.
    row_a, row_b = np.uint64(i), np.uint64(j)
    d = a.shape[1]
    if d == 1:
        return (a[row_a, 0] - b[row_b, 0]) ** 2
    if d == 2:
        return (a[row_a, 0] - b[row_b, 0]) ** 2 + (a[row_a, 1] - b[row_b, 1]) ** 2
    total = 0.0
    for axis in range(d):
        total += (a[row_a, axis] - b[row_b, axis]) ** 2
    return total


@inlined
def squared_gap(x: float, low: float, high: float) -> float:
    """The squared distance from x to the interval [low, high]."""
    gap = x - min(max(x, low), high)
    return gap * gap


@kernel
def bounding_boxes(points: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """The corners, each of shape (d, blocks), of the blocks points[starts[b]:starts[b + 1]]."""
    d, blocks = points.shape[1], len(starts) - 1
    low, high = np.empty((d, blocks)), np.empty((d, blocks))
    for block in range(blocks):
        for axis in range(d):
            least, most = np.inf, -np.inf
            for point in range(starts[block], starts[block + 1]):
                x = points[np.uint64(point), axis]
                least, most = min(least, x), max(most, x)
            low[axis, block], high[axis, block] = least, most
    return low, high


@kernel
def group_by_label(labels: Ints, count: int) -> tuple[Ints, Ints]:
    """A stable counting sort: the members of cluster c are order[starts[c]:starts[c + 1]]."""
    starts = np.zeros(count + 1, np.int64)
    for label in labels:
        starts[label + 1] += 1
    for cluster in range(count):
        starts[cluster + 1] += starts[cluster]
    free = starts.copy()
    order = np.empty(len(labels), np.int64)
    for point, label in enumerate(labels):
        order[free[label]] = point
        free[label] += 1
    return order, starts


@kernel
def rows(points: Floats, chosen: Ints) -> Floats:
    """points[chosen], which compiles seconds sooner as a loop."""
    picked = np.empty((len(chosen), points.shape[1]))
    for row, point in enumerate(chosen):
        for axis in range(points.shape[1]):
            picked[row, axis] = points[point, axis]
    return picked
