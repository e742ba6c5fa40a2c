"""Pictures of a population that came from a file."""

import numpy as np
import plotly.graph_objects as go

from kbbbc_core.analysis import PopulationAnalysis
from kbbbc_core.arrays import Floats
from kbbbc_core.plots.silhouette import curve_figure, silhouette_figure
from kbbbc_core.plots.theme import BAD, NEUTRAL, plain, styled

_MOST_MARKS = 2500


def points_figure(
    x: Floats, values: Floats, names: list[str], found: PopulationAnalysis
) -> go.Figure:
    """Along the two variables in which the optima differ most. `names` end with the value's."""
    axes = sorted(np.argsort(-found.x.std(axis=0))[:2].tolist()) if x.shape[1] > 1 else [0, 1]
    step, figure = 1 + len(x) // _MOST_MARKS, go.Figure()
    ring = {"color": BAD, "size": 15, "symbol": "circle-open", "line": {"width": 2.5}}
    for name, points, fun, marker in (
        (
            "Rows" if step == 1 else f"1 row in {step}",
            x[::step],
            values[::step],
            {"color": NEUTRAL},
        ),
        ("Identified optima", found.x, found.fun, ring),
    ):
        across, up = np.column_stack([points, fun])[:, axes].T
        figure.add_scatter(x=across, y=up, name=name, mode="markers", marker=marker)
    xaxis, yaxis = ({"title": plain(names[axis])} for axis in axes)
    return styled(figure, 320, xaxis=xaxis, yaxis=yaxis)


def count_figure(found: PopulationAnalysis) -> go.Figure:
    if found.quantification:
        return silhouette_figure(found.quantification)
    return curve_figure(found.ks, found.scores, found.count, f"estimate: {found.count}")
