"""The silhouette curve, with its plateau and k*."""

import plotly.graph_objects as go

from kbbbc_core.analysis import Quantification
from kbbbc_core.plots.theme import ACCENT, BAD, styled, translucent


def silhouette_figure(quantification: Quantification) -> go.Figure:
    ks, scores = quantification.ks, quantification.scores
    count, m = quantification.count, quantification.m
    figure = go.Figure()
    figure.add_scatter(
        x=ks,
        y=scores,
        mode="lines+markers" if m <= 64 else "lines",
        name="Silhouette",
        line={"color": ACCENT, "width": 2.5},
        hovertemplate="k = %{x}<br>silhouette %{y:.4f}<extra></extra>",
    )
    if count < m:
        figure.add_vrect(
            count,
            m,
            fillcolor=translucent(BAD, 0.12),
            line_width=0,
            layer="below",
            annotation={"text": f"plateau: {m - count} missed"},
            annotation_position="bottom right",
        )
    if count >= 2:
        figure.add_scatter(
            x=[count],
            y=[scores[count - 2]],
            mode="markers",
            name=f"k* = {count}",
            marker={"symbol": "diamond", "size": 14, "color": BAD},
            hoverinfo="skip",
        )
    return styled(
        figure,
        xaxis={"title": "Groups, k", "dtick": 1 if m <= 12 else None},
        yaxis={"title": "Silhouette", "range": [min(0, scores.min(initial=0)), 1.08]},
    )
