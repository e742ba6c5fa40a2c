"""What the k-means kernels compute, in plain NumPy. It stands in for them until they are compiled.

The two round differently. So where a point is as near to one centre as to another, this does not
guess the kernels' choice: it raises `CloseCall`, and the kernels decide.
"""

import numpy as np
from scipy.spatial.distance import cdist

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.assignment import MAX_ITERATIONS

# If two distances differ by less than this share of the largest coordinate, rounding may decide
# which is less. It is hundreds of roundings, since the kernels update a sum and never redo it.
CLOSE_CALL = 1e-13


class CloseCall(ArithmeticError):
    """Rounding could decide a label."""


def textbook_kmeans(points: Floats, draws: Floats) -> Ints:
    """Labels, no cluster empty, for as many clusters as there are draws or distinct points."""
    return textbook_lloyd(points, points[textbook_seeds(points, draws)])


def textbook_seeds(points: Floats, draws: Floats) -> list[int]:
    """The indices of the k-means++ seeds, by the rule in `seeding`."""
    seeds, weights = [int(draws[0] * len(points))], np.full(len(points), np.inf)
    for draw in draws[1:]:
        latest = points[seeds[-1], None]
        weights = np.minimum(weights, cdist(latest, points, "sqeuclidean")[0])
        running = weights.cumsum()
        if running[-1] == 0:
            break
        if running[-1] == np.inf:  # the squares overflow
            raise CloseCall
        seeds.append(int(running.searchsorted(draw * running[-1], side="right")))
    return seeds


def textbook_lloyd(points: Floats, start: Floats) -> Ints:
    """Lloyd's iterations from the centres `start`, until no label changes."""
    tolerance = CLOSE_CALL * abs(points).max()
    centres, labels = start, _nearest(points, start, tolerance)
    for _ in range(MAX_ITERATIONS):
        centres = _means(points, labels, centres, tolerance)
        before, labels = labels, _nearest(points, centres, tolerance)
        if (labels == before).all():
            break
    return (np.bincount(labels) > 0).cumsum()[labels] - 1  # closes up the empty clusters' numbers


def _nearest(points: Floats, centres: Floats, tolerance: float) -> Ints:
    distances = cdist(centres, points)
    is_nearest = distances <= distances.min(axis=0) + tolerance
    if np.count_nonzero(is_nearest) != len(points):
        raise CloseCall
    return is_nearest.argmax(axis=0)


def _means(points: Floats, labels: Ints, centres: Floats, tolerance: float) -> Floats:
    k = len(centres)
    sizes = np.bincount(labels, minlength=k)
    if not sizes.all():
        labels = _with_empty_clusters_filled(points, labels, centres, tolerance)
        sizes = np.bincount(labels, minlength=k)
    means, is_used = centres.copy(), sizes > 0
    for axis in range(points.shape[1]):
        np.divide(np.bincount(labels, points[:, axis], k), sizes, out=means[:, axis], where=is_used)
    return means


def _with_empty_clusters_filled(
    points: Floats, labels: Ints, centres: Floats, tolerance: float
) -> Ints:
    """Lend each empty cluster the point farthest from its centre, as scikit-learn does."""
    labels, distances = labels.copy(), np.linalg.norm(points - centres[labels], axis=1)
    for cluster in np.flatnonzero(np.bincount(labels, minlength=len(centres)) == 0):
        point = distances.argmax()
        rivals = points[distances >= distances[point] - tolerance]
        if (rivals != points[point]).any():  # of exact copies, both sides take the first
            raise CloseCall
        labels[point], distances[point] = cluster, 0
    return labels
