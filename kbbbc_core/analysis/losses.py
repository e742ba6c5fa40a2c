"""Why a run ends without an optimum: a clustering failure, or something else."""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from kbbbc_core.algorithm import Generation, Run
from kbbbc_core.arrays import Bools
from kbbbc_core.errors import InputError
from kbbbc_core.problems import Problem, TrueOptima


class Cause(StrEnum):
    """Why an optimum was lost. Each value is the phrase that is shown for it."""

    FAILURE = "clustering failure"  # two optima in one cluster, while another optimum is split
    TOO_FEW_CLUSTERS = "too few clusters"  # two in one cluster, with no cluster to spare
    LEFT_BEHIND = "left behind by a wide bang"
    NEVER_FOUND = "never found"


@dataclass(frozen=True)
class Loss:
    """An optimum that is not held at the end. Optima are given as rows of `problem.optima`.

    Attributes:
        optimum: The one that is lost.
        cause: Why.
        generation: From this one on it is never held again; None if it was never found.
        merged_cluster: The cluster that covered both it and another optimum, if one did.
        merged_with: That other optimum.
        split_optimum: In a clustering failure, the nearest optimum that had several clusters.
        split_clusters: Those clusters.
    """

    optimum: int
    cause: Cause
    generation: int | None = None
    merged_cluster: int | None = None
    merged_with: int | None = None
    split_optimum: int | None = None
    split_clusters: tuple[int, ...] = ()


def find_losses(run: Run, held: Bools) -> list[Loss]:
    """Explain each true optimum that a run does not hold at its end.

    Args:
        run: A run on a problem whose optima are known. It is replayed where one was lost.
        held: Whether each generation (a row) holds each optimum, as in `Recording.held`.

    Returns:
        The losses, earliest first, then the optima that were never found.
    """
    lost_in, never_found = defaultdict(list), []
    for optimum in np.flatnonzero(~held[-1]).tolist():
        rows = np.flatnonzero(held[:, optimum])
        if len(rows):
            lost_in[int(rows[-1]) + 2].append(optimum)
        else:
            never_found.append(Loss(optimum, Cause.NEVER_FOUND))
    losses = []
    for index in sorted(lost_in):
        generation = run.replay(index)
        losses += [explain_loss(run.problem, generation, optimum) for optimum in lost_in[index]]
    return losses + never_found


def explain_loss(problem: Problem, generation: Generation, optimum: int) -> Loss:
    """Why this generation's crunch did not keep an optimum that the one before held."""
    optima, labels = known_optima(problem), generation.labels
    left_behind = Loss(optimum, Cause.LEFT_BEHIND, generation.index)
    scales = problem.scales
    places, true_places = scales.places(generation.points), scales.places(optima.x)
    distances = np.linalg.norm(places - true_places[optimum], axis=1)
    near = np.flatnonzero(distances <= optima.radius[optimum])
    if len(near) == 0:
        return left_behind
    cluster = int(labels[near[problem.cost(generation.values[near]).argmin()]])

    members = np.flatnonzero(labels == cluster)
    nearest, distances = optima.nearest(generation.points[members])
    elsewhere = (distances <= optima.radius[nearest]) & (nearest != optimum)
    if not elsewhere.any():
        return left_behind
    other = int(nearest[elsewhere][problem.cost(generation.values[members[elsewhere]]).argmin()])

    # If one bang spans both optima, there are no two crowds for the clustering to tell apart.
    apart = scales.shortest(np.diff(scales.straightened(optima.x[[optimum, other]]), axis=0)[0])
    out_of_reach = np.maximum(abs(apart) - generation.reach, 0)
    if (
        np.linalg.norm(out_of_reach / (1 if scales.is_plain else scales.width))
        <= optima.radius[other]
    ):
        return left_behind

    # A plain mean would put a cluster that lies across a seam on the far side.
    homes, _ = optima.nearest(generation.centroids if scales.is_plain else generation.centres)
    homes[cluster] = len(optima)  # the merged cluster is no part of a split
    split = np.flatnonzero(np.bincount(homes)[:-1] > 1)
    if len(split) == 0:
        return Loss(optimum, Cause.TOO_FEW_CLUSTERS, generation.index, cluster, other)
    closest = int(split[np.linalg.norm(true_places[split] - true_places[optimum], axis=1).argmin()])
    parts = tuple(np.flatnonzero(homes == closest).tolist())
    return Loss(optimum, Cause.FAILURE, generation.index, cluster, other, closest, parts)


def known_optima(problem: Problem) -> TrueOptima:
    if problem.optima is None:
        raise InputError("losses can be traced only where the true optima are known")
    return problem.optima
