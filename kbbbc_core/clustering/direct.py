"""k-means for a small population in one or two variables, with next to nothing to set up.

It rounds differently from the general kernels. So it gives up, and leaves the generation to them,
where rounding could decide a label. It does the same in rare cases, such as an empty cluster.
"""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.assignment import MAX_ITERATIONS
from kbbbc_core.clustering.lanes import (
    WIDTH,
    Lanes,
    add_squared_difference,
    bits_less,
    greater,
    greatest,
    lesser,
    load,
    lowest_bit,
    minus,
    spread,
    store,
    times,
    total,
    where_less,
)
from kbbbc_core.clustering.seeding import passing
from kbbbc_core.clustering.textbook import CLOSE_CALL
from kbbbc_core.clustering.tiles import groups_of
from kbbbc_core.compiled import inlined, kernel

_MOST_CLUSTERS = 40  # pruning by boxes wins from here on. At most 63: a set of centres is an int64
_MOST_POINTS = 1_000  # and islands do from here on
_FAR = 1e150  # a squared distance that stands for no rival, and can still be squared
_ALL_LANES = 2**WIDTH - 1
# In radii, the radius being the longest distance from a point to its seed. While no centre has
# moved farther than the first, one whose seed lay beyond the second cannot win a seed's points.
_MOST_DRIFT, _RIVALS_WITHIN = 1.4, 5


def suits_direct(population: int, k: int, d: int) -> bool:
    return d <= 2 and k <= _MOST_CLUSTERS and population <= _MOST_POINTS


@kernel
def direct_kmeans(points: Floats, draws: Floats) -> Ints:
    """Labels for as many clusters as there are draws; no labels if it gives up."""
    n, k, tiles = len(points), len(draws), groups_of(len(points))
    slots, labels = np.zeros((5, tiles * WIDTH)), np.empty(n, np.int64)
    x, y, owners, size = slots[0], slots[1], slots[2], 0.0
    for slot in range(tiles * WIDTH):
        point = np.uint64(min(slot, n - 1))  # the last tile repeats the last point
        x[slot], y[slot] = points[point, 0], points[point, 1] if points.shape[1] == 2 else 0.0
        size = max(size, max(abs(x[slot]), abs(y[slot])))
    seeds, sums = np.zeros((k, 2)), np.zeros((k, 3))  # sums of x, of y, and of 1
    squared_radius = _seed(slots, n, draws, seeds)
    if not (100 * CLOSE_CALL * size) ** 2 < squared_radius < np.sqrt(_FAR):
        return labels[:0]

    near, rivals = np.zeros(k, np.int64), np.zeros(tiles, np.int64)  # of each seed, and each tile
    for a in range(k):
        for b in range(k):
            gap = (seeds[a, 0] - seeds[b, 0]) ** 2 + (seeds[a, 1] - seeds[b, 1]) ** 2
            near[a] |= np.int64(gap <= _RIVALS_WITHIN**2 * squared_radius) << b
    for slot in range(n):
        labels[slot] = label = int(owners[slot])
        rivals[np.uint64(slot // WIDTH)] |= near[np.uint64(label)]
        _tally(sums, label, x[slot], y[slot], 1)

    centres, tolerance, moved = seeds.copy(), spread((2 * CLOSE_CALL * size) ** 2), -1
    for iteration in range(MAX_ITERATIONS):  # the first only checks the seeds for close calls
        clear, will_move = _ALL_LANES, -1 if iteration == 0 else 0
        for tile in range(tiles):
            if not rivals[tile] & moved:
                continue
            owner, best, second = _two_nearest(load(x, tile), load(y, tile), centres, rivals[tile])
            lead = minus(second, best)  # at most twice the second distance times its own lead
            clear &= bits_less(times(tolerance, second), times(lead, lead))
            before = load(owners, tile)
            store(owners, tile, owner)
            changed = bits_less(before, owner) | bits_less(owner, before)
            while changed:
                point = np.uint64(tile * WIDTH + lowest_bit(changed))
                changed &= changed - 1
                if point < n:
                    old, new = labels[point], int(owners[point])
                    _tally(sums, old, x[point], y[point], -1)
                    _tally(sums, new, x[point], y[point], 1)
                    labels[point], will_move = new, will_move | 1 << old | 1 << new
        if clear != _ALL_LANES:
            break
        if not (moved := will_move):
            return labels
        for c in range(k):
            centres[c, 0], centres[c, 1] = sums[c, 0] / sums[c, 2], sums[c, 1] / sums[c, 2]
            drift = (centres[c, 0] - seeds[c, 0]) ** 2 + (centres[c, 1] - seeds[c, 1]) ** 2
            if sums[c, 2] == 0 or drift > _MOST_DRIFT**2 * squared_radius:
                return labels[:0]
    return labels[:0]


@inlined
def _seed(slots: Floats, n: int, draws: Floats, seeds: Floats) -> float:
    """k-means++ by the rule in `seeding`: fills in the seeds and the owners.

    Returns the squared radius; 0 if distinct points run out, or if the squares overflow.
    """
    x, y, owners, weights, tile_weights = slots[0], slots[1], slots[2], slots[3], slots[4]
    tiles, seed, heaviest = groups_of(n), int(draws[0] * n), spread(0.0)
    for point in range(n):
        weights[point] = np.inf  # padding keeps a weight of 0
    for cluster in range(len(draws)):
        seeds[cluster, 0], seeds[cluster, 1] = x[seed], y[seed]
        whole, name = 0.0, spread(float(cluster))
        for tile in range(tiles):
            distance = _distances(load(x, tile), load(y, tile), seeds, cluster)
            weight = load(weights, tile)
            if bits_less(distance, weight):
                store(owners, tile, where_less(distance, weight, name, load(owners, tile)))
                store(weights, tile, lesser(distance, weight))
                tile_weights[tile] = total(lesser(distance, weight))
            whole += tile_weights[tile]
        if not 0 < whole < np.inf:
            return 0.0
        if cluster + 1 < len(draws):
            tile, rest = passing(tile_weights, 0, tiles, draws[cluster + 1] * whole)
            seed, _ = passing(weights, tile * WIDTH, (tile + 1) * WIDTH, rest)
    for tile in range(tiles):
        heaviest = greater(heaviest, load(weights, tile))
    return greatest(heaviest)


@inlined
def _distances(x: Lanes, y: Lanes, centres: Floats, centre: int) -> Lanes:
    across = minus(x, spread(centres[np.uint64(centre), 0]))
    return add_squared_difference(times(across, across), y, spread(centres[np.uint64(centre), 1]))


@inlined
def _two_nearest(x: Lanes, y: Lanes, centres: Floats, rivals: int) -> tuple[Lanes, Lanes, Lanes]:
    """Each point's nearest rival, and its squared distances to that and to the next."""
    owner, best, second = spread(0.0), spread(np.inf), spread(_FAR)
    while rivals:
        centre = lowest_bit(rivals)
        rivals &= rivals - 1
        distance = _distances(x, y, centres, centre)
        owner = where_less(distance, best, spread(float(centre)), owner)
        second = lesser(greater(distance, best), second)
        best = lesser(distance, best)
    return owner, best, second


@inlined
def _tally(sums: Floats, cluster: int, x: float, y: float, sign: int) -> None:
    row = np.uint64(cluster)
    sums[row, 0] += sign * x
    sums[row, 1] += sign * y
    sums[row, 2] += sign
