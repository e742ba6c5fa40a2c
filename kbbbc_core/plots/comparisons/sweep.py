"""Pictures of a sweep. Each clickable mark carries its cell's number as custom data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from kbbbc_core.analysis.rates import Estimate, mean_share
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import ACCENT, BAD, CLUSTER_COLOURS, styled
from kbbbc_core.studies.sweeps.failures import FailureRate
from kbbbc_core.studies.sweeps.sweep import Cell
from kbbbc_core.wording import factor_label, level_label


@dataclass(frozen=True)
class Measure:
    title: str
    meaning: str
    of: Callable[[Cell], Estimate]
    style: str = ".1%"  # understood by both Python and Plotly
    less_is_better: bool = False  # such measures span decades, and are drawn on a log scale


def _in_valley(cell: Cell) -> Estimate:
    """The share of optima with a point in their valley, on the denominator of `Cell.located`."""
    return mean_share([run.share(cell.settings.m, None) for run in cell.runs.values()])


MEASURES = {
    "located": Measure(
        "Found",
        "The share of the optima that have a point of the result within the tolerance.",
        lambda cell: cell.located,
    ),
    "held": Measure(
        "A point in its valley",
        "The share of the optima that have a point of the result in their valley. It is the "
        "paper's measure, and far easier to meet than the usual tolerance.",
        _in_valley,
    ),
    "counted": Measure(
        "Counted", "The silhouette's count, as a share of m.", lambda cell: cell.success
    ),
    "a_src": Measure(
        "Error in x",
        "The distances from the result to the optima, summed. An optimum with no point in its "
        "valley adds nothing, so a run that loses some can look better.",
        lambda cell: cell.a_src,
        ".1e",
        less_is_better=True,
    ),
    "evaluations": Measure(
        "Evaluations",
        "The cost of one run: n times the generations.",
        lambda cell: Estimate(cell.evaluations, np.nan, np.nan),
        ",.0f",
        less_is_better=True,
    ),
}
_PAPER_MARK = {"symbol": "star", "size": 16, "color": BAD}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x", "pentagon", "hexagram")


def heatmap_figure(cells: Sequence[Cell], measure: str, paper: Mapping[str, Any]) -> go.Figure:
    """One of `MEASURES` over a sweep's two factors.

    Provisional: it may still change.
    """
    across, *others = cells[0].levels
    x = [_level(cell.levels[across]) for cell in cells]
    y = [_level(cell.levels[others[0]]) if others else " " for cell in cells]
    chosen = MEASURES[measure]
    values = np.array([chosen.of(cell).value for cell in cells], dtype=float)
    floor = values[values > 0].min(initial=1) / 10  # so that an error of 0 does not take the scale
    shade = -np.log10(np.maximum(values, floor)) if chosen.less_is_better else values
    figure = go.Figure()
    figure.add_heatmap(
        x=x,
        y=y,
        z=shade,
        **{} if chosen.less_is_better else {"zmin": 0, "zmax": 1},  # so that 95 % is never pale
        text=["" if np.isnan(value) else format(value, chosen.style) for value in values],
        texttemplate="%{text}",
        textfont={"size": 15},
        colorscale=[[0, "#E8EEF7"], [1, "#14509E"]],
        showscale=False,
        xgap=3,
        ygap=3,
        hoverinfo="skip",
    )
    # A heatmap's cells cannot be selected, so invisible marks lie over them.
    clickable = {"size": 46, "symbol": "square", "color": "rgba(0,0,0,0)"}
    figure.add_scatter(x=x, y=y, mode="markers", marker=clickable, **_about(cells, cells))
    for column, row, cell in zip(x, y, cells, strict=True):
        if _is_papers(cell, paper):
            at = list(dict.fromkeys(x)).index(column), list(dict.fromkeys(y)).index(row)
            edges = {"x0": at[0] - 0.48, "x1": at[0] + 0.48, "y0": at[1] - 0.47, "y1": at[1] + 0.47}
            line = {"color": CLUSTER_COLOURS[1], "width": 4}
            figure.add_shape(**edges, line=line, name=_papers_name(cell), showlegend=True)
    axes = [
        {
            "title": title and factor_label(title),
            "type": "category",
            "showgrid": False,
            "range": [-0.5, len(set(at)) - 0.5],
        }
        for title, at in ((across, x), (others[0] if others else None, y))
    ]
    return styled(figure, 380, xaxis=axes[0], yaxis=axes[1])


def curves_figure(cells: Sequence[Cell], measure: str, paper: Mapping[str, Any]) -> go.Figure:
    """One of `MEASURES` along a sweep's first factor, with a curve for each level of the second.

    The bars are 95 % intervals.

    Provisional: it may still change.
    """
    across, *others = cells[0].levels
    chosen, figure = MEASURES[measure], go.Figure()
    curves: dict[str, list[Cell]] = {}
    for cell in cells:
        name = (
            f"{factor_label(others[0])} = {_level(cell.levels[others[0]])}"
            if others
            else chosen.title
        )
        curves.setdefault(name, []).append(cell)
    for number, (name, curve) in enumerate(curves.items()):
        value, low, high = np.array([chosen.of(cell) for cell in curve], dtype=float).T
        figure.add_scatter(
            x=[_level(cell.levels[across]) for cell in curve],
            y=value,
            name=name,
            mode="lines+markers",
            line={"color": CLUSTER_COLOURS[number % len(CLUSTER_COLOURS)]},
            marker={"size": 10, "symbol": _SYMBOLS[number % len(_SYMBOLS)]},
            error_y={"array": high - value, "arrayminus": value - low, "thickness": 1.3},
            **_about(curve, cells) | {"showlegend": True},
        )
    for cell in cells:
        if _is_papers(cell, paper):
            figure.add_scatter(
                x=[_level(cell.levels[across])],
                y=[chosen.of(cell).value],
                mode="markers",
                marker=_PAPER_MARK,
                name=_papers_name(cell),
                hoverinfo="skip",
            )
    scale = (
        {"type": "log", "exponentformat": "power"}
        if chosen.less_is_better
        else {"tickformat": ".0%"}
    )
    xaxis = {"title": factor_label(across), "type": "category"}
    return styled(figure, 380, xaxis=xaxis, yaxis={"title": chosen.title, **scale})


def _level(level: object) -> str:
    """A schedule is a user's text, in which Plotly would act on tags."""
    return escape(level_label(level), quote=False)


