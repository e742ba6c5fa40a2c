"""One generation's clustering at its start and at its end."""

from __future__ import annotations

import numpy as np

from kbbbc_core.analysis.reclustering import Reclustering
from kbbbc_core.analysis.recording import Recording
from kbbbc_core.lazy import go
from kbbbc_core.plots.backdrop import Backdrop
from kbbbc_core.plots.theme import NEUTRAL


def clustering_figures(
    recording: Recording, index: int, height: int
) -> tuple[go.Figure, go.Figure]:
    """Two pictures of k-means: its start points, and its final means among their clusters.

    The variables must be on linear scales.

    Provisional: it may still change.
    """
    run = recording.run
    problem, generation = run.problem, run.replay(index)
    points, values = generation.points, generation.values
    seeds = Reclustering(problem, run.settings, generation).trace()[0].seeds
    colours = recording.colours[index - 1].astype(np.int64)
    start, end = Backdrop(problem, height=height), Backdrop(problem, height=height)
    start.add("Point", points, values, NEUTRAL, {"size": 5})
    end.add("Point", points, values, colours[generation.labels], {"size": 5})
    cross = {"symbol": "cross", "size": 14, "line": {"width": 1, "color": NEUTRAL}}
    start.add("Start point", points[seeds], values[seeds], colours[: len(seeds)], cross)
    means = generation.centroids
    end.add("Mean", means, problem.evaluate(means), colours[: len(means)], cross)
    return start.figure, end.figure
