"""k-means in plain NumPy, one iteration at a time; and k-medoids by the same alternation.

It is the fallback of the k-means kernels. It also shows the player the inside of a clustering, of
which the kernels keep only the end.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.assignment import MAX_ITERATIONS
from kbbbc_core.clustering.costs import CLEARLY_LESS
from kbbbc_core.lazy import spatial

# Two distances are tied if they differ by less than this share of the largest coordinate. That is
# hundreds of roundings, because the kernels update each cluster's sum and never compute it afresh.
_TIE = 1e-13


@dataclass(frozen=True, eq=False)
class Stage:
    """The centres at one moment, with each point assigned to its nearest.

    Attributes:
        centres: A row for each seed, in the order drawn: a mean, or a medoid.
        labels: Each point's row of `centres`.
        cost: The points' summed distance to their centres; squared, if those are means.
        has_tie: Whether rounding may have decided a label, so that the kernels could differ.
    """

    centres: Floats
    labels: Ints
    cost: float
    has_tie: bool


@dataclass(frozen=True, eq=False)
class Trace:
    """A clustering from its seeds to its end.

    Attributes:
        points: What is clustered.
        seeds: The rows of `points` that k-means++ drew, in order.
        stages: The first has the seeds as centres; each other follows one move.
    """

    points: Floats
    seeds: Ints
    stages: list[Stage]

    @property
    def labels(self) -> Ints:
        """Each point's final cluster, numbered as the back ends do: with no gaps."""
        return _without_gaps(self.stages[-1].labels)

    def chances(self, drawn: int) -> Floats:
        """Each point's chance to be the next seed, once so many are drawn."""
        weights = np.ones(len(self.points))
        if drawn:
            seeds = self.points[self.seeds[:drawn]]
            weights = spatial.distance.cdist(seeds, self.points, "sqeuclidean").min(axis=0)
        return weights / weights.sum()


def plain_kmeans(points: Floats, draws: Floats) -> Ints | None:
    """The labels that the kernels would give, or None if only they can tell.

    The two round differently, and one tie that is broken another way changes the rest of a run.
    """
    try:
        seeds = plain_seeds(points, draws)
    except OverflowError:
        return None
    for stage in alternation(points, points[seeds]):
        if stage.has_tie:
            return None
    return _without_gaps(stage.labels)


def plain_seeds(points: Floats, draws: Floats) -> Ints:
    """The indices of the k-means++ seeds, by the rule in `seeding`."""
    seeds, weights = [int(draws[0] * len(points))], np.full(len(points), np.inf)
    for draw in draws[1:]:
        latest = points[seeds[-1], None]
        weights = np.minimum(weights, spatial.distance.cdist(latest, points, "sqeuclidean")[0])
        running = weights.cumsum()
        if running[-1] == 0:  # every point coincides with a seed
            break
        if running[-1] == np.inf:
            raise OverflowError("the squared distances between the points overflow")
        seeds.append(int(running.searchsorted(draw * running[-1], side="right")))
    return np.array(seeds)


def alternation(points: Floats, centres: Floats, by_medoids: bool = False) -> Iterator[Stage]:
    """Assign the points and move the centres in turn (Lloyd), until no label changes."""
    tolerance = _TIE * abs(points).max()
    stage = assigned(points, centres, by_medoids, tolerance)
    yield stage
    for _ in range(MAX_ITERATIONS):
        before = stage
        if by_medoids:
            centres, had_tie = _medoids(points, before), False
        else:
            centres, had_tie = _means(points, before, tolerance)
        stage = assigned(points, centres, by_medoids, tolerance, before.labels)
        yield replace(stage, has_tie=True) if had_tie else stage
        if (stage.labels == before.labels).all():
            return


def assigned(
    points: Floats, centres: Floats, by_medoids: bool, tolerance: float = 0, old: Ints | None = None
) -> Stage:
    """Give each point to its nearest centre. In an exact tie, it keeps its `old` label."""
    distances = spatial.distance.cdist(centres, points)
    least = distances.min(axis=0)
    is_nearest = distances <= least + tolerance
    has_tie = np.count_nonzero(is_nearest) != len(points)
    labels = distances.argmin(axis=0) if has_tie else is_nearest.argmax(axis=0)  # this is quicker
    if has_tie and old is not None:
        labels = np.where(distances[old, np.arange(len(points))] == least, old, labels)
    return Stage(centres, labels, float(least.sum() if by_medoids else least @ least), has_tie)


def _means(points: Floats, stage: Stage, tolerance: float) -> tuple[Floats, bool]:
    """The clusters' means, and whether a tie decided which point an empty cluster took."""
    labels, k, has_tie = stage.labels, len(stage.centres), False
    sizes = np.bincount(labels, minlength=k)
    if not sizes.all():
        # As in scikit-learn, an empty cluster takes the point that is farthest from its centre.
        labels, distances = labels.copy(), np.linalg.norm(points - stage.centres[labels], axis=1)
        for cluster in np.flatnonzero(sizes == 0):
            point = distances.argmax()
            # Among exact copies of a point, the kernels also take the first.
            has_tie |= (points[distances >= distances[point] - tolerance] != points[point]).any()
            if distances[point] > 0:
                labels[point], distances[point] = cluster, 0
        sizes = np.bincount(labels, minlength=k)
    means, is_used = stage.centres.copy(), sizes > 0
    for axis in range(points.shape[1]):
        np.divide(np.bincount(labels, points[:, axis], k), sizes, out=means[:, axis], where=is_used)
    return means, has_tie


def _medoids(points: Floats, stage: Stage) -> Floats:
    medoids = stage.centres.copy()
    for cluster in np.unique(stage.labels):
        members = points[stage.labels == cluster]
        candidates = np.vstack([medoids[cluster], members])  # in a tie, the medoid stays
        costs = spatial.distance.cdist(candidates, members).sum(axis=1)
        medoids[cluster] = candidates[np.argmax(costs * CLEARLY_LESS <= costs.min())]
    return medoids


def _without_gaps(labels: Ints) -> Ints:
    """Renumber the clusters in order, leaving out the empty ones."""
    return (np.bincount(labels) > 0).cumsum()[labels] - 1
