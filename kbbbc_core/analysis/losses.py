"""Why a run ends without an optimum, read from the labels and the crunch that lost it.

An optimum's *valley* is all within its radius. Its *crowd* is the points that are nearer to it
than to any other optimum.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from kbbbc_core.algorithm import Generation, Run
from kbbbc_core.arrays import Bools, Ints
from kbbbc_core.clustering.own import NOISE
from kbbbc_core.errors import InputError
from kbbbc_core.problems import Problem, TrueOptima

_WHOLE = 0.75  # a crowd counts as split if less than this share of it is in the cluster


class Cause(StrEnum):
    """Why an optimum was lost, broadly."""

    FAILURE = "clustering failure"  # two crowds shared a cluster needlessly, or one was noise
    TOO_FEW_CLUSTERS = "too few clusters"  # two crowds shared a cluster, and none could be spared
    LEFT_BEHIND = "left behind by a wide bang"  # its centre moved off, with no clustering to blame
    NEVER_FOUND = "never found"


class Kind(StrEnum):
    """Why an optimum was lost, in detail. Each value is its name on screen.

    The kinds that are easiest to see in a picture come first.

    Provisional: it may still change.
    """

    MERGED = "two crowds merged"
    SPLIT = "a crowd split"
    OVERLAP = "crowds run together"
    NOISE = "taken for noise"
    TOO_FEW_CLUSTERS = "too few clusters"
    PULLED_AWAY = "centre pulled away"
    MOVED_OUT = "centre moved out"
    LEFT_EMPTY = "valley left empty"
    NOT_REACHED = "not reached"


_KINDS = {
    Cause.FAILURE: (Kind.MERGED, Kind.SPLIT, Kind.OVERLAP, Kind.NOISE),
    Cause.TOO_FEW_CLUSTERS: (Kind.TOO_FEW_CLUSTERS,),
    Cause.LEFT_BEHIND: (Kind.LEFT_EMPTY, Kind.MOVED_OUT, Kind.PULLED_AWAY),
    Cause.NEVER_FOUND: (Kind.NOT_REACHED,),
}


@dataclass(frozen=True)
class Loss:
    """An optimum with no centre in its valley at the end. Optima are rows of `problem.optima`.

    Attributes:
        optimum: The one that is lost.
        cause: Why, broadly.
        generation: From this one on its valley has no centre; None if it never had one.
        merged_cluster: The cluster that had its valley's best point and a better one of another
            crowd, if that is how it was lost.
        merged_with: That other crowd's optimum.
        split_optimum: In a clustering failure, an optimum whose crowd is in several clusters.
        split_clusters: Those clusters. If the merged one is among them, only the other that has
            most of the crowd.
        kind: The cause in more detail. Its values may still change.
    """

    optimum: int
    cause: Cause
    generation: int | None = None
    merged_cluster: int | None = None
    merged_with: int | None = None
    split_optimum: int | None = None
    split_clusters: tuple[int, ...] = ()
    kind: Kind = field(default=Kind.MERGED, kw_only=True)

    def __post_init__(self) -> None:
        if self.kind not in _KINDS[self.cause]:  # the default fits only a clustering failure
            object.__setattr__(self, "kind", _KINDS[self.cause][0])


def find_losses(run: Run, held: Bools) -> list[Loss]:
    """Explain each true optimum that has no centre in its valley at a run's end.

    Args:
        run: A run on a problem whose optima are known. It is replayed where one was lost.
        held: Whether each generation (a row) has a centre in each valley, as in `Recording.held`.

    Returns:
        The losses, earliest first, then the optima that were not reached.
    """
    lost_in, not_reached = defaultdict(list), []
    for optimum in np.flatnonzero(~held[-1]).tolist():
        rows = np.flatnonzero(held[:, optimum])
        if len(rows):
            lost_in[int(rows[-1]) + 2].append(optimum)
        else:
            not_reached.append(Loss(optimum, Cause.NEVER_FOUND))
    losses = []
    for index in sorted(lost_in):
        losses += explain_losses(run.problem, run.replay(index), lost_in[index])
    return losses + not_reached


def explain_losses(problem: Problem, generation: Generation, lost: Iterable[int]) -> list[Loss]:
    """Why this generation lost each of those optima, which the one before had."""
    return clearest_first(map(Crowds(problem, generation).explain, lost))


def clearest_first(losses: Iterable[Loss]) -> list[Loss]:
    """The losses in the order of `Kind`, so that the easiest to see in a picture comes first.

    Provisional: it may still change.
    """
    return sorted(losses, key=lambda loss: list(Kind).index(loss.kind))


class Crowds:
    """The crowd that each of a generation's points is in, and each cluster's best point."""

    def __init__(self, problem: Problem, generation: Generation) -> None:
        optima = self._optima = known_optima(problem)
        self._problem, self._generation = problem, generation
        self._costs = problem.cost(generation.values)
        self.of_points, distances = optima.nearest(generation.points)
        self._is_in_valley = distances <= optima.radius[self.of_points]
        self.of_clusters = self.of_points[generation.elite_rows[: len(generation.centres)]]
        self._of_parents, self._parent_distances = optima.nearest(generation.parents)
        self._centre_counts = np.bincount(self.of_clusters, minlength=len(optima))

    def nearest_doubled(self, optimum: int) -> int | None:
        """The nearest optimum whose crowd is left with several centres; None if none is."""
        doubled = np.flatnonzero(self._centre_counts > 1)
        embedding = self._problem.scales.embedded(self._optima.x[[optimum, *doubled]])
        distances = np.linalg.norm(embedding[1:] - embedding[0], axis=1)
        return int(doubled[distances.argmin()]) if len(doubled) else None

    def explain(self, optimum: int) -> Loss:
        index, labels = self._generation.index, self._generation.labels
        valley = np.flatnonzero(self._is_in_valley & (self.of_points == optimum))
        parents = self._parent_distances[self._of_parents == optimum]
        # Only the weighted crunch, or an own one, can put a centre off its cluster's best point.
        if not (len(parents) if len(valley) else (parents <= self._optima.radius[optimum]).any()):
            return Loss(optimum, Cause.LEFT_BEHIND, index, kind=Kind.PULLED_AWAY)
        if len(valley) == 0:
            return Loss(optimum, Cause.LEFT_BEHIND, index, kind=Kind.LEFT_EMPTY)
        cluster = self._cluster_of_best(valley)
        if cluster == NOISE:
            return Loss(optimum, Cause.FAILURE, index, kind=Kind.NOISE)
        other = int(self.of_clusters[cluster])
        if other == optimum:
            return Loss(optimum, Cause.LEFT_BEHIND, index, kind=Kind.MOVED_OUT)
        doubled = self.nearest_doubled(optimum)
        if doubled is None and len(self.of_clusters) < len(self._optima):
            return Loss(optimum, Cause.TOO_FEW_CLUSTERS, index, cluster, other)

        split = next((each for each in (other, optimum) if self._is_split(each, cluster)), None)
        if split is None:  # so the lost crowd has no centre, and some other crowd has two
            kind, split, parts = Kind.MERGED, doubled, np.flatnonzero(self.of_clusters == doubled)
        else:
            rest = labels[(self.of_points == split) & (labels != cluster) & (labels != NOISE)]
            kind, parts = Kind.SPLIT, np.array([np.bincount(rest).argmax()])
        bests = {
            self._cluster_of_best(np.flatnonzero(self.of_points == o)) for o in (optimum, other)
        }
        if bests == {cluster} and self._run_together(optimum, other):
            kind = Kind.OVERLAP
        return Loss(
            optimum, Cause.FAILURE, index, cluster, other, split, tuple(parts.tolist()), kind=kind
        )

    def _cluster_of_best(self, rows: Ints) -> int:
        return int(self._generation.labels[rows[self._costs[rows].argmin()]])

    def _is_split(self, optimum: int, cluster: int) -> bool:
        """Whether much of that crowd is in other clusters, or has a centre of its own."""
        labels = self._generation.labels[self.of_points == optimum]
        share = (labels[labels != NOISE] == cluster).mean()
        return bool(share < _WHOLE or optimum in np.delete(self.of_clusters, cluster))

    def _run_together(self, one: int, other: int) -> bool:
        """Whether the bang threw a point from either crowd into the other."""
        came_from: Ints = self._of_parents.repeat(np.diff(self._generation.family_starts))
        landed = self.of_points[: len(came_from)]
        crossed = (came_from == one) & (landed == other) | (came_from == other) & (landed == one)
        return bool(crossed.any())


def known_optima(problem: Problem) -> TrueOptima:
    if problem.optima is None:
        raise InputError("losses can be traced only where the true optima are known")
    return problem.optima
