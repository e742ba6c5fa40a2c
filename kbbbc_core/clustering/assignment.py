"""Keep every point with its nearest centre while the centres move, at little cost.

The points are stored cell by cell, a cell being a cluster of the start. Each cell lists the centres
near its box and knows how far off all others were. It is revisited only when a listed centre has
moved, or when the others may have come within reach. The result is that of comparing every point
with every centre.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.geometry import (
    bounding_boxes,
    group_by_label,
    rows,
    squared_distance,
    squared_gap,
)
from kbbbc_core.compiled import kernel

MAX_ITERATIONS = 200
_LONGEST_LIST = 192  # a cell with more centres near it looks for them afresh at each visit
_ROUNDING = 1 + 1e-9  # bounds are widened by this, so that rounding never hides a centre


class Cells(NamedTuple):
    order: Ints  # where each stored point stands in the caller's array
    points: Floats
    labels: Ints
    distances: Floats  # squared, to the point's own centre
    starts: Ints
    low: Floats
    high: Floats
    radius: Floats  # the longest distance from a point of the cell to its own centre
    near: NDArray[np.int32]
    near_count: Ints  # -1 while the cell has no list
    clearance: Floats  # no unlisted centre is nearer to the box than this


@kernel
def make_cells(points: Floats, centres: Floats, labels: Ints) -> Cells:
    """`labels` must give each point's nearest centre."""
    n, k = len(points), len(centres)
    order, starts = group_by_label(labels, k)
    stored = rows(points, order)
    own, distances = np.empty(n, np.int64), np.empty(n)
    for cell in range(k):
        for point in range(starts[cell], starts[cell + 1]):
            own[point] = cell
            distances[point] = squared_distance(stored, point, centres, cell)
    low, high = bounding_boxes(stored, starts)
    near = np.empty((k, min(k, _LONGEST_LIST)), np.int32)
    near_count = np.empty(k, np.int64)
    for cell in range(k):
        near_count[cell] = -1
    return Cells(
        order, stored, own, distances, starts, low, high, np.zeros(k), near, near_count, np.zeros(k)
    )


@kernel
def reassign(cells: Cells, centres: Floats, shifts: Floats, switched: Ints, left: Ints) -> int:
    """Follow centres that moved by `shifts`, and count the points that change cluster.

    Those points are written to `switched`, and the clusters they came from to `left`.
    """
    _, points, labels, distances, starts, low, high, radius, near, near_count, clearance = cells
    k, d = centres.shape
    by_axis, gaps = np.empty((d, k)), np.empty(k)
    largest_shift = 0.0
    for centre in range(k):
        largest_shift = max(largest_shift, shifts[centre])
        for axis in range(d):
            by_axis[axis, centre] = centres[centre, axis]
    listed, rivals = np.empty(k, np.int64), np.empty(k, np.int64)
    changes = 0

    for cell in range(k):
        first, last = starts[cell], starts[cell + 1]
        clearance[cell] -= largest_shift
        count = near_count[cell]
        disturbed = count < 0 or clearance[cell] <= radius[cell]
        for slot in range(count):
            listed[slot] = near[cell, slot]
            disturbed |= shifts[np.uint64(listed[slot])] > 0
        if not disturbed or first == last:
            continue

        farthest = 0.0
        for point in range(first, last):
            at = np.uint64(point)
            distances[at] = squared_distance(points, point, centres, labels[at])
            farthest = max(farthest, distances[at])
        farthest *= _ROUNDING
        radius[cell] = np.sqrt(farthest)

        if count < 0 or clearance[cell] <= radius[cell]:
            for centre in range(k):
                gaps[centre] = 0.0
            for axis in range(d):
                lowest, highest = low[axis, cell], high[axis, cell]
                for centre in range(k):
                    gaps[centre] += squared_gap(by_axis[axis, centre], lowest, highest)
            limit = (radius[cell] + min(2 * largest_shift, 2 * radius[cell])) ** 2
            count, clearance[cell] = _within(gaps, limit, listed)
            near_count[cell] = count if count <= near.shape[1] else -1
            for slot in range(near_count[cell]):
                near[cell, slot] = listed[slot]

        # Rivals that moved come first: only they can win a point whose own centre stood still.
        moved_count, rival_count = 0, 0
        for slot in range(count):
            centre, gap = listed[slot], 0.0
            for axis in range(d):
                gap += squared_gap(centres[centre, axis], low[axis, cell], high[axis, cell])
            if gap <= farthest:
                rivals[rival_count] = centre
                if shifts[centre] > 0:
                    rivals[rival_count], rivals[moved_count] = rivals[moved_count], centre
                    moved_count += 1
                rival_count += 1
        if rival_count == 1 or moved_count == 0:
            continue

        for point in range(first, last):
            at = np.uint64(point)
            own = best = labels[at]
            least = distances[at]
            for slot in range(rival_count if shifts[np.uint64(own)] > 0 else moved_count):
                centre = rivals[slot]
                distance = squared_distance(points, point, centres, centre)
                wins = (distance < least) | ((distance == least) & (centre < best))
                best = centre if wins else best
                least = min(least, distance)
            if best != own:
                labels[at], distances[at] = best, least
                switched[changes], left[changes] = point, own
                changes += 1
    return changes


@kernel
def _within(gaps: Floats, limit: float, listed: Ints) -> tuple[int, float]:
    """List the centres whose squared gap is within the limit; give the least gap of the rest."""
    count, beyond = 0, np.inf
    for centre in range(len(gaps)):
        if gaps[centre] <= limit:
            listed[count] = centre
            count += 1
        elif gaps[centre] < beyond:
            beyond = gaps[centre]
    return count, np.sqrt(beyond)


@kernel
def final_labels(cells: Cells) -> Ints:
    """The labels in the caller's order, renumbered so that no cluster is empty."""
    k = len(cells.radius)
    names = np.zeros(k, np.int64)
    for label in cells.labels:
        names[label] = 1
    used = 0
    for cluster in range(k):
        names[cluster], used = used, used + names[cluster]
    labels = np.empty(len(cells.labels), np.int64)
    for point, label in enumerate(cells.labels):
        labels[cells.order[point]] = names[label]
    return labels
