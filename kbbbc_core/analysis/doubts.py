"""Reasons to distrust a quantified count. None of them needs the true optima."""

import numpy as np
from scipy.spatial import KDTree

from kbbbc_core.algorithm.operators import bang_reach
from kbbbc_core.analysis.quantification import Quantification
from kbbbc_core.analysis.result import Result
from kbbbc_core.arrays import Floats
from kbbbc_core.clustering import pam

_APART = 4  # bang reaches between two optima, for their crowds to be clearly apart
_UNEVEN = 6  # the widest spacing over the narrowest


def doubts(result: Result, quantification: Quantification) -> dict[str, str]:
    """Look for reasons to distrust the count of Algorithm 4.

    Args:
        result: A run's result.
        quantification: Its own, or that of `result.x` at another threshold.

    Returns:
        A sentence under each of "unconverged", "uneven" and "long plateau" that applies.
    """
    scales, count, found = result.problem.scales, quantification.count, {}
    x, reach = scales.places(result.x), bang_reach(result.problem, result.settings, result.nit)
    if not scales.is_plain:  # places are then shares of the box
        reach = np.full(x.shape[1], reach[0] / scales.width[0])
    _, best_of_groups = np.unique(pam(x, count), return_index=True)
    if count > 1 and _spacings(x[best_of_groups] / reach, np.inf).min() < _APART:
        found["unconverged"] = (
            "The population has not converged: some points that count as different optima are "
            f"within {_APART} bangs' reach of each other. Run for more generations."
        )
    else:
        twins = KDTree(x / reach).query_pairs(_APART, p=np.inf, output_type="ndarray")
        spacings = _spacings(np.delete(x, twins[:, 1], axis=0), 2)
        if len(spacings) > 2 and spacings.max() > _UNEVEN * spacings.min():
            found["uneven"] = (
                f"The optima are unevenly spaced: the widest gap to a neighbour is "
                f"{spacings.max() / spacings.min():.0f} times the narrowest. The silhouette can "
                "take close optima for one, so the count may be too low."
            )
    # Merging two true optima costs about 1/m of silhouette, which the test then lets pass.
    if quantification.threshold * (quantification.m - count) >= 1:
        found["long plateau"] = (
            "The plateau is so long that the slope test lets a real drop pass, "
            "so the count may be too low. A lower threshold shows whether it is."
        )
    return found


def _spacings(points: Floats, norm: float) -> Floats:
    return KDTree(points).query(points, k=2, p=norm)[0][:, 1]
