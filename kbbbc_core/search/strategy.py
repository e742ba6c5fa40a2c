"""A covariance-adapting evolution strategy: the MA-ES of Beyer and Sendhoff (2017).

As in active CMA-ES, it learns from its worst draws too.

Libraries draw a point at a time, which costs ten times a benchmark's evaluation. This one draws a
generation at once, and lets the caller discard draws before they are evaluated.
"""

from functools import cache
from math import exp, log, sqrt

import numpy as np

from kbbbc_core.arrays import Floats, Ints

# Times CMA-ES's usual rates, which are cautious: more optima come of many quick searches.
_SHAPE_HASTE, _STEP_HASTE = 1.5, 1.3


def usual_size(d: int) -> float:
    return 4 + 3 * log(d)


class Strategy:
    def __init__(self, mean: Floats, sigma: float, size: int, rng: np.random.Generator) -> None:
        self.mean, self.sigma, self.size, self._rng = mean, sigma, size, rng
        self._shape, self._path = np.eye(len(mean)), np.zeros(len(mean))
        self._draws = self._steps = np.empty((0, len(mean)))

    def ask(self, count: int) -> Floats:
        self._draws = self._rng.standard_normal((count, len(self.mean)))
        self._steps = self._draws @ self._shape.T
        return self.mean + self.sigma * self._steps

    def tell(self, ranking: Ints) -> None:
        """`size` rows of the last `ask`, best first."""
        d = len(self.mean)
        weights, path_rate, path_gain, rank_one, rank_many = _rates(d, self.size)
        draws, steps, half = self._draws[ranking], self._steps[ranking], self.size // 2
        self.mean = self.mean + self.sigma * (weights[:half] @ steps[:half])
        path = (1 - path_rate) * self._path + path_gain * (weights[:half] @ draws[:half])
        # The worse half narrow the shape. As if of the usual length, or one could fold it over.
        pulls = rank_many * weights
        pulls[half:] *= d / np.einsum("pi,pi->p", draws[half:], draws[half:])
        self._path = path
        self._shape = (
            (1 - rank_one - rank_many * weights.sum()) * self._shape
            + (rank_one * (self._shape @ path))[:, None] * path
            + (steps.T * pulls) @ draws
        )
        self.sigma *= exp(min(0.5, _STEP_HASTE * path_rate / 2 * (float(path @ path) / d - 1)))


@cache
def _rates(d: int, size: int) -> tuple[Floats, float, float, float, float]:
    """After Hansen's tutorial. Those of the shape are halved, as it is the covariance's root."""
    weights, half = np.log((size // 2 + 0.5) / np.arange(1, size + 1)), size // 2
    weights[:half] /= weights[:half].sum()
    effective = float(1 / (weights[:half] @ weights[:half]))
    path_rate = (effective + 2) / (d + effective + 5)
    rank_one = _SHAPE_HASTE * 2 / ((d + 1.3) ** 2 + effective)
    rank_many = 2 * (effective - 1.75 + 1 / effective) / ((d + 2) ** 2 + effective)
    rank_many = min(1 - rank_one, _SHAPE_HASTE * rank_many)
    against = min(1 + rank_one / rank_many, (1 - rank_one - rank_many) / (d * rank_many))
    weights[half:] *= against / -weights[half:].sum()
    path_gain = sqrt(effective * path_rate * (2 - path_rate))
    return weights, path_rate, path_gain, rank_one / 2, rank_many / 2
