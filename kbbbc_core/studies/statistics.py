"""Estimates with 95 % confidence intervals."""

from collections.abc import Sequence
from math import nan, sqrt

import numpy as np
from scipy.special import ndtri, stdtrit

from kbbbc_core.analysis.rates import Estimate as Estimate

_UPPER_QUANTILE = 0.975  # of a two-sided 95 % interval


def proportion(hits: int, trials: int) -> Estimate:
    """Wilson's interval, which stays honest at 0 and at 100 %."""
    if trials == 0:
        return Estimate(nan, nan, nan)
    share, weight = hits / trials, ndtri(_UPPER_QUANTILE) ** 2 / trials
    middle = (share + weight / 2) / (1 + weight)
    half = sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return Estimate(share, min(share, max(0, middle - half)), max(share, min(1, middle + half)))


def mean(values: Sequence[float], least: float = -np.inf, most: float = np.inf) -> Estimate:
    """Student's interval, cut to what the quantity can be. NaN is skipped; one value has none."""
    known = np.array(values, dtype=float)[~np.isnan(values)]
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else nan, nan, nan)
    middle = float(known.mean())
    half = float(stdtrit(len(known) - 1, _UPPER_QUANTILE) * known.std(ddof=1) / sqrt(len(known)))
    return Estimate(middle, max(least, middle - half), min(most, middle + half))
