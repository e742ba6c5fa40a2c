"""Count optima by evaluating the function: two points share a basin if no hill separates them.

That is the hill-valley test. The straight line between two points of a curved valley also crosses a
hill, so points that the test separates are refined by local search, and then tested again.
"""

from collections.abc import Callable

import numpy as np

from kbbbc_core.analysis.counting.tree import Count, Tree
from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.lazy import optimize, spatial
from kbbbc_core.problems import Problem

Cost = Callable[[Floats], Floats]  # over the unit cube

# Where a line is sampled, as fractions of its length. The golden-ratio sequence cannot fall in step
# with periodic optima, and the dense ends catch a small basin far from the next.
_INNER = (np.arange(1, 17) * (5**0.5 - 1) / 2) % 1
_ENDS = np.geomspace(1e-4, 0.03, 5)
_FRACTIONS = np.sort([0, 1, *_INNER, *_ENDS, *(1 - _ENDS)])
_BETTER_TRIED = 3  # how many of the nearest better points a point is tested against
_DESCENT_STEPS, _FIRST_STEP, _LONGEST_STEP = 60, 1e-7, 2e-3  # lengths are fractions of the box
# The local search moves a small trust region along, so that it cannot leap into another basin.
_MOST_MOVES, _RADIUS = 100, 0.01
_DIFFERENCE = 1e-8  # the step of the finite differences
_STRAY = 0.2  # a point has not reached its optimum if it is this share of the way to the next
_NEAR = 1e-3  # to a side of the box, or to a local minimum
_ROWS_PER_OPTIMUM = 10  # a subsample with fewer points for each optimum may have missed some


def count_basins(x: Floats, costs: Floats, problem: Problem, has_own_bounds: bool) -> Count:
    """Group x by basin. `costs` are the problem's own, and x lies within its bounds."""

    def cost(points: Floats) -> Floats:
        inside = problem.lower + np.clip(points, 0, 1) * problem.width
        return problem.cost(problem.function(inside))

    tree = Tree.of(x, costs)
    start = (x[tree.rows] - problem.lower) / np.where(problem.width > 0, problem.width, 1)
    with np.errstate(all="ignore"):
        nudged = _steepest_descent(cost, start)
        apart, first_groups = np.unique(_group(cost, nudged), return_inverse=True)
        minima = np.array([_local_search(cost, point) for point in nudged[apart]])
        optima, groups = np.unique(_group(cost, minima)[first_groups], return_inverse=True)
    best = np.unique(groups, return_index=True)[1]
    doubts, notes = [], []
    if tree.is_subsampled and len(tree) < _ROWS_PER_OPTIMUM * len(best):
        doubts.append("there are so many optima that the rows which were not tested may hold more")
    is_at_side = (abs(minima[optima] - 0.5) > 0.5 - _NEAR).any(axis=1) & (not has_own_bounds)
    has_arrived = abs(start[best] - minima[optima]).max(axis=1) < _NEAR
    if (is_at_side & ~has_arrived).any() and len(best) > 1:
        doubts.append("some rows descend to the edge of the range tested, so the bounds are needed")
    elif sided := is_at_side.sum():
        notes.append(f"Optima where the rows end, which is taken for a bound: {sided:,}.")
    if strays := _strays(start[best], minima[optima]):
        notes.append(f"Basins in which no row is near the optimum yet: {strays:,}. They count too.")
    return Count(tree, best[groups], doubts, notes)


def _gradients(cost: Cost, points: Floats) -> Floats:
    """Gradients by central differences; 0 along an axis where a bound or a NaN blocks descent."""
    n, d = points.shape
    offsets = _DIFFERENCE * np.eye(d)
    ahead, behind = (cost((points[:, None] + o).reshape(-1, d)) for o in (offsets, -offsets))
    gradients = (ahead - behind).reshape(n, d) / (2 * _DIFFERENCE)
    is_blocked = ((points <= 0) & (gradients > 0)) | ((points >= 1) & (gradients < 0))
    return np.where(is_blocked | ~np.isfinite(gradients), 0, gradients)


