"""What the player draws, as plain data."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from kbbbc_core.algorithm import Generation
from kbbbc_core.analysis.recording import Recording
from kbbbc_core.analysis.recording.axes import telling_axes
from kbbbc_core.arrays import Bools, Floats, Ints
from kbbbc_core.plots.landscape import (
    Landscape,
    axis_units,
    principal_plane,
    sample_landscape,
    value_range,
)
from kbbbc_core.plots.theme import ACCENT, BAD, CLUSTER_COLOURS, GOOD, NEUTRAL
from kbbbc_core.problems import Problem
from kbbbc_core.problems.builtin import valleys
from kbbbc_core.problems.kinds import ShapedValleys

Data = dict[str, Any]

COLOURS = {
    "clusters": CLUSTER_COLOURS,
    "accent": ACCENT,
    "good": GOOD,
    "bad": BAD,
    "neutral": NEUTRAL,
}
_MOVING_POINTS = 12_000  # playback thins a larger population to this
_MOVING_COORDINATES = 48_000
_COARSE_GRID = 61  # for the magnifier, which is small and asks often
_SINGLE_RESOLUTION = 1e-4  # a narrower span has fewer float32 values than the plot has pixels


def problem_data(problem: Problem) -> Data:
    """The problem's box, names and optima, in transformed coordinates like all that is drawn."""
    optima, scales = problem.optima, problem.scales
    x = scales.transformed(optima.x) if optima else np.empty(0)
    # PCA of the optima, not of each generation, so that the plane holds still.
    spread = x if len(x) > 2 else np.diag(scales.width) + scales.lower
    return {
        "name": problem.name,
        "title": problem.title,
        "d": problem.d,
        "variables": problem.variables,
        "bounds": np.column_stack([scales.lower, scales.upper]).tolist(),
        "units": axis_units(problem).tolist(),
        "log": problem.log,
        "periodic": problem.periodic,
        "maximize": problem.maximize,
        "axes": telling_axes(problem),
        "optima": optima and {"x": x, "values": optima.fun, "numberPrefix": "Rank "},
        "valleys": _valleys_data(problem),
        "plane": asdict(principal_plane(spread)) if problem.d > 2 else None,
    }


def _valleys_data(problem: Problem) -> Data | None:
    """What the player needs to shape the landscape, if it is one that can be."""
    shaped = problem.description.source
    if not (isinstance(shaped, ShapedValleys) and problem.description.is_editable):
        return None
    limits = [*[shaped.POSITIONS] * problem.d, shaped.DEPTHS, shaped.WIDTHS]
    return {"prefix": shaped.PREFIX, "rows": shaped.rows, "limits": limits, "most": shaped.MOST}


def landscape_data(
    problem: Problem,
    axes: tuple[int, ...] | None = None,
    window: Floats | None = None,
    is_coarse: bool = False,
) -> Data:
    landscape = sample_landscape(problem, axes, window, _COARSE_GRID if is_coarse else None)
    return {
        "axes": landscape.axes,
        "whole": window is None,
        "isCoarse": is_coarse,
        "window": [[float(ticks[0]), float(ticks[-1])] for ticks in landscape.ticks],
        "values": landscape.values,
        "infeasible": None if landscape.infeasible is None else landscape.infeasible.view(np.uint8),
        "pointsSeen": landscape.points_seen,
        "range": _range(problem, landscape) if problem.d == 1 else None,
    }


def _range(problem: Problem, curve: Landscape) -> tuple[float, float]:
    # The axis of a shaped landscape holds still, and has room for the deepest valley.
    return (
        (-1.0, 0.0)
        if isinstance(problem.function, valleys.Valleys)
        else value_range(problem, curve)
    )


def history_data(recording: Recording, after: int, until: int) -> Data:
    """For the generations that follow `after`: the optima not lost, those found, the errors."""
    return {
        "after": after,
        "held": (recording.held.shape[1] - recording.lost[after:until]).astype(np.float32),
        "located": recording.located[after:until].astype(np.float32),
        "a_src": _compact(recording.a_src[after:until]),
        "a_obj": _compact(recording.a_obj[after:until]),
    }


def generation_data(
    problem: Problem,
    generation: Generation,
    colours: np.ndarray,
    parent_colours: np.ndarray,
    held: Bools,
    exact: bool,
) -> Data:
    """Whole if `exact`; else in single precision, and thinned if it is large."""
    (total, d), survivors = generation.points.shape, generation.survivors
    step = 1 if exact else math.ceil(total / min(_MOVING_POINTS, _MOVING_COORDINATES // d))
    # The magnifier spans a few times the reach, which a schedule can take below single precision.
    sizes = np.maximum(abs(problem.scales.lower), abs(problem.scales.upper))
    is_fine = (generation.reach < _SINGLE_RESOLUTION / 10 * sizes).any()
    real, transformed = np.asarray if exact or is_fine else _compact, problem.scales.transformed
    values, previous = generation.values[::step], generation.previous
    if problem.constraints:  # an infeasible point has no value to draw
        values = np.where(problem.cost(values) < np.inf, values, np.nan)
    return {
        "index": generation.index,
        "exact": exact,
        "total": total,
        "fresh": math.ceil(generation.n / step),  # the points after these are elites
        "points": real(transformed(generation.points[::step])),
        "values": real(values),
        "labels": _numbers(generation.labels[::step]),
        "centres": real(transformed(survivors.centres)),
        "bestValues": real(survivors.best_values),
        "colours": colours[: len(survivors.centres)],
        "parents": real(transformed(generation.parents)),
        "parentValues": real(previous.best_values if previous else np.empty(0)),
        "parentColours": parent_colours[: len(generation.parents)],
        "families": _families(generation)[::step],
        "reach": generation.reach,
        "held": held.astype(np.uint8),
    }


def _families(generation: Generation) -> np.ndarray:
    """Each point's parent. An elite gets a number past the last parent's."""
    sizes = np.diff(generation.family_starts, append=len(generation.points))
    return np.repeat(_numbers(np.arange(len(sizes))), sizes)


def _numbers(numbers: Ints) -> np.ndarray:
    return numbers.astype(np.int16 if numbers.max() < 2**15 else np.int32)


def _compact(numbers: Floats) -> np.ndarray:
    """In single precision, unless that would overflow, underflow or make distinct values equal."""
    finite = numbers[np.isfinite(numbers)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    size = max(-low, high)
    fits = size == 0 or (1e-30 < size < 1e30 and high - low > _SINGLE_RESOLUTION * size)
    return numbers.astype(np.float32) if fits else numbers
