"""The paper's post-processing for any optimiser's population, of any size, with or without m."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kbbbc_core.algorithm.operators import best_of_each
from kbbbc_core.analysis.identification import identify, usable_points
from kbbbc_core.analysis.quantification import Quantification, quantify
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering import pam, silhouette
from kbbbc_core.clustering.pam import farthest_first
from kbbbc_core.errors import whole_number

MOST_GROUPS = 1_000
_REPRESENTATIVES = 1_200  # k-medoids costs the square of this
_CLEAR_GAP = 3.0
_SAME_PLACE = 1e-3  # as a share of the population's extent


@dataclass(frozen=True, eq=False)
class PopulationAnalysis:
    x: Floats  # the identified optima, best first
    fun: Floats
    count: int  # Algorithm 4's if m was given, else the estimate
    quantification: Quantification | None  # if m was given
    ks: Ints  # the silhouette curve: with m, of the identified points; without, of all
    scores: Floats
    notes: list[str]


def analyze_population(
    points: ArrayLike, values: ArrayLike, m: int | None = None, maximize: bool = False
) -> PopulationAnalysis:
    """With m, Algorithms 3 and 4. Without, the count is estimated first, which is an extension."""
    x, fun, _ = usable_points(points, values)
    m = None if m is None else whole_number("m", m, 1, MOST_GROUPS)
    notes = []
    # Each far-apart point stands for those nearest to it, by the best of them: no optimum is lost.
    _, labels, radii = farthest_first(x, min(len(x), _REPRESENTATIVES))
    if len(x) > _REPRESENTATIVES:
        best, _ = best_of_each(-fun if maximize else fun, labels, 1)
        notes.append(
            f"{len(x):,} points were first reduced to the best of {len(best):,} small patches."
        )
        x, fun = x[best], fun[best]
    if m is not None:
        found = identify(x, fun, m, maximize)
        if len(found.x) < m:
            notes.append(f"There are only {len(found.x)} points, fewer than m = {m}.")
        counted = quantify(found.x)
        return PopulationAnalysis(
            found.x, found.fun, counted.count, counted, counted.ks, counted.scores, notes
        )
    count, ks, scores = _estimate(x, radii, notes)
    found = identify(x, fun, count, maximize)
    return PopulationAnalysis(found.x, found.fun, count, None, ks, scores, notes)


def _estimate(x: Floats, radii: Floats, notes: list[str]) -> tuple[int, Ints, Floats]:
    """radii[k - 1] is how far the farthest point is from k well-spread ones.

    It collapses when k reaches the number of crowds. Failing that, the silhouette's peak decides.
    """
    distinct = 1 + int(np.count_nonzero(radii))
    floored = np.maximum(radii, _SAME_PLACE * radii[0])
    # Running out of points is no collapse, unless many points are exact repeats.
    last = distinct if distinct <= 0.75 * len(x) else distinct - 1
    drops = (
        (floored[:-1] / floored[1:])[: min(last, MOST_GROUPS) - 1] if distinct > 1 else radii[:0]
    )
    clear = len(drops) > 0 and drops.max() >= _CLEAR_GAP
    count = int(drops.argmax()) + 2 if len(drops) else distinct
    top = min(len(x), max(12, count + 5 + count // 4) if clear else 60)
    ks = np.unique([*np.linspace(2, top, 30 if clear else 59).round(), count]).astype(np.int64)
    ks = ks[(ks >= 2) & (ks <= len(x))]
    groupings = [pam(x, int(k)) for k in ks]
    scores = np.array(
        [silhouette(x, labels, int(k)) for k, labels in zip(ks, groupings, strict=True)]
    )
    if not clear and distinct > 2:
        # Lone points must not score here, or the most groups would always win.
        scores -= [np.count_nonzero(np.bincount(labels) == 1) / len(x) for labels in groupings]
        count = int(ks[scores.argmax()])
        notes.append(
            "The points form no tight groups, so this count is a guess. There may be one optimum, "
            "the optimiser may not have converged, or each point may be an optimum. "
            "Give m if you know it."
        )
    return count, ks, scores
