"""Cluster colours that stay steady, though k-means numbers its clusters afresh each generation."""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.geometry import squared_distance
from kbbbc_core.compiled import kernel
from kbbbc_core.plots.theme import CLUSTER_COLOURS

_NEIGHBOURS = 4


def steady_colours(centroids: Floats, before: Floats, colours_before: Ints) -> Ints:
    """Give each cluster the colour of a cluster that stood near it, unless a neighbour has it.

    While the palette lasts, no two clusters share a colour.
    """
    k, palette = len(centroids), len(CLUSTER_COLOURS)
    neighbours, _ = _nearest(centroids, centroids, k if k <= palette else _NEIGHBOURS + 1)
    forebears, distances = _nearest(centroids, before, min(_NEIGHBOURS, len(before)))
    order = np.argsort(distances, kind="stable")  # the closest matches choose first
    return _choose(order, colours_before[forebears], neighbours, palette)


def distinct_colours(points: Floats) -> Ints:
    """Colours for things with no past, such that neighbours differ."""
    return steady_colours(points, points[:0].copy(), np.empty(0, np.int64))


@kernel
def _nearest(points: Floats, others: Floats, count: int) -> tuple[Ints, Floats]:
    """Each point's `count` nearest others, and its squared distance to the first."""
    nearest, closest = np.zeros((len(points), count), np.int64), np.zeros(len(points))
    least = np.empty(count)
    for point in range(len(points) if count else 0):
        for slot in range(count):
            least[slot] = np.inf
        limit = np.inf
        for other in range(len(others)):
            distance = squared_distance(points, point, others, other)
            if distance < limit:
                slot = count - 1
                while slot > 0 and least[slot - 1] > distance:
                    least[slot], nearest[point, slot] = least[slot - 1], nearest[point, slot - 1]
                    slot -= 1
                least[slot], nearest[point, slot] = distance, other
                limit = least[count - 1]
        closest[point] = least[0]
    return nearest, closest


@kernel
def _choose(order: Ints, wishes: Ints, neighbours: Ints, palette: int) -> Ints:
    colours, barred = np.zeros(len(order), np.int64), np.zeros(len(order), np.int64)
    taken = np.zeros(len(order), np.int64)  # like `barred`, a set of colours as bits
    for cluster in order:
        for neighbour in neighbours[cluster]:
            barred[cluster] |= taken[neighbour]
        colour = cluster % palette
        for choice in range(wishes.shape[1] + palette):
            colour = wishes[cluster, choice] if choice < wishes.shape[1] else (colour + 1) % palette
            if not barred[cluster] >> colour & 1:
                break
        colours[cluster], taken[cluster] = colour, 1 << colour
        for neighbour in neighbours[cluster]:
            barred[neighbour] |= taken[cluster]
    return colours
