"""What the player draws, as plain data."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from kbbbc_core.algorithm import Generation
from kbbbc_core.arrays import Bools, Floats
from kbbbc_core.plots.landscape import principal_plane, sample_landscape, telling_axes
from kbbbc_core.plots.recording import Recording
from kbbbc_core.plots.theme import ACCENT, BAD, CLUSTER_COLOURS, GOOD, NEUTRAL
from kbbbc_core.problems import Problem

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


def problem_data(problem: Problem) -> Data:
    optima = problem.optima
    # PCA of the optima, not of each generation, so that the plane holds still.
    spread = optima.x if optima and len(optima) > 2 else np.diag(problem.width) + problem.lower
    return {
        "name": problem.name,
        "title": problem.title,
        "d": problem.d,
        "variables": problem.variables,
        "bounds": problem.bounds,
        "maximize": problem.maximize,
        "axes": telling_axes(problem),
        "optima": optima and {"x": optima.x, "values": optima.fun},
        "plane": asdict(principal_plane(spread)) if problem.d > 2 else None,
    }


def landscape_data(
    problem: Problem, axes: tuple[int, ...] | None = None, window: Floats | None = None
) -> Data:
    landscape = sample_landscape(problem, axes, window)
    return {
        "axes": landscape.axes,
        "whole": window is None,
        "window": [[float(ticks[0]), float(ticks[-1])] for ticks in landscape.ticks],
        "values": landscape.values,
    }


def history_data(recording: Recording, after: int, until: int) -> Data:
    """Optima held and accuracy, for the generations that follow `after`."""
    return {
        "after": after,
        "held": recording.held[after:until].sum(axis=1).astype(np.float32),
        "a_src": recording.a_src[after:until].astype(np.float32),
        "a_obj": recording.a_obj[after:until].astype(np.float32),
    }


def frame_data(recording: Recording, index: int, exact: bool) -> Data:
    colours, held = recording.colours, recording.held[index - 1]
    generation = recording.run.replay(index)
    return generation_data(generation, colours[index - 1], colours[max(index - 2, 0)], held, exact)


def generation_data(
    generation: Generation,
    colours: np.ndarray,
    parent_colours: np.ndarray,
    held: Bools,
    exact: bool,
) -> Data:
    """Whole if `exact`; else in single precision, and thinned if it is large."""
    (total, d), survivors = generation.points.shape, generation.survivors
    step = 1 if exact else math.ceil(total / min(_MOVING_POINTS, _MOVING_COORDINATES // d))
    real = np.float64 if exact else np.float32
    return {
        "index": generation.index,
        "exact": exact,
        "total": total,
        "fresh": math.ceil(generation.n / step),  # the points after these are elites
        "points": generation.points[::step].astype(real),
        "values": generation.values[::step].astype(real),
        "labels": generation.labels[::step].astype(np.uint16),
        "centres": survivors.centres.astype(real),
        "bestValues": survivors.best_values.astype(real),
        "colours": colours[: len(survivors.centres)],
        "parents": generation.parents.astype(real),
        "parentColours": parent_colours[: len(generation.parents)],
        "reach": generation.reach,
        "held": held.astype(np.uint8),
    }


def frame_bytes(frame: Data) -> int:
    return sum(getattr(part, "nbytes", 0) for part in frame.values())