def _is_papers(cell: Cell, paper: Mapping[str, Any]) -> bool:
    return all(level == paper[name] for name, level in cell.levels.items())


def _papers_name(cell: Cell) -> str:
    """A label that names only the varied settings, as the others need not be the paper's."""
    return f"the paper's {' and '.join(map(factor_label, cell.levels))}"


def _about(shown: Sequence[Cell], cells: Sequence[Cell]) -> dict[str, Any]:
    numbers = {cell.label: number for number, cell in enumerate(cells)}
    return {
        "customdata": [[numbers[cell.label]] for cell in shown],
        "hovertext": [
            f"{_level(cell.label)}<br>{'found' if cell.tolerance else 'counted'} "
            f"{cell.score.value:.1%} in {len(cell.runs)} runs"
            if cell.runs
            else _level(cell.label)
            for cell in shown
        ],
        "hoverinfo": "text",
        "showlegend": False,
    }


def rate_figure(rates: Sequence[FailureRate]) -> go.Figure:
    """How often each way of clustering loses an optimum.

    Provisional: it may still change.
    """
    labels, paper = [rate.label for rate in rates], [rate.paper for rate in rates]
    value, low, high = np.array([rate.rate for rate in rates]).T
    figure = go.Figure()
    figure.add_scatter(
        x=value,
        y=labels,
        mode="markers",
        name="measured here, with its 95 % interval",
        marker={"color": ACCENT, "size": 14},
        error_x={"array": high - value, "arrayminus": value - low, "thickness": 2, "width": 6},
        hovertemplate="%{x:.0%}<extra></extra>",
        showlegend=True,
    )
    if any(paper):
        figure.add_scatter(
            x=paper,
            y=labels,
            mode="markers",
            name="the paper's figure",
            marker={"color": BAD, "size": 13, "symbol": "diamond-open", "line": {"width": 2.5}},
            hovertemplate="The paper: %{x:.0%}<extra></extra>",
        )
    xaxis = {"title": "Runs that end an optimum short", "range": [-0.03, 1.03], "tickformat": ".0%"}
    yaxis = {"range": [len(labels) - 0.5, -0.5], "type": "category"}
    return styled(figure, 300, xaxis=xaxis | {"showgrid": True}, yaxis=yaxis)
