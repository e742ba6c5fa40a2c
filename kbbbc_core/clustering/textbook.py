"""What the k-means kernels compute, in plain NumPy. It stands in for them while they compile."""

import numpy as np
from scipy.spatial.distance import cdist

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.assignment import MAX_ITERATIONS


def textbook_kmeans(points: Floats, draws: Floats) -> Ints:
    """Labels, no cluster empty, for as many clusters as there are draws or distinct points."""
    return textbook_lloyd(points, points[textbook_seeds(points, draws)])


def textbook_seeds(points: Floats, draws: Floats) -> list[int]:
    seeds, weights = [int(draws[0] * len(points))], np.full(len(points), np.inf)
    for draw in draws[1:]:
        weights = np.minimum(weights, _squared_distances(points[seeds[-1:]], points)[0])
        running = weights.cumsum()
        if running[-1] == 0:
            break
        seeds.append(int(running.searchsorted(draw * running[-1], side="right")))
    return seeds


def textbook_lloyd(points: Floats, start: Floats) -> Ints:
    centres, labels = start, _squared_distances(points, start).argmin(axis=1)
    for _ in range(MAX_ITERATIONS):
        centres = _means(points, labels, centres)
        before, labels = labels, _squared_distances(points, centres).argmin(axis=1)
        if (labels == before).all():
            break
    return (np.bincount(labels) > 0).cumsum()[labels] - 1


def _means(points: Floats, labels: Ints, centres: Floats) -> Floats:
    k = len(centres)
    sizes = np.bincount(labels, minlength=k)
    if not sizes.all():  # lend each empty cluster the point farthest from its centre
        labels, distances = labels.copy(), ((points - centres[labels]) ** 2).sum(axis=1)
        for cluster in np.flatnonzero(sizes == 0):
            if distances[point := distances.argmax()] > 0:
                labels[point], distances[point] = cluster, 0
        sizes = np.bincount(labels, minlength=k)
    sums = np.column_stack([np.bincount(labels, x, k) for x in points.T])
    return np.divide(sums, sizes[:, None], out=centres.copy(), where=sizes[:, None] > 0)


def _squared_distances(a: Floats, b: Floats) -> Floats:
    return cdist(a, b, "sqeuclidean")
