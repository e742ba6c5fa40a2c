"""Still pictures of a generation, of the identification, and of a grouping."""

from __future__ import annotations

import numpy as np

from kbbbc_core.analysis import Result
from kbbbc_core.analysis.doubts import length_scale
from kbbbc_core.analysis.recording import Recording
from kbbbc_core.analysis.recording.axes import telling_axes
from kbbbc_core.analysis.recording.colours import distinct_colours
from kbbbc_core.arrays import Floats
from kbbbc_core.clustering import pam
from kbbbc_core.clustering.own import NOISE
from kbbbc_core.lazy import go, spatial
from kbbbc_core.plots.backdrop import Backdrop
from kbbbc_core.plots.theme import BAD, NEUTRAL

_EDGE = {"width": 1, "color": "#18222F"}
_NOISE = {"symbol": "circle-open", "size": 5}


def generation_figure(recording: Recording, index: int, height: int = 260) -> go.Figure:
    """Draw one generation over the function.

    Args:
        recording: The run.
        index: A generation that has been computed, from 1.
        height: In pixels.

    Returns:
        A figure of the points, coloured by cluster, with each cluster's best. Noise is hollow.
    """
    return draw_generation(recording, index, None, height).figure


def draw_generation(
    recording: Recording, index: int, window: Floats | None, height: int
) -> Backdrop:
    generation = recording.run.replay(index)
    colours = recording.colours[index - 1, : len(generation.centres)].astype(np.int64)
    survivors, picture = generation.survivors, Backdrop(recording.run.problem, window, height)
    points, values, is_noise = generation.points, generation.values, generation.labels == NOISE
    if is_noise.any():
        picture.add("Noise", points[is_noise], values[is_noise], NEUTRAL, _NOISE, legend=True)
    members = colours[generation.labels[~is_noise]]
    picture.add("Point", points[~is_noise], values[~is_noise], members, {"size": 6})
    centre = {"symbol": "diamond", "size": 11, "line": _EDGE}
    picture.add("Best of its cluster", survivors.best, survivors.best_values, colours, centre)
    return picture


def identification_figure(result: Result, height: int = 340, zoom: bool = False) -> go.Figure:
    """Draw how Algorithm 3 picks the optima.

    Args:
        result: A run's result.
        height: In pixels.
        zoom: Show only the place where most centres crowd together.

    Returns:
        A figure of the centres, coloured by k-medoids group, with a ring on the best of each.
    """
    survivors, groups = result.run.survivors(result.nit), result.identification.groups
    picture = Backdrop(result.problem, _around_a_crowd(result) if zoom else None, height)
    size = 16 if zoom else _mark_size(len(result.x))
    colours = distinct_colours(result.x)[groups]
    centre = {"symbol": "diamond", "size": size * 0.7, "line": _EDGE}
    picture.add("Centre", survivors.best, survivors.best_values, colours, centre, not zoom)
    ring = {"symbol": "circle-open", "size": size * 1.4, "line": {"width": 2}}
    x, rows = result.x, range(len(result.x))
    picture.add("Best of its group", x, result.fun, NEUTRAL, ring, not zoom, result_rows=rows)
    _add_missed(picture, result, legend=not zoom)
    return picture.figure


def _around_a_crowd(result: Result) -> Floats:
    """A window on the place where most centres are within a bang or two of each other."""
    problem, best = result.problem, result.run.survivors(result.nit).best
    best = problem.scales.transformed(best)
    scaled = best / length_scale(result)
    crowd = max(spatial.KDTree(scaled).query_ball_point(scaled, 2, p=np.inf), key=len)
    axes = list(telling_axes(problem))
    shown = best[crowd][:, axes]
    pad = np.maximum(0.4 * np.ptp(shown, axis=0), 1e-4 * problem.scales.width[axes])
    return np.column_stack([shown.min(axis=0) - pad, shown.max(axis=0) + pad])


def grouping_figure(result: Result, k: int, height: int = 340) -> go.Figure:
    """Draw one of the groupings that Algorithm 4 scores.

    Args:
        result: A run's result.
        k: The number of groups, from 1 to `len(result.x)`.
        height: In pixels.

    Returns:
        A figure of the identified points by group. A group of several carries their number.
    """
    groups, picture = (
        pam(result.problem.scales.embedded(result.x), k),
        Backdrop(result.problem, height=height),
    )
    _, leaders, sizes = np.unique(groups, return_index=True, return_counts=True)
    colours, size = distinct_colours(result.x[leaders])[groups], _mark_size(len(result.x))
    marker, rows = {"size": size, "line": _EDGE}, range(len(result.x))
    picture.add("Returned point", result.x, result.fun, colours, marker, True, result_rows=rows)
    x, y = picture.place(result.x[leaders], result.fun[leaders])[sizes > 1].T
    picture.figure.add_scatter(
        x=x,
        y=y,
        mode="markers+text",
        marker={"size": size + 2, "opacity": 0},
        text=[f"<b>×{count}</b>" for count in sizes[sizes > 1]],
        textposition="bottom center",
        cliponaxis=False,
        showlegend=False,
        hoverinfo="skip",
    )
    _add_missed(picture, result, legend=True)
    return picture.figure


def _add_missed(picture: Backdrop, result: Result, legend: bool) -> None:
    if (optima := result.problem.optima) and result.accuracy and not result.accuracy.held.all():
        missed = ~result.accuracy.held
        cross = {"symbol": "x-thin-open", "size": 8, "line": {"width": 2.5}}
        picture.add(
            "Optimum not returned", optima.x[missed], optima.fun[missed], BAD, cross, legend
        )


def _mark_size(count: int) -> int:
    return 13 if count <= 30 else 9 if count <= 130 else 7
