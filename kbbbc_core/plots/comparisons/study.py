"""Figures of a study's runs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from kbbbc_core.lazy import go, pd
from kbbbc_core.plots.comparisons.race import colour_of
from kbbbc_core.plots.theme import CLUSTER_COLOURS, NEUTRAL, plain, styled, translucent
from kbbbc_core.problems import BENCHMARKS
from kbbbc_core.rivals import RIVALS
from kbbbc_core.studies.summary import with_success

_WIDTHS = {problem.name: float(problem.width.max()) for problem in BENCHMARKS}
_LEAST_ERROR = 1e-12  # an exact hit has no place on a logarithmic axis


def accuracy_boxes(runs: pd.DataFrame) -> go.Figure:
    """Box plots of a_src over the box's width, as in the paper.

    Problems of unknown width are left out.

    Provisional: it may still change.
    """
    local = with_success(runs)
    errors = np.log10((local["a_src"] / local["problem"].map(_WIDTHS)).clip(lower=_LEAST_ERROR))
    powers = list(range(-12, 4, 2))
    ticks = {"tickvals": powers, "ticktext": [f"1e{power}" for power in powers]}
    return _boxes(local, errors, {"title": "a_src over the box's width", **ticks})


def success_boxes(runs: pd.DataFrame) -> go.Figure:
    """Box plots of a study's success, by algorithm.

    Provisional: it may still change.
    """
    local = with_success(runs)
    axis = {
        "title": "Success: the share of m detected",
        "range": [-0.03, 1.03],
        "tickformat": ".0%",
    }
    return _boxes(local, local["success"], axis)


def _title(algorithm: str) -> str:
    return RIVALS[algorithm].title if algorithm in RIVALS else plain(f"“{algorithm}”")


def _boxes(runs: pd.DataFrame, values: pd.Series, axis: Mapping[str, object]) -> go.Figure:
    figure = go.Figure()
    for algorithm, own in values.dropna().groupby(runs["algorithm"], sort=False):
        colour = colour_of(RIVALS[algorithm]) if algorithm in RIVALS else NEUTRAL
        figure.add_box(
            x=own.to_numpy(),
            name=_title(algorithm),
            hovertext=runs["problem"][own.index].map(plain).tolist(),
            hoverinfo="text",
            hoveron="points",
            marker={"color": colour, "size": 5, "opacity": 0.6},
            fillcolor=translucent(colour, 0.3),
            boxpoints="outliers",
            jitter=0.5,
        )
    return styled(figure, 270, xaxis=axis, yaxis={"autorange": "reversed"}, showlegend=False)


def ranking_figure(
    measured: Mapping[str, float], published: Mapping[str, float], *, titles: Mapping[str, str] = {}
) -> go.Figure:
    """Mean peak ratios, best first. `measured` and `titles` are by the algorithms' names.

    Provisional: it may still change.
    """
    labels = {name: plain(titles[name]) if name in titles else _title(name) for name in measured}
    here = {f"<b>{labels[name]}</b>": value for name, value in measured.items()}
    figure = go.Figure()
    for name, values, colour in (
        ("Measured here", here, CLUSTER_COLOURS[0]),
        ("Published figure", published, translucent(NEUTRAL, 0.6)),
    ):
        figure.add_bar(
            x=list(values.values()),
            y=list(values),
            name=name,
            orientation="h",
            marker_color=colour,
            texttemplate="%{x:.3f}",
            textposition="outside",
            hoverinfo="skip",
        )
    return styled(
        figure,
        90 + 24 * (len(here) + len(published)),
        barmode="overlay",
        xaxis={"title": "Mean peak ratio, 1e-4", "range": [0, 1.1]},
        yaxis={"categoryorder": "total ascending", "dtick": 1, "ticksuffix": " "},
    )
