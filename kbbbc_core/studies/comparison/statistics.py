"""Tests on plain numbers. SciPy's are imported when they are called, which takes half a second."""

from functools import lru_cache
from itertools import combinations
from math import comb, inf, nan, sqrt

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.lazy import stats

SIGNIFICANCE = 0.05
_MOST_SPLITS = 20_000  # enough for eight runs against eight, which is SciPy's limit without ties


def rank_sum(a: Floats, b: Floats, exact_ties: bool = True) -> tuple[float, float]:
    """The two-sided p of Wilcoxon's rank-sum test, and Vargha and Delaney's A12 for a above b."""
    pooled = np.concatenate([a, b])
    different = len(np.unique(pooled))
    if different == 1:
        return 1.0, 0.5
    u, p = stats.mannwhitneyu(a, b)
    if exact_ties and different < len(pooled) and comb(len(pooled), len(a)) <= _MOST_SPLITS:
        # With ties SciPy approximates, and gives 0.047 for three ones against three zeros, though
        # chance alone does that one time in ten. Its permutation test refuses a sample of one.
        smaller, larger = sorted((a, b), key=len)
        ranks = stats.rankdata(np.concatenate([smaller, larger]))
        sums = ranks[_subsets(len(ranks), len(smaller))].sum(axis=1)  # the first is the observed
        p = min(1, 2 * np.mean(sums <= sums[0]), 2 * np.mean(sums >= sums[0]))
    return float(p), float(u / (len(a) * len(b)))


@lru_cache(maxsize=8)
def _subsets(total: int, size: int) -> Ints:
    return np.array(list(combinations(range(total), size)))


def holm(p: Floats) -> Floats:
    """Holm's (1979) adjusted p-values, which bound the chance of any false finding among them."""
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def friedman(ranks: Floats) -> float:
    """The p of Friedman's test on a row a problem and a column an algorithm; NaN if too few."""
    if min(ranks.shape) < 2:
        return nan
    untied = ranks[np.ptp(ranks, axis=1) > 0]
    if len(untied) == 0:
        return 1.0
    if ranks.shape[1] == 2:  # it is then the sign test, of which the exact form is at hand
        return float(stats.binomtest(int((untied[:, 0] < untied[:, 1]).sum()), len(untied)).pvalue)
    return float(stats.friedmanchisquare(*ranks.T).pvalue)


def critical_difference(problems: int, algorithms: int) -> float:
    """The least significant difference in mean rank, by Nemenyi's test (Demšar, 2006)."""
    q = stats.studentized_range.ppf(1 - SIGNIFICANCE, algorithms, inf) / sqrt(2)
    return float(q * sqrt(algorithms * (algorithms + 1) / (6 * problems)))
