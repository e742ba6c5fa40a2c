"""The crunch: each cluster becomes its centre of mass and its elites."""

import numpy as np

from kbbbc_core.algorithm.generation import Survivors
from kbbbc_core.algorithm.settings import Settings
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.geometry import count_clusters
from kbbbc_core.compiled import kernel
from kbbbc_core.fallback import SMALL_STEPS, with_fallback
from kbbbc_core.problems import Problem

_RANGE_OVER_FLOOR = 100  # see _weighted_means


def crunch(
    problem: Problem, settings: Settings, points: Floats, values: Floats, labels: Ints
) -> tuple[Survivors, Ints]:
    """Reduce each cluster to its centre of mass and its elites. Also return the elites' rows."""
    ranks = settings.elites if settings.elitist else 1
    costs = problem.cost(values)
    if problem.constraints:
        costs = _with_violations(problem, points, costs, labels)
    chosen, clusters = best_of_each(costs, labels, ranks)
    elites = points.take(chosen, axis=0)
    centres = elites[:clusters]  # Eq. 2
    if settings.crunch == "weighted":
        centres = _weighted_means(problem, points, values, labels, fallback=centres)
    return Survivors(centres, elites, values.take(chosen)), chosen


def _with_violations(problem: Problem, points: Floats, costs: Floats, labels: Ints) -> Floats:
    """Rank a cluster with no feasible point by violation, which leads it to the feasible region."""
    is_lost = (np.bincount(labels, costs < np.inf) == 0)[labels]
    costs[is_lost] = problem.violation(points[is_lost])
    return costs


def _best_of_each_in_numpy(costs: Floats, labels: Ints, ranks: int) -> tuple[Ints, int]:
    order, sizes = np.lexsort((costs, labels)), np.bincount(labels)
    firsts = sizes.cumsum() - sizes
    return np.concatenate([order[firsts[sizes > r] + r] for r in range(ranks)]), len(sizes)


@with_fallback(
    _best_of_each_in_numpy, is_small=lambda costs, labels, ranks: len(costs) * ranks <= SMALL_STEPS
)
@kernel
def best_of_each(costs: Floats, labels: Ints, ranks: int) -> tuple[Ints, int]:
    """Every cluster's best point, then every second best, and so on; and the count of clusters."""
    clusters = count_clusters(labels)
    chosen, count = np.empty(min(len(costs), clusters * ranks), np.int64), 0
    taken, best = np.zeros(len(costs), np.int64), np.empty(clusters, np.int64)
    for _ in range(ranks):
        for cluster in range(clusters):
            best[cluster] = -1
        for point, label in enumerate(labels):
            if not taken[point] and (best[label] < 0 or costs[point] < costs[best[label]]):
                best[label] = point
        for winner in best:
            if winner >= 0:
                chosen[count], taken[winner] = winner, 1
                count += 1
    return chosen[:count], clusters


def _weighted_means(
    problem: Problem, points: Floats, values: Floats, labels: Ints, fallback: Floats
) -> Floats:
    """The original BBBC crunch: weights 1/f when minimising, f when maximising.

    That needs positive values. In a cluster with others, the values are raised until the least is
    a hundredth of their range. A cluster with no finite value keeps its best point.
    """
    usable = np.isfinite(values)
    points, values, labels = points[usable], values[usable], labels[usable]
    clusters, scales = len(fallback), problem.scales
    points, fallback = scales.transformed(points), scales.transformed(fallback)
    if scales.periodic.any():  # a cluster may wrap around the end of a period
        points = fallback[labels] + scales.shortest(points - fallback[labels])
    least, most = np.full(clusters, np.inf), np.full(clusters, -np.inf)
    np.minimum.at(least, labels, values)
    np.maximum.at(most, labels, values)
    low, high = least[labels], most[labels]
    floor = np.where(low > 0, low, np.where(high > low, (high - low) / _RANGE_OVER_FLOOR, 1.0))
    raised = values - low + floor
    # Scaled to at most 1 in each cluster, so that no weight overflows.
    weights = raised / (high - low + floor) if problem.maximize else floor / raised
    totals = np.bincount(labels, weights, clusters)[:, None]
    sums = np.column_stack([np.bincount(labels, weights * x, clusters) for x in points.T])
    means = np.divide(sums, totals, out=fallback.copy(), where=totals > 0)
    return scales.restored(np.clip(means, *scales.walls))
