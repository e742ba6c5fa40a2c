"""Count optima by nearest-better clustering, with a learnt rule for which edges to cut.

The usual rule cuts every edge that is over twice the mean length, which makes each mutant an
optimum and merges close optima. Here a multilayer perceptron classifies each edge from its features
instead. `benchmarks/counting/train.py` fits it, on populations labelled by local search from every
point.
"""

import json
from functools import cache
from importlib.resources import files

import numpy as np

from kbbbc_core.analysis.counting.features import measure_features
from kbbbc_core.analysis.counting.quadratics import is_one_quadratic
from kbbbc_core.analysis.counting.tree import Count, Tree
from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.lazy import special

SURE = 0.9  # the least probability that all edges are classified rightly, for a certain count
_FEWEST_ROWS = 6  # a count from fewer distinct points is certain only if each of them repeats
_WELL_APART = 4  # clusters are well separated if the edges between them are this much longer
_UNLIKELY = 0.2  # a probability
_ROWS_AT_ONCE = 200  # bounds the memory
_LARGEST_FEATURE = 20
_SAME_POINT = 1e-6  # relative to the coordinates' size; or absolute, if the values all tie


def estimate(x: Floats, costs: Floats) -> Count:
    tree = Tree.of(x, costs)
    if len(tree) == 1 or _is_one_point(tree):
        return Count(tree, np.zeros(len(tree), np.int64), [], [])
    is_optimum, is_in_other_basin = _probabilities(tree).T
    is_cut = is_optimum > _thresholds(tree)
    roots = tree.roots(np.append(True, is_cut))
    # The probability that each edge is classified rightly. A stray point in another basin is not
    # counted as an optimum, but it makes the count uncertain.
    right = np.where(is_cut, is_optimum, 1 - is_in_other_basin)
    if len(tree) < _FEWEST_ROWS and tree.copies.min() == 1:
        doubts = [f"{len(tree)} different points are too few to tell"]
    elif not is_cut.all() and _is_evenly_spread(tree):
        doubts = ["no rows crowd together, so each may be an optimum of its own"]
    else:
        doubts = [] if right.prod() >= SURE else [_doubt(is_cut, right)]
    return Count(tree, roots, doubts, [])


def network_input(tree: Tree, rows: Ints) -> Floats:
    with np.errstate(all="ignore"):  # ratios of numbers that are hundreds of decades apart
        features = np.column_stack(list(measure_features(tree, rows).values()))
    return np.arcsinh(np.clip(np.nan_to_num(features), -_LARGEST_FEATURE, _LARGEST_FEATURE))


def _is_one_point(tree: Tree) -> bool:
    """Whether the population has converged to a single point, to within rounding."""
    ranges, sizes = np.ptp(tree.x, axis=0), abs(tree.x).max(axis=0)
    is_tied = np.ptp(tree.costs) <= 16 * tree.resolution.max() or np.ptp(tree.costs) == 0
    return bool((ranges < _SAME_POINT * np.maximum(sizes, is_tied and len(tree) > 9)).all())


def _is_evenly_spread(tree: Tree) -> bool:
    """Whether all edges are about equally long: a grid, or just as well the optima of a funnel."""
    ratios = tree.lengths[1:] / np.median(tree.lengths[1:])
    return bool(tree.copies.max() == 1 and ratios.min() > 0.5 and np.median(abs(ratios - 1)) < 0.05)


def _thresholds(tree: Tree) -> Floats:
    """The probability above which each edge is cut.

    If the points form well-separated clusters with no singleton, those are taken for the optima
    unless the network clearly disagrees. Otherwise noise in the values would be mistaken for hills.
    """
    lengths = np.sort(tree.lengths[1:])[::-1]
    for shortest in lengths[:-1][lengths[:-1] > _WELL_APART * lengths[1:]][:1]:
        roots = tree.roots(is_between := tree.lengths >= shortest)
        if np.bincount(roots, tree.copies)[np.unique(roots)].min() > 1:
            return np.where(is_between[1:], _UNLIKELY, 1 - _UNLIKELY)
    return np.full(len(lengths), 1 if is_one_quadratic(tree) else 0.5)


def _probabilities(tree: Tree) -> Floats:
    """The network's two probabilities for each point but the root.

    The first is that it is the best point at another optimum. The second is that it is the best
    point in another basin, whether or not it has come near that basin's optimum.
    """
    batches = np.array_split(np.arange(1, len(tree)), 1 + len(tree) // _ROWS_AT_ONCE)
    activations = np.vstack([network_input(tree, rows) for rows in batches])
    *hidden, (last_weights, last_biases) = _layers()
    for weights, biases in hidden:
        activations = np.maximum(activations @ weights + biases, 0)
    return special.expit(activations @ last_weights + last_biases)


@cache
def _layers() -> list[tuple[Floats, Floats]]:
    network = json.loads(files(__package__).joinpath("network.json").read_text("utf-8"))
    return [(np.array(layer["weights"]), np.array(layer["biases"])) for layer in network["layers"]]


def _doubt(is_cut: Bools, right: Floats) -> str:
    # Blame the fewest edges without which the count would be certain.
    order = np.argsort(-right)
    unsure = order[np.cumprod(right[order]) < SURE]
    counted, passed_over = int(is_cut[unsure].sum()), int((~is_cut[unsure]).sum())
    reasons = []
    if counted:
        reasons.append(f"{counted:,} of the optima may only lie on the slope of another")
    if passed_over:
        one, many = "row may lie in a basin of its", "rows may lie in basins of their"
        reasons.append(f"{passed_over:,} other {one if passed_over == 1 else many} own")
    return ", and ".join(reasons)
