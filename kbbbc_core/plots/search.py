"""Pictures of the optima that were found."""

from __future__ import annotations

import numpy as np

from kbbbc_core.analysis import Result
from kbbbc_core.lazy import go
from kbbbc_core.plots.backdrop import Backdrop
from kbbbc_core.plots.theme import ACCENT, BAD, GOOD, styled
from kbbbc_core.problems import Problem
from kbbbc_core.search import SearchResult


def found_figure(problem: Problem, result: SearchResult | None = None) -> go.Figure:
    """The landscape, with the optima if there are any yet.

    Provisional: it may still change.
    """
    picture = Backdrop(problem, height=340)
    if result is None:
        return picture.figure
    size = 12 if len(result.x) <= 60 else 7
    for name, remark, symbol, colour in (
        ("Optimum", "", "circle", ACCENT),
        ("On the boundary", "boundary", "square", BAD),
        ("On a constraint", "constraint", "diamond", BAD),
    ):
        if len(rows := np.flatnonzero(np.array(result.remarks, dtype=str) == remark)):
            x, fun, marker = result.x[rows], result.fun[rows], {"size": size, "symbol": symbol}
            picture.add(name, x, fun, colour, marker, legend=True, result_rows=rows)
    for row, points in result.flat_points.items():
        values, first = np.full(len(points), result.fun[row]), row == min(result.flat_points)
        rows = np.full(len(points), row)
        picture.add("Flat region", points, values, GOOD, {"size": 5}, first, result_rows=rows)
    return picture.figure


def identified_figure(result: Result) -> go.Figure:
    picture, marker = Backdrop(result.problem), {"size": 12 if len(result.x) <= 60 else 7}
    rows = range(len(result.x))
    picture.add("Returned point", result.x, result.fun, ACCENT, marker, True, result_rows=rows)
    return picture.figure


def discovery_figure(result: SearchResult) -> go.Figure:
    """How many optima a search had found, against the evaluations spent.

    Provisional: it may still change.
    """
    evaluations, known = result.discovery
    figure = go.Figure()
    line = {"color": GOOD, "width": 2.5, "shape": "hv"}
    figure.add_scatter(x=[0, *evaluations], y=[0, *known], mode="lines", line=line, name="found")
    yaxis = {
        "title": "Optima found",
        "rangemode": "tozero",
        "dtick": 1 if len(result.x) < 7 else None,
    }
    return styled(figure, 240, xaxis={"title": "Evaluations", "tickformat": ","}, yaxis=yaxis)
