"""Whether the function is noisy, from evaluating points a second time."""

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.search.space import Probe

_ROUNDING = 1e-11  # of the costs: a sum in another order may differ by this much
_REPEATS = 20
LEAST_EVALUATIONS = 2 + _REPEATS


def measure_noise(points: Floats, costs: Floats) -> Probe[float]:
    """The standard deviation at the best of these points; 0 if two of them repeat their costs."""
    ranked = np.argsort(costs)[: np.isfinite(costs).sum()]
    if len(ranked) == 0:
        return 0.0
    rows = ranked[[0, len(ranked) // 4]]
    changes = abs((yield points[rows]) - costs[rows])
    has_changed = np.isfinite(changes) & (changes > _ROUNDING * abs(costs[rows]).max())
    if not has_changed.any():
        return 0.0
    again = yield np.tile(points[rows[has_changed][0]], (_REPEATS, 1))
    again = again[np.isfinite(again)]
    return float(again.std(ddof=1) if len(again) > 1 else 0) or float(changes[has_changed].max())
