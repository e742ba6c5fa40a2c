"""What becomes of the points that a clustering leaves as noise, and of clusters beyond n.

Dropping all noise could lose the best point, or leave no centre at all. Joining it to the nearest
cluster would lose a valley that only a few points have reached. So the noise is searched for local
minima of the population, as in topographical global optimisation, and only the rest is dropped.
"""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.own import NOISE, numbered_from_zero
from kbbbc_core.lazy import spatial
from kbbbc_core.problems import Problem

NEIGHBOURS = 10


def settled_labels(problem: Problem, points: Floats, values: Floats, given: Ints, n: int) -> Ints:
    """The clusters that are crunched: from 1 to n of them, and the best point is in one.

    A noise point that beats its nearest neighbours becomes a cluster of its own. The bang has only
    n points to share out, so the clusters beyond the n best become noise.
    """
    labels, noise = given.copy(), np.flatnonzero(given == NOISE)
    if len(noise) == 0 and given.max() < n:
        return labels
    costs = problem.cost(values)
    if problem.constraints and not (costs < np.inf).any():
        costs = problem.violation(points)
    best_first = np.argsort(costs, kind="stable")
    ranks = np.argsort(best_first)
    noise = noise[(costs[noise] < np.inf) | (ranks[noise] == 0)]
    embedding = problem.scales.embedded(points)
    nearest = range(1, min(NEIGHBOURS + 1, len(points)) + 1)  # the first is the point itself
    neighbours = spatial.KDTree(embedding).query(embedding[noise], list(nearest))[1]
    lone = noise[ranks[noise] <= ranks[neighbours].min(axis=1)]
    labels[lone] = given.max() + 1 + np.arange(len(lone))

    in_order = labels[best_first]
    clusters, first_seen = np.unique(in_order[in_order != NOISE], return_index=True)
    labels[np.isin(labels, clusters[np.argsort(first_seen)[n:]])] = NOISE
    return numbered_from_zero(labels)
