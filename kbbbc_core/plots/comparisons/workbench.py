"""Cost against success, for everything that was tried. A mark's custom data is its row's number."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from kbbbc_core.algorithm import Settings
from kbbbc_core.analysis.rates import hit_chances
from kbbbc_core.lazy import go
from kbbbc_core.plots.comparisons.tuning import add_baseline, cost_span, on_cost_axes
from kbbbc_core.plots.theme import CLUSTER_COLOURS, GOOD, NEUTRAL, translucent
from kbbbc_core.problems import Problem
from kbbbc_core.studies.sweeps.workbench import SOURCES, Aim, Row

_SYMBOLS = ("diamond", "triangle-up", "square", "circle")
_COLOURS = [CLUSTER_COLOURS[number] for number in (1, 3, 6, 0)]


def tried_figure(
    problem: Problem, rows: Sequence[Row], aim: Aim, shown: Row | None = None
) -> go.Figure:
    """The optima found against the cost, for all the settings tried on a problem.

    Rows for another m, tolerance or function are left out. Unchecked ones are paler.

    Provisional: it may still change.
    """
    m, tolerance, target = aim
    figure, paper = go.Figure(), Settings.for_problem(problem, m, seed=0)
    numbered = {row: number for number, row in enumerate(rows) if row.is_comparable}
    span = cost_span([row.evaluations for row in numbered], paper.n * paper.generations)
    if chances := hit_chances(problem, tolerance):
        add_baseline(figure, chances, min(m, len(chances)), span)
    for source, symbol, colour in zip(SOURCES, _SYMBOLS, _COLOURS, strict=True):
        if own := [row for row in numbered if row.source == source]:
            colours = [colour if row.fresh else translucent(colour, 0.55) for row in own]
            figure.add_scatter(
                x=[row.evaluations for row in own],
                y=[row.mean for row in own],
                name=source.lower() + ", mostly on a model" * any(r.is_modelled for r in own),
                mode="markers",
                marker={"symbol": symbol, "color": colours, "size": 9},
                customdata=[[numbered[row]] for row in own],
                hovertext=[f"{escape(r.label)}<br>{r.success_words}" for r in own],
                hoverinfo="text",
            )
    rings = {"recommended": next((row for row in rows if row.is_confirmed), None), "chosen": shown}
    for (name, row), colour in zip(rings.items(), (GOOD, NEUTRAL), strict=True):
        if row in numbered and (name == "recommended" or row != rings["recommended"]):
            assert row
            value, low, high = row.success
            figure.add_scatter(
                x=[row.evaluations],
                y=[value],
                name=name,
                mode="markers",
                marker={"symbol": "circle-open", "size": 20, "color": colour, "line": {"width": 3}},
                error_y={"array": [high - value], "arrayminus": [value - low], "color": colour},
                hoverinfo="skip",
            )
    title = "Optima counted" if Row.are_counted(rows) else "Optima found"
    return on_cost_axes(figure, span, target, paper.n * paper.generations, title)
