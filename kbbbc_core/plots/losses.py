"""Lost optima in words and pictures: a loss's three panels, and lifelines."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from textwrap import wrap
from typing import Any

import numpy as np

from kbbbc_core.analysis.losses import Kind, Loss, known_optima
from kbbbc_core.analysis.recording import Recording
from kbbbc_core.analysis.recording.axes import telling_axes
from kbbbc_core.arrays import Bools, Floats
from kbbbc_core.lazy import go
from kbbbc_core.plots.backdrop import Backdrop
from kbbbc_core.plots.population import draw_generation
from kbbbc_core.plots.theme import ACCENT, BAD, CLUSTER_COLOURS, GOOD, NEUTRAL, styled, translucent
from kbbbc_core.problems import Problem

_MARKS = {
    Kind.MERGED: ("x", BAD),
    Kind.SPLIT: ("hourglass", BAD),
    Kind.OVERLAP: ("bowtie", CLUSTER_COLOURS[3]),
    Kind.NOISE: ("star", BAD),
    Kind.TOO_FEW_CLUSTERS: ("square", CLUSTER_COLOURS[6]),
    Kind.PULLED_AWAY: ("triangle-up", CLUSTER_COLOURS[1]),
    Kind.MOVED_OUT: ("triangle-right", CLUSTER_COLOURS[1]),
    Kind.LEFT_EMPTY: ("triangle-down", CLUSTER_COLOURS[1]),
    Kind.NOT_REACHED: ("circle-open", NEUTRAL),
}
_DEPARTURES = {
    Kind.NOISE: "The best point in the valley is left as noise, which gives no centre",
    Kind.PULLED_AWAY: "The crunch before this bang pulled the centre out of the valley",
    Kind.MOVED_OUT: "The crunch picks a point of the same crowd that lies outside the valley",
    Kind.LEFT_EMPTY: "The bang throws every point out of the valley, and no elite stays",
}
_CROSS = {"symbol": "x-thin-open", "size": 13, "line": {"width": 3}}
_PLUS = {"symbol": "cross", "size": 12, "line": {"width": 1, "color": "white"}}
_RING = {"symbol": "circle-open", "size": 20, "line": {"width": 2}}
_MOST_COORDINATES = 4  # in a sentence; with more, an optimum is named by its rank
_FEW_OPTIMA = 9  # with no more than these, a loss is drawn on the whole box
_MOST_LARGE_MARKS, _MOST_NAMED_LINES = 40, 24  # optima that fit in a lifeline figure


def optimum_words(problem: Problem, optimum: int | None) -> str:
    """A true optimum as a sentence names it: by its place, or in many variables by its rank.

    Provisional: it may still change.
    """
    if problem.d > _MOST_COORDINATES:
        return f"rank {(optimum or 0) + 1}"
    return problem.point_text(known_optima(problem).x[optimum])


def describe_loss(problem: Problem, loss: Loss, fate: str = "is lost for good") -> str:
    """What happened, and what came of it. Every place that explains a loss says this.

    Provisional: it may still change.
    """
    at = partial(optimum_words, problem)
    lost = at(loss.optimum)
    if loss.kind is Kind.NOT_REACHED:
        return f"The optimum at {lost} is not reached: no centre is ever in its valley."
    if loss.merged_with is None:
        return f"{_DEPARTURES[loss.kind]}, so the optimum at {lost} {fate}."
    other = at(loss.merged_with)
    if loss.kind is Kind.MERGED:
        slip = (
            f"One cluster merges the crowds at {other} and {lost}, while the crowd at "
            f"{at(loss.split_optimum)} is split."
        )
    elif loss.kind is Kind.SPLIT:
        whole, part = (lost, other) if loss.split_optimum == loss.optimum else (other, lost)
        slip = (
            f"The crowd at {whole} is split, and one part shares a cluster with points at {part}."
        )
    elif loss.kind is Kind.OVERLAP:
        slip = (
            f"The bang is so wide that the crowds at {other} and {lost} run together, and "
            "one cluster takes the best points of both."
        )
    else:
        slip = (
            "There are fewer clusters than optima, and none is spare: one takes points from the "
            f"crowds at both {other} and {lost}."
        )
    return (
        f"{slip} The crunch picks one best point per cluster, here nearer {other}, so the "
        f"optimum at {lost} {fate}."
    )


def failure_panels(recording: Recording, loss: Loss, last: int) -> dict[int, go.Figure]:
    """Draw how an optimum was lost.

    Args:
        recording: The run.
        loss: One of `find_losses`.
        last: The last generation that may be shown.

    Returns:
        Figures by generation: the one before the loss, its own, and the one after. For an optimum
        that was not reached: the first, an early one and the last.
    """
    problem, index = recording.run.problem, loss.generation
    optima, window, panels = known_optima(problem), _window(problem, loss), {}
    x, fun = optima.x[[loss.optimum]], optima.fun[[loss.optimum]]
    steps = (index - 1, index, min(index + 1, last)) if index else (1, round(last**0.5), last)
    for shown in dict.fromkeys(steps):
        picture = draw_generation(recording, shown, window, height=300)
        if shown == index:
            _outline_clusters(picture, recording, loss)
        if recording.run.settings.crunch != "best":
            left = recording.run.survivors(shown)
            picture.add("Centre", left.centres, left.best_values, NEUTRAL, _PLUS)
        if loss.merged_with is None:
            _shade_valley(picture, problem, loss.optimum)
        if index and shown < steps[-1]:
            picture.add("About to be lost", x, fun, BAD, _RING)
        else:
            picture.add("Lost" if index else "Not reached", x, fun, BAD, _CROSS)
            if shown != index:
                picture.outline(x, fun, "lost" if index else "not reached", BAD)
        panels[shown] = picture.figure
    return panels


def _outline_clusters(picture: Backdrop, recording: Recording, loss: Loss) -> None:
    """Draw a box around each cluster that the description of the loss names."""
    problem, generation = recording.run.problem, recording.run.replay(loss.generation or 1)
    points, values = generation.points, generation.values
    if loss.merged_cluster is not None:
        members = generation.labels == loss.merged_cluster
        picture.outline(points[members], values[members], "one cluster", BAD)
    if loss.kind in (Kind.MERGED, Kind.SPLIT):
        members = known_optima(problem).nearest(points)[0] == loss.split_optimum
        picture.outline(points[members], values[members], "split", ACCENT)
        name = picture.figure.layout.annotations[-1]
        if problem.d > 1:  # the boxes may overlap, so their names stand at opposite ends
            name.update(y=picture.figure.layout.shapes[-1].y0, yanchor="top")
        elif loss.kind is Kind.SPLIT:
            name.update(yanchor="top")


def _shade_valley(picture: Backdrop, problem: Problem, optimum: int) -> None:
    """Shade the optimum's valley, unless a slice or a scale would distort its edge."""
    if problem.d > 2 or not problem.scales.is_plain:
        return
    optima = known_optima(problem)
    x, radius = optima.x[optimum, picture.axes], optima.radius[optimum]
    shape: dict[str, Any] = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1}
    if problem.d == 2:
        shape = {"type": "circle", "y0": x[1] - radius, "y1": x[1] + radius}
    shade = {"fillcolor": translucent(BAD, 0.18), "line_width": 0, "layer": "below"}
    picture.figure.add_shape(x0=x[0] - radius, x1=x[0] + radius, **shape, **shade)


