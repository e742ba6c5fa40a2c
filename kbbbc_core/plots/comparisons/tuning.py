"""The Pareto front of cost against success that tuning found."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from kbbbc_core.analysis.rates import random_share
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import ACCENT, BAD, GOOD, NEUTRAL, styled, translucent
from kbbbc_core.tuning import Tried, Tuning


def front_figure(tuning: Tuning) -> go.Figure:
    figure = go.Figure()
    costs = [each.evaluations for each in (*tuning.front, *tuning.dropped)]
    span = cost_span(costs, tuning.paper_evaluations)
    add_baseline(figure, tuning.chances, tuning.optima, span)
    dot = {"color": translucent(NEUTRAL, 0.45), "size": 6}
    _add(figure, "other settings", tuning.dropped, mode="markers", marker=dot)
    line = {"color": ACCENT, "width": 2.5, "shape": "hv"}
    _add(figure, "best for their cost", tuning.front, mode="lines+markers", line=line)
    cross = {"color": BAD, "size": 11, "symbol": "x"}
    _add(figure, "not confirmed", tuning.rejected, mode="markers", marker=cross)
    if choice := tuning.choice:
        value, low, high = choice.located
        ring = {"symbol": "circle-open", "size": 20, "color": GOOD, "line": {"width": 3}}
        bars = {"array": [high - value], "arrayminus": [value - low], "color": GOOD}
        _add(
            figure,
            "the choice, on fresh seeds",
            [choice],
            mode="markers",
            marker=ring,
            error_y=bars,
        )
    return on_cost_axes(figure, span, tuning.target, tuning.paper_evaluations, "Optima found")


def cost_span(costs: Sequence[int], papers: int) -> tuple[float, float]:
    return min([*costs, papers / 10]) / 1.3, max([*costs, papers]) * 1.3


def on_cost_axes(
    figure: go.Figure, span: tuple[float, float], target: float, papers: int, title: str
) -> go.Figure:
    """With lines at the target and at the cost of the paper's settings."""
    figure.add_hline(target, opacity=1, line={"color": NEUTRAL, "dash": "dash", "width": 1})
    figure.add_vline(papers, opacity=1, line={"color": BAD, "dash": "dot", "width": 1.5})
    at = {"x": np.log10(papers), "y": 0.5, "xanchor": "right", "textangle": -90}
    figure.add_annotation(**at, text="the paper's cost", showarrow=False, font={"color": BAD})
    xaxis = {"title": "Evaluations a run", "type": "log", "dtick": 1, "tickformat": "~s"}
    yaxis = {"title": title, "tickformat": ".0%", "range": [-0.04, 1.06]}
    return styled(figure, 380, xaxis=xaxis | {"range": np.log10(span).tolist()}, yaxis=yaxis)


def add_baseline(
    figure: go.Figure, chances: Sequence[float], m: int, span: tuple[float, float]
) -> None:
    evaluations = np.geomspace(*span, 60)
    figure.add_scatter(
        x=evaluations,
        y=random_share(chances, evaluations, m),
        name="random sampling",
        mode="lines",
        line={"color": NEUTRAL, "dash": "dot", "width": 2},
        hovertemplate="%{x:,.0f} random points: %{y:.1%}<extra></extra>",
    )


def _add(figure: go.Figure, name: str, tried: Sequence[Tried], **style: Any) -> None:
    if tried:
        shares = [each.located.value for each in tried]
        texts = [
            f"{escape(each.label)}<br>{share:.1%} found in {len(each.shares)} runs"
            for each, share in zip(tried, shares, strict=True)
        ]
        costs = [each.evaluations for each in tried]
        figure.add_scatter(x=costs, y=shares, name=name, hovertext=texts, hoverinfo="text", **style)
