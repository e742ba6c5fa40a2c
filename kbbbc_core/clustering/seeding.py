"""Plain k-means++ seeding (Arthur and Vassilvitskii, 2007).

Seed j is the first point at which the running sum of weights, in the points' own order, passes
draws[j] times their total. That rule is what makes a seed give the same run in every release and
in scikit-learn: tune around it, never change it.
"""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.geometry import bounding_boxes, squared_distance, squared_gap
from kbbbc_core.compiled import inlined, kernel

_SHELF = 32  # blocks whose weights are also summed together, to shorten the draw


@kernel
def choose_seeds(points: Floats, starts: Ints, draws: Floats) -> tuple[Ints, Ints]:
    """The seeds' indices and each point's nearest seed; fewer seeds if distinct points run out.

    `starts` cuts the points into blocks. It changes the speed alone: tight blocks are skipped.
    """
    n, d = points.shape
    blocks = len(starts) - 1
    low, high = bounding_boxes(points, starts)
    weights, labels = np.full(n, np.inf), np.zeros(n, np.int64)
    heaviest, block_sums = np.full(blocks, np.inf), np.zeros(blocks)
    shelf_sums = np.zeros((blocks + _SHELF - 1) // _SHELF)
    gaps = np.empty(blocks)
    seeds = np.empty(len(draws), np.int64)

    for cluster in range(len(draws)):
        if cluster == 0:
            seed = int(draws[0] * n)
        else:
            total = _total(shelf_sums, 0, len(shelf_sums))
            if total == 0:
                return seeds[:cluster], labels
            shelf, rest = _passing(shelf_sums, 0, len(shelf_sums), draws[cluster] * total)
            block, rest = _passing(
                block_sums, shelf * _SHELF, min((shelf + 1) * _SHELF, blocks), rest
            )
            seed, rest = _passing(weights, starts[block], starts[block + 1], rest)
        seeds[cluster] = seed

        for block in range(blocks):
            gaps[block] = -heaviest[block]
        for axis in range(d):
            x = points[seed, axis]
            for block in range(blocks):
                gaps[block] += squared_gap(x, low[axis, block], high[axis, block])

        for shelf in range(len(shelf_sums)):
            first, last = shelf * _SHELF, min((shelf + 1) * _SHELF, blocks)
            if not _any_negative(gaps, first, last):
                continue
            for block in range(first, last):
                if gaps[block] >= 0:
                    continue
                most, block_sum = 0.0, 0.0
                for point in range(starts[block], starts[block + 1]):
                    at = np.uint64(point)
                    distance = squared_distance(points, point, points, seed)
                    labels[at] = cluster if distance < weights[at] else labels[at]
                    weight = min(distance, weights[at])
                    weights[at] = weight
                    most = max(most, weight)
                    block_sum += weight
                heaviest[block], block_sums[block] = most, block_sum
            shelf_sums[shelf] = _total(block_sums, first, last)
    return seeds, labels


@inlined
def _passing(weights: Floats, first: int, last: int, target: float) -> tuple[int, float]:
    """Where the running sum passes the target, and what is left of the target there."""
    chosen = first
    for index in range(first, last):
        weight = weights[np.uint64(index)]
        if weight > 0:  # rounding may overshoot the end: never settle on a weight of zero
            chosen = index
            if target < weight:
                return chosen, target
            target -= weight
    return chosen, np.inf


@inlined
def _total(values: Floats, first: int, last: int) -> float:
    total = 0.0
    for index in range(first, last):
        total += values[np.uint64(index)]
    return total


@inlined
def _any_negative(values: Floats, first: int, last: int) -> bool:
    count = 0
    for index in range(first, last):
        count += values[np.uint64(index)] < 0
    return count > 0
