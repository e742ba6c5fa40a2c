"""Accuracy by generation."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from kbbbc_core.analysis.recording import Recording
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import CLUSTER_COLOURS, styled


def error_figure(recordings: Mapping[str, Recording]) -> go.Figure:
    """The error in x (the paper's a_src) by generation, with a curve for each named run.

    Provisional: it may still change.
    """
    figure = go.Figure()
    for number, (name, recording) in enumerate(recordings.items()):
        figure.add_scatter(
            x=np.arange(1, recording.completed + 1),
            y=recording.a_src[: recording.completed],
            name=name,
            line={"color": CLUSTER_COLOURS[number % len(CLUSTER_COLOURS)], "width": 2},
        )
    yaxis = {"title": "Error in x", "type": "log", "exponentformat": "power", "dtick": 1}
    return styled(figure, 250, xaxis={"title": "Generation"}, yaxis=yaxis)
