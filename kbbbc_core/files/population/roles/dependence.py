"""Statistics of how one column depends on the others: a smooth fit, and where rows are dense.

Every function but `sample` expects finite numbers, and no more rows than `sample` returns.
"""

from dataclasses import dataclass

import numpy as np

from kbbbc_core.arrays import Bools, Floats
from kbbbc_core.lazy import spatial

FEWEST_ROWS = 8  # with fewer, any pattern may be chance
CLOSE = 0.02  # rows this close, as a share of each column's range, are in one cluster
LIKELY, CLEAR = 2.3, 3.5  # z-scores that chance gives once in 50 and once in 2,000
MOST_FITTED = 16  # with more columns, a sample's rows are too sparse for a fit
_SAMPLE_ROWS = 300
_LARGEST = 1e100  # rows with larger numbers are not sampled, since their squares may overflow
_RIDGE = 1e-11  # keeps the fit solvable where rows nearly coincide
_NEIGHBOURS = 4
_TINY = 1e-300
# In a patch, beyond a quadratic's coefficients, so that the residuals mean something.
_SPARE_ROWS = 5
_MOST_CURVED, _MOST_PATCHES = 10, 60  # variables; patches
_CLOSE_FIT = 0.02  # the largest error, as a share of the range of a patch's values


def sample(numbers: Floats) -> Floats:
    """Some finite rows, in order. They are drawn at random, as a stride could alias with a grid."""
    rows = np.flatnonzero((abs(numbers) < _LARGEST).all(axis=1))
    if len(rows) > _SAMPLE_ROWS:
        rows = np.sort(np.random.default_rng(0).choice(rows, _SAMPLE_ROWS, replace=False))
    return numbers[rows]


def scaled(x: Floats) -> Floats:
    """Min-max scaling: each column from 0 to 1."""
    ranges = np.ptp(x, axis=0)
    return (x - x.min(axis=0)) / np.where(ranges > 0, ranges, 1)


def ranks(column: Floats) -> Floats:
    """Ranks from 0. Ties share their mean rank."""
    ordered = np.sort(column)
    return (np.searchsorted(ordered, column) + np.searchsorted(ordered, column, "right") - 1) / 2


def correlation(a: Floats, b: Floats) -> float:
    """Spearman's rank correlation; 0 if either is constant."""
    if np.ptp(a) == 0 or np.ptp(b) == 0:
        return 0
    return float(np.corrcoef(ranks(a), ranks(b))[0, 1])


@dataclass(frozen=True, eq=False)
class Fit:
    """How well each row is predicted from the other rows (leave-one-out cross-validation)."""

    residuals: Floats
    # Both are the upper quartile of an absolute error, as a share of the column's spread.
    error: float = np.inf
    step: float = 1  # the error of predicting each row by its nearest neighbour

    @property
    def misfit(self) -> float:
        """About 1 for noise, and near 0 for a smooth function."""
        return self.error / self.step


def fit(y: Floats, x: Floats) -> Fit:
    """Interpolate y over x. Columns that span decades are also tried by their logarithms."""
    x = x[:, np.ptp(x, axis=0) > 0]
    spans_decades = (x.min(axis=0) > 0) & (x.max(axis=0) > 50 * x.min(axis=0))
    forms = [x]
    if spans_decades.any():
        forms.append(np.where(spans_decades, np.log(abs(x) + _TINY), x))
    return min((_spline(scaled(y), scaled(form)) for form in forms), key=lambda f: f.error)


def _spline(y: Floats, x: Floats) -> Fit:
    """Cubic radial basis interpolation. Rippa's (1999) formula gives the leave-one-out errors."""
    _, first, point_of = np.unique(x, axis=0, return_index=True, return_inverse=True)
    x, at = 2 * x[first] - 1, np.bincount(point_of, y) / np.bincount(point_of)
    n, d = x.shape
    if d == 0 or n < max(FEWEST_ROWS, 2 * d + 3) or np.ptp(y) == 0:
        return Fit(np.zeros(len(y)))
    terms = [np.ones(n), *x.T, *x.T**2]
    if (d + 1) * (d + 2) / 2 < 0.7 * n:
        terms += [x[:, a] * x[:, b] for a in range(d) for b in range(a)]
    basis, sizes, _ = np.linalg.svd(np.column_stack(terms), full_matrices=False)
    basis, distances = basis[:, sizes > 1e-12 * sizes[0]], spatial.distance.cdist(x, x)
    corner = np.zeros((basis.shape[1],) * 2)
    try:
        system = np.block([[distances**3 + _RIDGE * np.eye(n), basis], [basis.T, corner]])
        inverse = np.linalg.inv(system)[:n, :n]
    except np.linalg.LinAlgError:
        return Fit(np.zeros(len(y)))
    residuals = (inverse @ at / np.maximum(inverse.diagonal(), 1e-30))[point_of] + y - at[point_of]
    np.fill_diagonal(distances, np.inf)
    steps = y - at[distances.argmin(axis=1)][point_of]
    error, spread, step = (np.quantile(abs(v), 0.75) for v in (residuals, y - np.median(y), steps))
    if min(spread, step) < 1e-30:  # most rows tie, which any model predicts
        return Fit(residuals)
    return Fit(residuals, float(error / spread), float(step / spread))


