"""Why a clustering failed: where its start points fell, and how tight a right one would be."""

from dataclasses import dataclass

import numpy as np

from kbbbc_core.algorithm import Run
from kbbbc_core.algorithm.generation import cluster_means
from kbbbc_core.analysis.losses import Cause, Crowds, Loss, known_optima
from kbbbc_core.analysis.reclustering import Reclustering, affordable_attempts, can_trace
from kbbbc_core.arrays import Ints
from kbbbc_core.clustering.backends import BY_MEDOIDS
from kbbbc_core.clustering.costs import CLEARLY_LESS, central_members
from kbbbc_core.clustering.plain import alternation

_MOST_ATTEMPTS = 200


@dataclass(frozen=True)
class Diagnosis:
    """Why a clustering lost an optimum, found by clustering the same points again.

    A *right* clustering keeps a centre in the lost valley, and loses no other in its place.

    Attributes:
        loss: The clustering failure.
        seeds: How many start points fell in each optimum's crowd.
        began_wrong: Whether the clusters around the start points would have lost it already.
        cost: The spread of the clustering that failed, by its method's own measure.
        right_cost: That of the tightest right one that was found; None if none was.
        attempts: How many times the same points were clustered again, from fresh start points.
        wrong: How many of those lost an optimum.

    Provisional: it may still change.
    """

    loss: Loss
    seeds: tuple[int, ...]
    began_wrong: bool
    cost: float
    right_cost: float | None
    attempts: int
    wrong: int

    @staticmethod
    def of(run: Run, loss: Loss) -> "Diagnosis | None":
        """In about a second. None for another cause, an own clustering, or too large a run."""
        problem, settings = run.problem, run.settings
        if loss.cause is not Cause.FAILURE or not can_trace(problem, settings):
            return None
        again = Reclustering(problem, settings, run.replay(loss.generation or 1))
        return diagnose(again, loss, min(_MOST_ATTEMPTS, affordable_attempts(problem, settings)))

    @property
    def is_merging_cheaper(self) -> bool:
        """Whether no right clustering that was found is tighter. Then restarts cannot help."""
        return self.right_cost is not None and self.right_cost >= self.cost * CLEARLY_LESS


def diagnose(again: Reclustering, loss: Loss, attempts: int) -> Diagnosis:
    """`loss` is a clustering failure in that generation, which `can_trace` must allow."""
    generation, trace = again.generation, again.trace()[0]
    crowds = Crowds(again.problem, generation)
    seeds = np.bincount(crowds.of_points[trace.seeds], minlength=len(known_optima(again.problem)))
    first = np.unique(trace.stages[0].labels, return_inverse=True)[1]
    fresh = [again.labels(attempt) for attempt in range(1, attempts + 1)]
    tried = [*fresh, *_repairs(again, loss.optimum, crowds)]
    lost = [set(again.lost(labels)) for labels in tried]
    # A generation may lose other optima too, which are no part of this failure.
    excused = set(again.lost(generation.labels)) - {loss.optimum}
    right = [
        again.cost(each) for each, losing in zip(tried, lost, strict=True) if losing <= excused
    ]
    return Diagnosis(
        loss,
        tuple(seeds.tolist()),
        began_wrong=loss.optimum in again.lost(first),
        cost=again.cost(generation.labels),
        right_cost=min(right, default=None),
        attempts=attempts,
        wrong=sum(map(bool, lost[:attempts])),
    )


def _repairs(again: Reclustering, optimum: int, crowds: Crowds) -> list[Ints]:
    """Two clusterings that may save the optimum.

    The first gives its crowd a cluster, which is freed by joining two that share another crowd.
    The second is what the clustering method converges to from the first, which may undo the repair.
    """
    labels = again.generation.labels.copy()
    if optimum in crowds.of_clusters:
        freed = np.argmax(crowds.of_clusters == optimum)
    else:
        kept, freed, *_ = np.flatnonzero(crowds.of_clusters == crowds.nearest_doubled(optimum))
        labels[labels == freed] = kept
    labels[crowds.of_points == optimum] = freed
    labels = np.unique(labels, return_inverse=True)[1]
    means = cluster_means(again.embedding, labels, np.arange(again.embedding.shape[1]))
    name = again.backend
    if name in BY_MEDOIDS:
        means = again.embedding[central_members(again.embedding, labels)[0]]
    *_, settled = alternation(again.embedding, means, name in BY_MEDOIDS)
    return [labels, np.unique(settled.labels, return_inverse=True)[1]]
