"""Shares of optima found: how sure a few runs make them, and what chance alone would give."""

from collections.abc import Sequence
from functools import lru_cache
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import special
from kbbbc_core.problems import Problem

_TAIL = 0.025  # of a two-sided 95 % interval
_DRAWS = 256  # in the ball around an optimum, to see how much of it is in the box


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def proportion(hits: int, trials: int) -> Estimate:
    """A share with Wilson's 95 % interval, which keeps a width at 0 and at 100 %."""
    if trials == 0:
        return Estimate(nan, nan, nan)
    share, weight = hits / trials, special.ndtri(1 - _TAIL) ** 2 / trials
    middle = (share + weight / 2) / (1 + weight)
    half = sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return Estimate(share, min(share, max(0, middle - half)), max(share, min(1, middle + half)))


def mean(values: Sequence[float], least: float = -np.inf, most: float = np.inf) -> Estimate:
    """Student's interval, cut to what the quantity can be. NaN is skipped; one value has none."""
    known = np.array(values, dtype=float)[~np.isnan(values)]
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else nan, nan, nan)
    middle = float(known.mean())
    half = float(special.stdtrit(len(known) - 1, 1 - _TAIL) * known.std(ddof=1) / sqrt(len(known)))
    return Estimate(middle, max(least, middle - half), min(most, middle + half))


def mean_share(shares: Sequence[float]) -> Estimate:
    """The mean of values from 0 to 1, with Gaffke's 95 % interval, as fitted by a beta law.

    It allows for one unseen run at either extreme, so equal values do not give a width of zero.
    Where all values are 0 or 1, it is Clopper and Pearson's interval.
    """
    if len(shares) == 0:
        return Estimate(nan, nan, nan)
    ends = []
    for extreme, quantile in ((0.0, _TAIL), (1.0, 1 - _TAIL)):
        values = np.append(shares, extreme)
        middle, variance = values.mean(), values.var() / (len(values) + 1)
        size = middle * (1 - middle) / variance - 1 if variance else 0
        ends.append(
            special.betaincinv(middle * size, (1 - middle) * size, quantile) if size else extreme
        )
    share = float(np.mean(shares))
    return Estimate(share, min(share, float(ends[0])), max(share, float(ends[1])))


def random_share(chances: ArrayLike, evaluations: ArrayLike, m: int) -> Floats:
    """The share of m that so many uniform points are expected to hit, if every point counts."""
    with np.errstate(divide="ignore"):
        missed = np.exp(np.multiply.outer(evaluations, np.log1p(-np.minimum(chances, 1))))
    return np.minimum((1 - missed).sum(axis=-1) / m, 1)


@lru_cache(maxsize=64)
def hit_chances(problem: Problem, tolerance: float | None) -> tuple[float, ...]:
    """For each true optimum, the chance that a uniform point locates it; or holds it, for None."""
    optima, scales = problem.optima, problem.scales
    if optima is None:
        return ()
    unit = (scales.transformed(optima.x) - scales.lower) / scales.width
    # The ball's half-axes, as shares of the box.
    radii = np.full((len(unit), problem.d), tolerance or 0.0)
    if tolerance is None:
        radii += optima.radius[:, None] / (scales.width if scales.is_plain else 1)
    step = (scales.transformed(optima.x + 0.5) - scales.transformed(optima.x)) / scales.width * 2
    cells = np.where(scales.fixed, 1, np.where(scales.whole & (radii < step), step, 0))
    return tuple(
        _ball_chance(x, radius, cell, scales.periodic)
        for x, radius, cell in zip(unit, radii, cells, strict=True)
    )


def _ball_chance(x: Floats, radii: Floats, cells: Floats, periodic: np.ndarray) -> float:
    """Along an axis that has a cell, only the optimum's own whole number is near enough."""
    free = cells == 0
    chance, d = float(cells[~free].prod()), int(free.sum())
    if d == 0:
        return chance
    # The first d coordinates of a point on a sphere in d + 2 dimensions are uniform in a ball.
    draws = np.random.default_rng(0).normal(size=(_DRAWS // 2, d + 2))
    ball = (draws / np.linalg.norm(draws, axis=1)[:, None])[:, :d]
    points = x[free] + radii[free] * np.vstack([ball, -ball])
    inside = (((points >= 0) & (points <= 1)) | periodic[free]).all(axis=1).mean()
    volume = np.exp(d / 2 * np.log(np.pi) - special.gammaln(d / 2 + 1) + np.log(radii[free]).sum())
    return min(1.0, float(chance * volume * inside))