def density_score(y: Floats, x: Floats) -> float:
    """A z-score: positive if the rows are densest where y is low, negative if where it is high.

    An optimiser's rows are densest at the best values, but at middling values of a variable. Only
    neighbours are compared, so that optima of unequal depth do not distort the score.
    """
    x, first = np.unique(scaled(x), axis=0, return_index=True)
    y, n = y[first], len(first)
    if n < FEWEST_ROWS:
        return 0
    distances = spatial.distance.cdist(x, x) + _TINY
    np.fill_diagonal(distances, np.inf)
    nearest = distances.argsort(axis=1)[:, : max(_NEIGHBOURS + 1, min(n // 5, 20))]
    lengths = np.take_along_axis(distances, nearest, axis=1)
    sparsity = np.log(lengths[:, :_NEIGHBOURS]).mean(axis=1).round(9)
    # A neighbour far beyond the nearest few belongs to another cluster.
    is_near = np.zeros((n, n), bool)
    np.put_along_axis(is_near, nearest, lengths < 8 * lengths[:, 1:2], axis=1)
    votes = np.sign(sparsity[:, None] - sparsity) * (is_near | is_near.T)
    # The variance of the sum of votes under random permutations of y, as for Kendall's tau.
    variance = (abs(votes).sum() / 2 + (votes.sum(axis=1) ** 2).sum()) / 3
    return float((votes * np.sign(y[:, None] - y)).sum() / 2 / np.sqrt(variance or 1))


def has_converged(column: Floats) -> bool:
    """Whether most entries lie far nearer to another than evenly scattered ones would."""
    size = max(np.ptp(column), abs(np.median(column)) / 10)
    return bool(np.median(np.diff(np.sort(column))) * len(column) <= 0.15 * size)


def is_uneven(x: Floats) -> bool:
    """Whether some column is far from uniform, on a linear and on a logarithmic scale."""
    for column in x.T:
        if len(levels := np.unique(column)) >= FEWEST_ROWS:
            forms = [levels, np.log(levels)] if levels[0] > 0 else [levels]
            even = np.linspace(0, 1, len(levels))
            # The Kolmogorov-Smirnov test, at about the 1 % level.
            if min(abs(scaled(form) - even).max() for form in forms) > 1.5 / np.sqrt(len(levels)):
                return True
    return False


def close_pairs(x: Floats) -> Bools:
    """Which pairs of rows are close, in `pdist`'s order; none, if chance explains them."""
    sizes = np.maximum(np.ptp(x, axis=0), abs(np.median(x, axis=0)) / 10) + _TINY
    is_close = spatial.distance.pdist(x / sizes, "chebyshev") < CLOSE
    by_chance = (2 * CLOSE) ** x.shape[1]
    return is_close & (is_close.sum() >= len(x) / 2 and is_close.mean() > 3 * by_chance)


def differences(column: Floats) -> Floats:
    """The absolute difference for each pair of rows, in `pdist`'s order."""
    return spatial.distance.pdist(column[:, None], "cityblock")


def count_extrema(y: Floats, x: Floats) -> tuple[int, int]:
    """How many patches of neighbouring rows surround a maximum of y, and how many a minimum.

    Each patch is fitted with a quadratic. Unlike `density_score`, this also works where the rows
    are not densest at the optimum itself.
    """
    x, first = np.unique(scaled(x[:, np.ptp(x, axis=0) > 0]), axis=0, return_index=True)
    y, (n, d) = y[first], x.shape
    across, down = np.triu_indices(d)
    size = 1 + d + len(across) + _SPARE_ROWS
    if n < size or not 0 < d <= _MOST_CURVED:
        return 0, 0
    maxima = minima = 0
    for patch in spatial.distance.cdist(x[:: 1 + n // _MOST_PATCHES], x).argsort(axis=1)[:, :size]:
        if np.ptp(y[patch]) <= 1e-12 * abs(y[patch]).max():  # only rounding is left
            continue
        z, heights = 2 * scaled(x[patch]) - 1, scaled(y[patch])
        terms = np.column_stack([np.ones(size), z, z[:, across] * z[:, down]])
        weights, _, rank, _ = np.linalg.lstsq(terms, heights, rcond=1e-6)
        if rank < len(weights) or abs(terms @ weights - heights).max() > _CLOSE_FIT:
            continue
        curvature = np.zeros((d, d))
        curvature[across, down] = weights[1 + d :]
        curvatures, directions = np.linalg.eigh(curvature + curvature.T)
        # The stationary point must lie in the patch: a minimum at a bound may be on a peak's flank.
        if (abs(weights[1 : 1 + d] @ directions) < abs(curvatures)).all():
            maxima, minima = maxima + int(curvatures.max() < 0), minima + int(curvatures.min() > 0)
    return maxima, minima
