"""Pictures of a population that came from a file."""

from __future__ import annotations

import numpy as np

from kbbbc_core.analysis import PopulationAnalysis
from kbbbc_core.analysis.base import column_names
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import CLUSTER_COLOURS, NEUTRAL, plain, styled


def points_figure(found: PopulationAnalysis) -> go.Figure:
    """A population and its optima, along the two variables in which the optima differ most.

    Provisional: it may still change.
    """
    x, values, step = found.sample or (found.x[:0], found.fun[:0], 1)
    axes, names = [0, 1], column_names(found)
    if x.shape[1] > 2:
        extents = np.ptp(np.vstack([x, found.x]), axis=0)
        spreads = np.ptp(found.x, axis=0) / np.maximum(extents, 1e-300)
        spreads[extents == 0] = -1  # a constant column is the last choice
        axes = sorted(np.argsort(-spreads, kind="stable")[:2].tolist())
    rows = np.column_stack([x, values])[:, axes]
    optima = np.column_stack([found.x, found.fun])[:, axes]
    name = "Rows" if step == 1 else f"1 row in {step}"
    xaxis, yaxis = ({"title": plain(names[axis])} for axis in axes)
    return styled(_marks(name, rows, found.groups[::step], optima), 320, xaxis=xaxis, yaxis=yaxis)


def separation_figure(values: Floats, found: PopulationAnalysis) -> go.Figure:
    """Each row's value against its distance to the nearest better row. It needs no m.

    Provisional: it may still change.
    """
    measured = np.flatnonzero(np.isfinite(found.separation))
    rows, groups = np.column_stack([found.separation, values])[measured], found.groups[measured]
    # If rows tie for the best of their group, mark the one that is farthest from a better row.
    best = [
        max(np.flatnonzero((groups == group) & (rows[:, 1] == value)), key=lambda row: rows[row, 0])
        for group, value in enumerate(found.fun)
    ]
    xaxis = {
        "title": "Relative distance to a better row",
        "type": "log",
        "exponentformat": "power",
        "minorloglabels": "none",
        "nticks": 8,
    }
    figure = _marks("Rows", rows, groups, rows[best])
    return styled(figure, 320, xaxis=xaxis, yaxis={"title": plain(found.value_name)})


def _marks(name: str, rows: Floats, groups: Ints, optima: Floats) -> go.Figure:
    """Rows in the colour of their optimum, and a ring around each optimum."""
    palette = np.array([*CLUSTER_COLOURS, NEUTRAL])
    colours = palette[np.where(groups < 0, -1, groups % len(CLUSTER_COLOURS))].tolist()
    ring = {"color": NEUTRAL, "size": 17, "symbol": "circle-open", "line": {"width": 2}}
    figure = go.Figure()
    for label, points, marker in (
        (name, rows, {"color": colours, "size": 7, "opacity": 0.8}),
        ("The best row at each optimum", optima, ring),
    ):
        figure.add_scatter(
            x=points[:, 0], y=points[:, 1], name=label, mode="markers", marker=marker
        )
    figure.data[-1].hovertext = [f"#{row + 1}" for row in range(len(optima))]
    return figure
