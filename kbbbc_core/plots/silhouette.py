"""The silhouette curve, with its plateau, its count and the slope rule."""

from __future__ import annotations

from kbbbc_core.analysis import Quantification
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import ACCENT, BAD, CLUSTER_COLOURS, NEUTRAL, styled, translucent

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
    count, m = quantification.count, quantification.m
    figure = _curve_figure(quantification.ks, quantification.scores, count, height)
    if count < m:
        figure.add_vrect(
            count,
            m,
            fillcolor=translucent(NEUTRAL, 0.14),
            line_width=0,
            layer="below",
            annotation={"text": f"{m - count} taken for repeats" if m - count > 1 else ""},
            annotation_position="bottom right",
        )
    if tested is not None and m > 2:
        _add_slope_test(figure, quantification, tested)
    return figure


def _curve_figure(ks: Ints, scores: Floats, marked: int, height: int) -> go.Figure:
    figure = go.Figure()
    figure.add_scatter(
        x=ks,
        y=scores,
        mode="lines+markers" if len(ks) < _CROWDED_MARKERS else "lines",
        showlegend=False,
        line={"color": ACCENT, "width": 2.5},
        hovertemplate="%{x} groups<br>silhouette %{y:.4f}<extra></extra>",
    )
    figure.add_scatter(
        x=ks[ks == marked],
        y=scores[ks == marked],
        mode="markers",
        name=f"Counted: {marked}",
        marker={"symbol": "diamond", "size": 14, "color": BAD},
        hoverinfo="skip",
    )
    xaxis = {"title": "Number of groups", "dtick": 1 if len(ks) < _CROWDED_TICKS else None}
    yaxis = {"title": "Mean silhouette", "range": [min(0, scores.min(initial=0)), 1.08]}
    return styled(figure, height, xaxis=xaxis, yaxis=yaxis)


def _add_slope_test(figure: go.Figure, quantification: Quantification, k: int) -> None:
    m, scores = quantification.m, quantification.scores
    figure.add_scatter(
        x=[2, m],
        y=[scores[-1] - quantification.threshold * (m - 2) / (m - 1), scores[-1]],
        mode="lines",
        name="Passes above this",
        line={"color": NEUTRAL, "dash": "dash", "width": 2},
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=[k, m],
        y=[scores[k - 2], scores[-1]],
        mode="lines+markers",
        name=f"Slope from {k} groups",
        line={"color": CLUSTER_COLOURS[1], "width": 2},
        marker={"symbol": "circle-open", "size": [20, 0], "line": {"width": 2.5}},
        hoverinfo="skip",
    )