def _steepest_descent(cost: Cost, points: Floats) -> Floats:
    """A few short steps of steepest descent, which move each point off a ridge into its basin."""
    costs, steps = cost(points), np.full((len(points), 1), _FIRST_STEP)
    for _ in range(_DESCENT_STEPS):
        gradients = _gradients(cost, points)
        directions = np.nan_to_num(gradients / np.linalg.norm(gradients, axis=1, keepdims=True))
        trials = np.clip(points - steps * directions, 0, 1)
        is_better = (new := cost(trials)) < costs
        points, costs = np.where(is_better[:, None], trials, points), np.minimum(new, costs)
        steps = np.where(is_better[:, None], np.minimum(2 * steps, _LONGEST_STEP), steps / 2)
    return points


def _local_search(cost: Cost, point: Floats) -> Floats:
    """The minimum of the point's own basin. A move that crosses a hill shrinks the trust region."""
    radius = _RADIUS
    for _ in range(_MOST_MOVES):
        end = _best_within(cost, point, radius)
        if _has_hill(cost, point[None], end[None])[0] and radius > _RADIUS / 1000:
            radius /= 4
        elif abs(end - point).max() < radius / 100:
            break
        else:
            point, radius = end, min(2 * radius, 5 * _RADIUS)
    return point


def _best_within(cost: Cost, point: Floats, reach: float) -> Floats:
    height = cost(point[None])[0]
    # L-BFGS-B's tolerances are absolute, so the costs are scaled by the local gradient.
    scale = reach * abs(_gradients(cost, point[None])).max()
    if not (scale > 0 and np.isfinite(height)):
        return point

    def scaled(step: Floats) -> tuple[float, Floats]:
        trial = (point + reach * step)[None]
        rise = min((cost(trial)[0] - height) / scale, 1e12)
        return rise, _gradients(cost, trial)[0] * reach / scale

    box = np.clip(np.column_stack([-point, 1 - point]) / reach, -1, 1)
    found = optimize.minimize(scaled, 0 * point, jac=True, bounds=box, options={"maxfun": 100})
    return np.clip(point + reach * found.x, 0, 1) if found.fun < 0 else point


def _group(cost: Cost, points: Floats) -> Ints:
    """Hill-valley clustering: for each point, the index of the best point in its basin."""
    order = np.argsort(cost(points), kind="stable")
    points, parents = points[order], np.arange(len(points))
    distances = spatial.distance.cdist(points, points)
    distances[np.triu_indices(len(points))] = np.inf
    for tried, nearest in enumerate(np.argsort(distances, axis=1).T[:_BETTER_TRIED]):
        rows = np.flatnonzero(parents == np.arange(len(points)))[1:]
        if len(rows := rows[rows > tried]):
            joined = rows[~_has_hill(cost, points[rows], points[nearest[rows]])]
            parents[joined] = nearest[joined]
    for row in range(len(points)):
        parents[row] = parents[parents[row]]
    return order[parents][np.argsort(order)]


def _has_hill(cost: Cost, starts: Floats, ends: Floats) -> Bools:
    """The hill-valley test (Ursem, 1999): does the cost rise and then fall along the line?"""
    lines = starts[:, None] + _FRACTIONS[:, None] * (ends - starts)[:, None]
    costs = np.minimum(cost(lines.reshape(-1, starts.shape[1])).reshape(len(starts), -1), 1e300)
    before = np.minimum.accumulate(costs, axis=1)
    after = np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1]
    heights = costs - np.maximum(before, after)
    # Cancellation near 0 leaves a few tiny distinct values, whose differences are not hills.
    levels = (np.diff(np.sort(costs), axis=1) > 0).sum(axis=1)
    is_rounding = (np.ptp(costs, axis=1) < 1e-11) & (levels < len(_FRACTIONS) / 2)
    is_apart = abs(ends - starts).max(axis=1) > 100 * _DIFFERENCE
    return (heights > 1e-13 * abs(costs)).any(axis=1) & is_apart & ~is_rounding


def _strays(best_rows: Floats, minima: Floats) -> int:
    if len(minima) < 2:
        return 0
    spacings = np.sort(spatial.distance.cdist(minima, minima), axis=1)[:, 1]
    return int((np.linalg.norm(best_rows - minima, axis=1) > _STRAY * spacings).sum())
