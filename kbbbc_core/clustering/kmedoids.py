"""k-medoids by alternation (Park and Jun, 2009), for clustering inside the generation loop."""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.assignment import MAX_ITERATIONS, final_labels, make_cells, reassign
from kbbbc_core.clustering.geometry import group_by_label, squared_distance
from kbbbc_core.compiled import kernel

_CLEARLY_LESS = 1 - 1e-12  # two medians in 1-D tie exactly: rounding must not pick between them


@kernel
def alternate(points: Floats, start: Floats, labels: Ints) -> Ints:
    """Refine `labels`, each point's nearest row of `start`, until no medoid changes."""
    n, (k, d) = len(points), start.shape
    cells = make_cells(points, start, labels)
    medoids, shifts = start.copy(), np.zeros(k)
    stale = np.full(k, 1.0)
    switched, left = np.empty(n, np.int64), np.empty(n, np.int64)

    for _ in range(MAX_ITERATIONS):
        order, starts = group_by_label(cells.labels, k)
        for cluster in range(k):
            shifts[cluster] = 0.0
            if not stale[cluster]:
                continue
            stale[cluster] = 0.0
            members = order[starts[cluster] : starts[cluster + 1]]
            least, best = _summed_distance(cells.points, members, medoids, cluster), -1
            for member in members:
                cost = _summed_distance(cells.points, members, cells.points, member)
                if cost < least * _CLEARLY_LESS:
                    least, best = cost, member
            if best >= 0:
                shifts[cluster] = np.sqrt(squared_distance(cells.points, best, medoids, cluster))
                for axis in range(d):
                    medoids[cluster, axis] = cells.points[best, axis]
        changes = reassign(cells, medoids, shifts, switched, left)
        if changes == 0:
            break
        for change in range(changes):
            stale[left[change]] = stale[cells.labels[switched[change]]] = 1.0
    return final_labels(cells)


@kernel
def _summed_distance(points: Floats, members: Ints, candidates: Floats, candidate: int) -> float:
    total = 0.0
    for member in members:
        total += np.sqrt(squared_distance(points, member, candidates, candidate))
    return total
