"""Tests of what a column may be, from its numbers: a counter, a clock, a flag, and so on."""

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.files.population.roles.dependence import FEWEST_ROWS, sample, scaled
from kbbbc_core.lazy import spatial

_UNIX_SECONDS = (1.2e9, 2.2e9)  # from 2008 to 2039
_CLOCK_GROWTH = 1.01  # Unix time grows by less than this factor in one file: about half a year


def _known(numbers: Floats) -> Floats:
    return numbers[np.isfinite(numbers)]


def is_whole(numbers: Floats) -> bool:
    return bool((_known(numbers) % 1 == 0).all())


def is_constant(numbers: Floats) -> bool:
    return len(numbers) > 1 and len(np.unique(_known(numbers))) <= 1


def never_falls(numbers: Floats) -> bool:
    known = _known(numbers)
    return bool((known[1:] >= known[:-1]).all()) and not is_constant(numbers)


def is_timestamp(numbers: Floats) -> bool:
    """Unix time, in seconds or milliseconds."""
    known, (earliest, latest) = _known(numbers), _UNIX_SECONDS
    if len(known) < FEWEST_ROWS or not never_falls(known) or known[-1] > _CLOCK_GROWTH * known[0]:
        return False
    return any(earliest < known[0] / unit < latest for unit in (1, 1000))


def counts_rows(numbers: Floats, others: Floats, is_first: bool) -> bool:
    """Whether it is a row index, a count of evaluations or, in the first column, a run's number."""
    if len(numbers) < 3 or not (abs(numbers) < 2**53).all() or not is_whole(numbers):
        return False
    steps = np.diff(numbers)
    if numbers[0] in (0, 1) and (steps == 1).all():
        return True
    if len(numbers) < FEWEST_ROWS or is_whole(others):
        return False
    if (steps > 0).all():
        return True
    # A grid's slowest variable steps like a run's number, but then the other variables repeat.
    is_grid = any(len(np.unique(column)) <= len(column) / 2 for column in others.T[:1])
    is_stepping = numbers[0] in (0, 1) and np.isin(steps, (0, 1)).all() and steps.sum() >= 2
    return bool(is_first and is_stepping and not is_grid)


def rank_alike(a: Floats, b: Floats) -> bool:
    """Whether b rises wherever a does."""
    known = np.isfinite(a) & np.isfinite(b)
    ordered = b[known][np.lexsort((b[known], a[known]))]
    rises = len(ordered) >= FEWEST_ROWS and never_falls(ordered) and not is_constant(a)
    return rises or np.array_equal(a, b, equal_nan=True)


def is_like_variable(numbers: Floats, others: Floats) -> bool:
    """Whether it behaves as a variable: it has few levels, or is similar in neighbouring rows."""
    rows = sample(np.column_stack([numbers, others]))
    if len(rows) < FEWEST_ROWS or others.shape[1] == 0:
        return others.shape[1] < 2
    if len(np.unique(rows[:, 0])) <= len(rows) / 2:
        return True
    own, points = rows[:, 0], scaled(rows[:, 1:])
    neighbours = spatial.distance.cdist(points, points).argsort(axis=1, kind="stable")[:, 1]
    return bool(abs(own - own[neighbours]).mean() < abs(own[:, None] - own).mean() / 2)


def may_be_counter(numbers: Floats) -> bool:
    """Whether it may be a counter or a label: whole numbers, of which only -1 may be negative."""
    return is_whole(numbers) and bool((_known(numbers) >= -1).all())


def may_be_clock(numbers: Floats) -> bool:
    """Whether it moves steadily one way from row to row, like a clock or a cooling schedule."""
    known = _known(numbers)
    if len(known) < FEWEST_ROWS or known.min() < 0 or (known[1:] != known[:-1]).mean() < 0.75:
        return False
    if not (never_falls(known) or never_falls(-known)) or known.min() > known.max() / 4:
        return False
    # Rows sorted by a variable are monotonic too, but jump from one cluster to the next.
    forms = [known, np.log(known)] if known.min() > 0 else [known]
    return any(np.median(abs(np.diff(form))) * len(form) > np.ptp(form) / 4 for form in forms)


def cycles(numbers: Floats) -> bool:
    """Whether it repeats 0, 1, 2, 0, 1, 2, …, like the index of a chain, a worker or a member."""
    period = len(np.unique(numbers))
    is_periodic = np.array_equal(numbers[period:], numbers[:-period])
    return 1 < period <= len(numbers) / 3 and is_periodic


def is_even(numbers: Floats) -> bool:
    """Whether its interquartile range is as large a part of its range as a clock's is."""
    low, high = np.quantile(numbers, [0.25, 0.75])
    return bool(high - low > np.ptp(numbers) / 3)


def is_flag(numbers: Floats) -> bool:
    """Whether it holds only 0 and 1, as a column "accepted" does."""
    return bool(np.isin(_known(numbers), (0, 1)).all())


def is_residual(numbers: Floats) -> bool:
    """Whether it is tiny, positive and widely spread, like a final gradient norm or step size."""
    known = _known(numbers)
    return len(known) >= FEWEST_ROWS and 0 <= 5 * known.min() < known.max() < 0.01


def is_linear(a: Floats, b: Floats) -> bool:
    """Whether one is a linear function of the other, apart from rounding."""
    if np.ptp(a) == 0 or np.ptp(b) == 0:
        return False
    return bool(abs(np.corrcoef(scaled(a), scaled(b))[0, 1]) > 1 - 1e-7)


def is_running_best(numbers: Floats, values: Floats) -> bool:
    """Whether it is the best of the values so far, or a model's estimate of that."""
    known = (abs(numbers) < 1e100) & (abs(values) < 1e100)
    numbers, values = numbers[known], values[known]
    if len(numbers) < FEWEST_ROWS:
        return False
    # It must be far nearer to the best so far than the values themselves are.
    bests = (best.accumulate(values) for best in (np.fmin, np.fmax))
    return any(
        abs(numbers - best).mean() < min(abs(values - best).mean(), np.ptp(best)) / 20
        or (np.array_equal(numbers, best) and not np.array_equal(values, best))
        for best in bests
    )


def is_mixture(x: Floats) -> bool:
    """Whether the columns are shares of a whole: each follows from the rest, yet is a variable."""
    totals = x.sum(axis=1)
    return bool(np.ptp(totals) <= 1e-3 * abs(totals).max())