def _window(problem: Problem, loss: Loss) -> Floats | None:
    """Around the optima involved; the whole box if that is hardly larger."""
    optima, axes = known_optima(problem), list(telling_axes(problem))
    if len(optima) <= _FEW_OPTIMA:
        return None
    third = loss.split_optimum if loss.kind is Kind.MERGED else None
    involved = [o for o in (loss.optimum, loss.merged_with, third) if o is not None]
    scales = problem.scales
    x, pad = scales.transformed(optima.x[involved])[:, axes], 6 * optima.radius[involved].max()
    pad *= 1 if scales.is_plain else scales.width[axes]  # the radius is then a share of the box
    return np.column_stack([x.min(axis=0) - pad, x.max(axis=0) + pad])


def lifeline_figure(problem: Problem, held: Bools, losses: Sequence[Loss]) -> go.Figure:
    """Draw when each true optimum has a centre in its valley, and mark where and why it is lost.

    Args:
        problem: One whose optima are known.
        held: Whether each generation (a row) has a centre in each valley, as in `Recording.held`.
        losses: From `find_losses`.

    Returns:
        A figure with a line for each optimum, the best on top.
    """
    (generations, count), figure = held.shape, go.Figure()
    height = min(620, 150 + 22 * count)
    edges = np.diff(held.astype(np.int8), axis=0, prepend=0, append=0).T
    rows, starts = np.nonzero(edges == 1)
    ends, gaps = np.nonzero(edges == -1)[1], np.full(len(rows), np.nan)
    figure.add_scatter(
        x=np.column_stack([starts + 1, ends + 1, gaps]).ravel(),
        y=np.column_stack([rows + 1, rows + 1, gaps]).ravel(),
        mode="lines",
        name="a centre is in its valley",
        line={"color": GOOD, "width": max(1, min(10, 0.55 * (height - 100) / count))},
        hoverinfo="skip",
        showlegend=True,
    )
    for kind, (symbol, colour) in _MARKS.items():
        if lost := [loss for loss in losses if loss.kind is kind]:
            figure.add_scatter(
                x=[loss.generation or 1 for loss in lost],
                y=[loss.optimum + 1 for loss in lost],
                mode="markers",
                name=str(kind),
                marker={
                    "symbol": symbol,
                    "color": colour,
                    "size": 14 if count <= _MOST_LARGE_MARKS else 8,
                },
                hovertext=["<br>".join(wrap(describe_loss(problem, loss), 44)) for loss in lost],
                hoverinfo="x+text",
                cliponaxis=False,
            )
    ticks = [step * 10**power for power in range(5) for step in (1, 2, 5)]
    yaxis = {"title": "Rank of the true optimum", "range": [count + 0.7, 0.3], "showgrid": False}
    if problem.d == 1 and count <= _MOST_NAMED_LINES:
        names = [f"x = {problem.point_text(x)}" for x in known_optima(problem).x]
        yaxis |= {"tickvals": list(range(1, count + 1)), "ticktext": names, "title": None}
    span = np.log10(generations + 1) * np.array([-0.02, 1])  # room for the marks at generation 1
    xaxis = {"title": "Generation", "type": "log", "tickvals": ticks, "range": span}
    return styled(figure, height, xaxis=xaxis, yaxis=yaxis)
