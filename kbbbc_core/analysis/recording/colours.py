"""Cluster colours that stay steady, though k-means numbers its clusters afresh each generation."""

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.geometry import squared_distance
from kbbbc_core.compiled import inner_kernel, kernel
from kbbbc_core.fallback import SMALL_STEPS, interpreted, with_fallback
from kbbbc_core.lazy import spatial

_NEIGHBOURS = 4
_PALETTE = 8  # a colour is an index into `plots.theme.CLUSTER_COLOURS`, which has so many


def _steady_colours_in_numpy(centroids: Floats, before: Floats, colours_before: Ints) -> Ints:
    count = len(centroids) if len(centroids) <= _PALETTE else _NEIGHBOURS + 1
    neighbours = spatial.distance.cdist(centroids, centroids).argsort(kind="stable")[:, :count]
    distances = spatial.distance.cdist(centroids, before)
    forebears = distances.argsort(kind="stable")[:, :_NEIGHBOURS]
    order = distances.min(axis=1, initial=np.inf).argsort(kind="stable")
    # As lists, which Python reads several times faster than arrays.
    lists = (each.tolist() for each in (order, forebears, colours_before, neighbours))
    return interpreted(_choose)(*lists)


@with_fallback(
    _steady_colours_in_numpy, is_small=lambda centroids, *_: len(centroids) ** 2 <= SMALL_STEPS
)
@kernel
def steady_colours(centroids: Floats, before: Floats, colours_before: Ints) -> Ints:
    """Give each cluster the colour of a cluster that stood near it, unless a neighbour has it.

    While the palette lasts, no two clusters share a colour.
    """
    k = len(centroids)
    neighbours, _ = _nearest(centroids, centroids, k if k <= _PALETTE else _NEIGHBOURS + 1)
    forebears, distances = _nearest(centroids, before, min(_NEIGHBOURS, len(before)))
    order = np.empty(k, np.int64)  # the closest matches choose first; argsort is slow to compile
    for cluster in range(k):
        rank = 0
        for other in range(k):
            is_tied = (distances[other] == distances[cluster]) & (other < cluster)
            rank += (distances[other] < distances[cluster]) | is_tied
        order[rank] = cluster
    return _choose(order, forebears, colours_before, neighbours)


def distinct_colours(points: Floats) -> Ints:
    """Colours for things with no past, such that neighbours differ."""
    return steady_colours(points, points[:0].copy(), np.empty(0, np.int64))


@inner_kernel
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


@inner_kernel
def _choose(order: Ints, forebears: Ints, colours_before: Ints, neighbours: Ints) -> Ints:
    colours, barred = np.full(len(order), -1), np.zeros(len(order), np.int64)  # sets, as bits
    for cluster in order:
        shunned, wishes = barred[cluster], forebears[cluster]
        for neighbour in neighbours[cluster]:
            if colours[neighbour] >= 0:
                shunned |= 1 << colours[neighbour]
        colour = cluster % _PALETTE
        for choice in range(len(wishes) + _PALETTE):
            colour = (
                colours_before[wishes[choice]] if choice < len(wishes) else (colour + 1) % _PALETTE
            )
            if not shunned >> colour & 1:
                break
        colours[cluster] = colour
        for neighbour in neighbours[cluster]:
            barred[neighbour] |= 1 << colour
    return colours
