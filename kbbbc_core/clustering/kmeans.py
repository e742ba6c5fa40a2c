"""Lloyd's k-means, exact: from the same start it gives scikit-learn's partition."""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.assignment import (
    MAX_ITERATIONS,
    Cells,
    final_labels,
    make_cells,
    reassign,
)
from kbbbc_core.compiled import inlined, kernel


@kernel
def lloyd(points: Floats, start: Floats, labels: Ints) -> Ints:
    """Refine `labels`, each point's nearest row of `start`, until no point changes cluster."""
    n, (k, d) = len(points), start.shape
    cells = make_cells(points, start, labels)
    stored, own = cells.points, cells.labels
    centres, shifts = start.copy(), np.zeros(k)
    sums, sizes = np.zeros((k, d)), np.zeros(k, np.int64)
    for point in range(n):
        _count(sums, sizes, own[point], stored, point, 1)
    switched, left = np.empty(n, np.int64), np.empty(n, np.int64)

    for _ in range(MAX_ITERATIONS):
        totals, members = _with_empty_clusters_filled(cells, sums, sizes)
        for cluster in range(k):
            shift = 0.0
            if members[cluster] > 0:
                for axis in range(d):
                    mean = totals[cluster, axis] / members[cluster]
                    shift += (mean - centres[cluster, axis]) ** 2
                    centres[cluster, axis] = mean
            shifts[cluster] = np.sqrt(shift)
        changes = reassign(cells, centres, shifts, switched, left)
        if changes == 0:
            break
        for change in range(changes):
            point = switched[change]
            _count(sums, sizes, left[change], stored, point, -1)
            _count(sums, sizes, own[point], stored, point, 1)
    return final_labels(cells)


@inlined
def _count(sums: Floats, sizes: Ints, cluster: int, points: Floats, point: int, sign: int) -> None:
    sizes[cluster] += sign
    for axis in range(points.shape[1]):
        sums[cluster, axis] += sign * points[point, axis]


@kernel
def _with_empty_clusters_filled(cells: Cells, sums: Floats, sizes: Ints) -> tuple[Floats, Ints]:
    """Lend each empty cluster the point farthest from its centre, as scikit-learn does."""
    empty = 0
    for size in sizes:
        empty += size == 0
    if empty == 0:
        return sums, sizes
    totals, members, distances = sums.copy(), sizes.copy(), cells.distances.copy()
    for cluster in range(len(sizes)):
        if sizes[cluster] > 0:
            continue
        point = 0
        for other in range(len(distances)):
            if distances[other] > distances[point]:
                point = other
        if distances[point] > 0:
            distances[point] = 0.0
            _count(totals, members, cells.labels[point], cells.points, point, -1)
            members[cluster] = 1
            for axis in range(sums.shape[1]):
                totals[cluster, axis] = cells.points[point, axis]
    return totals, members
