"""The silhouette curve, with its plateau, its count and the slope rule."""

from __future__ import annotations

from typing import Any

from kbbbc_core.analysis import Quantification
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import ACCENT, BAD, CLUSTER_COLOURS, NEUTRAL, shared_layout, translucent

_CROWDED_MARKERS, _CROWDED_TICKS = 64, 12  # from this many scores on, there is no room for one each


def silhouette_figure(
    quantification: Quantification, tested: int | None = None, height: int = 320
) -> go.Figure:
    """Draw the silhouette curve of Algorithm 4.

    Args:
        quantification: From `quantify`, or a result's own.
        tested: A number of groups, for which to draw the slope rule too.
        height: In pixels.

    Returns:
        A figure of the curve, with the count marked and the plateau shaded.
    """
    return go.Figure(silhouette_data(quantification, tested, height))


def silhouette_data(
    quantification: Quantification, tested: int | None = None, height: int = 320
) -> dict[str, Any]:
    """`silhouette_figure` as the plain `data` and `layout` that plotly.js takes.

    It is far quicker to make than a `Figure`, which validates every property.

    Provisional: it may still change.
    """
    count, m = quantification.count, quantification.m
    ks, scores = quantification.ks, quantification.scores
    traces = _curve_traces(ks, scores, count)
    if tested is not None and m > 2:
        traces += _slope_traces(quantification, tested)
    xaxis = {"title": "Number of groups"} | ({"dtick": 1} if len(ks) < _CROWDED_TICKS else {})
    yaxis = {"title": "Mean silhouette", "range": [min(0, scores.min(initial=0)), 1.08]}
    plateau = _plateau(count, m) if count < m else {}
    return {
        "data": [trace | {"type": "scatter"} for trace in traces],
        "layout": shared_layout(height, xaxis=xaxis, yaxis=yaxis, **plateau),
    }


def _curve_traces(ks: Ints, scores: Floats, marked: int) -> list[dict[str, Any]]:
    curve = {
        "x": ks,
        "y": scores,
        "mode": "lines+markers" if len(ks) < _CROWDED_MARKERS else "lines",
        "showlegend": False,
        "line": {"color": ACCENT, "width": 2.5},
        "hovertemplate": "%{x} groups<br>silhouette %{y:.4f}<extra></extra>",
    }
    mark = {
        "x": ks[ks == marked],
        "y": scores[ks == marked],
        "mode": "markers",
        "name": f"Counted: {marked}",
        "marker": {"symbol": "diamond", "size": 14, "color": BAD},
        "hoverinfo": "skip",
    }
    return [curve, mark]


def _slope_traces(quantification: Quantification, k: int) -> list[dict[str, Any]]:
    m, scores = quantification.m, quantification.scores
    threshold = {
        "x": [2, m],
        "y": [scores[-1] - quantification.threshold * (m - 2) / (m - 1), scores[-1]],
        "mode": "lines",
        "name": "Passes above this",
        "line": {"color": NEUTRAL, "dash": "dash", "width": 2},
        "hoverinfo": "skip",
    }
    slope = {
        "x": [k, m],
        "y": [scores[k - 2], scores[-1]],
        "mode": "lines+markers",
        "name": f"Slope from {k} groups",
        "line": {"color": CLUSTER_COLOURS[1], "width": 2},
        "marker": {"symbol": "circle-open", "size": [20, 0], "line": {"width": 2.5}},
        "hoverinfo": "skip",
    }
    return [threshold, slope]


def _plateau(count: int, m: int) -> dict[str, Any]:
    """The parts of a layout that shade the plateau over the plot's whole height, and label it."""
    axes = {"xref": "x", "yref": "y domain"}
    band = {"type": "rect", "x0": count, "x1": m, "y0": 0, "y1": 1, "layer": "below"}
    paint = {"fillcolor": translucent(NEUTRAL, 0.14), "line": {"width": 0}}
    corner = {"x": m, "y": 0, "xanchor": "right", "yanchor": "bottom", "showarrow": False}
    text = f"{m - count} taken for repeats" if m - count > 1 else ""
    return {"shapes": [axes | band | paint], "annotations": [axes | corner | {"text": text}]}
