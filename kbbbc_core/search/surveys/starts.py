"""Where to begin descents in many dimensions, where no sample is dense enough to show a basin."""

import numpy as np
from scipy.spatial.distance import cdist

from kbbbc_core.arrays import Floats

_SCATTER = (0.1, 1.0)  # of a start, as a share of the spread of the optima that it lies among


def among(optima: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Around the middles of groups of optima, of every size: a crowd's middle is near them all."""
    distances = cdist(optima[rng.integers(len(optima), size=count)], optima)
    sizes = np.rint(2 * (len(optima) / 2) ** rng.random(count)).astype(int)
    is_member = distances <= np.sort(distances, axis=1)[np.arange(count), sizes - 1, None]
    weights = is_member / is_member.sum(axis=1, keepdims=True)
    middles = weights @ optima
    spreads = np.sqrt(
        (weights * cdist(middles, optima, "sqeuclidean")).sum(axis=1) / optima.shape[1]
    )
    scatter = spreads * rng.uniform(*_SCATTER, count)
    return np.clip(middles + scatter[:, None] * rng.standard_normal(middles.shape), 0, 1)
