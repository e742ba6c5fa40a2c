"""Optima found against evaluations, for one race and over many seeds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import CLUSTER_COLOURS, NEUTRAL, plain, styled, translucent
from kbbbc_core.rivals import Course, Entry, Standing, checkpoints
from kbbbc_core.rivals.interface import Rival

_DASHES = ("solid", "dash", "dot", "dashdot")  # so that lines that coincide can all be seen


def colour_of(rival: Rival) -> str:
    return (*CLUSTER_COLOURS, NEUTRAL)[rival.colour]


def courses_figure(courses: Sequence[Course]) -> go.Figure:
    """The optima found against the evaluations spent, for each algorithm of a race.

    Provisional: it may still change.
    """
    figure = go.Figure()
    for number, course in enumerate(courses):
        _add_line(figure, number, course.entry, course.located.astype(float), "hv")
    return _laid_out(figure, courses[0].hits.shape[1], courses[0].entry.budget)


def standings_figure(standings: Sequence[Standing], optima: int, budget: int) -> go.Figure:
    """As `courses_figure`, over many seeds: each algorithm's curve has a band around it.

    Provisional: it may still change.
    """
    figure, x = go.Figure(), checkpoints(budget)
    for number, standing in enumerate(standings):
        middle, low, high = standing.course.T
        figure.add_scatter(
            x=np.append(x, x[::-1]),
            y=np.append(low, high[::-1]),
            mode="none",
            fill="toself",
            fillcolor=translucent(colour_of(standing.entry.rival), 0.18),
            hoverinfo="skip",
            showlegend=False,
        )
        _add_line(figure, number, standing.entry, middle, "linear")
    return _laid_out(figure, optima, budget)


def _add_line(figure: go.Figure, number: int, entry: Entry, found: Floats, shape: str) -> None:
    figure.add_scatter(
        x=checkpoints(entry.budget),
        y=found,
        name=plain(entry.rival.title),
        mode="lines",
        line={
            "color": colour_of(entry.rival),
            "dash": _DASHES[number % 4],
            "shape": shape,
            "width": 2.5,
        },
        hovertemplate="%{y:.3~r} after %{x:,}",
    )


def _laid_out(figure: go.Figure, optima: int, budget: int) -> go.Figure:
    marks = checkpoints(budget)
    span = np.log10([max(1, marks[0]), budget]).tolist()
    ticks = [step * 10**power for power in range(8) for step in (1, 3)]
    xaxis = {
        "title": "Evaluations",
        "type": "log",
        "range": span,
        "tickvals": ticks,
        "tickformat": "~s",
    }
    yaxis = {"title": f"Optima found, of {optima}", "range": [-0.04 * optima, 1.04 * optima]}
    return styled(figure, 340, xaxis=xaxis, yaxis=yaxis | ({"dtick": 1} if optima <= 6 else {}))
