"""Where the last centres pile up, and what that does to the identification."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kbbbc_core.analysis import Result, measure
from kbbbc_core.arrays import Ints
from kbbbc_core.lazy import go
from kbbbc_core.plots.theme import ACCENT, BAD, NEUTRAL, styled


@dataclass(frozen=True, eq=False)
class Piles:
    """A run with centres at optima that its result lacks. Each array has a row an optimum.

    Attributes:
        centres: How many of the last centres are nearer to it than to any other.
        chosen: How many of the m points that the run returns are.
        dropped: The optima with a centre in their valley, and none of those m points.
    """

    centres: Ints
    chosen: Ints
    dropped: Ints


def deceiving_piles(result: Result) -> Piles | None:
    """A case in which two of the m returned points share a valley while another valley,
    which has a centre, gets none. None if the result has no such case.

    Provisional: it may still change.
    """
    problem, last = result.problem, result.run.survivors(result.nit)
    held = measure(problem, last.best, last.best_values)
    if not (problem.optima and held and result.accuracy):
        return None
    centres, chosen = (
        np.bincount(problem.optima.nearest(x)[0], minlength=len(problem.optima))
        for x in (last.best, result.x)
    )
    dropped = np.flatnonzero(held.held & ~result.accuracy.held)
    return Piles(centres, chosen, dropped) if len(dropped) and chosen.max() > 1 else None


def piles_figure(piles: Piles) -> go.Figure:
    """Show the case that `deceiving_piles` found.

    Provisional: it may still change.
    """
    kinds = np.where(piles.chosen > 1, 1, 0)
    kinds[piles.dropped] = 2
    figure = go.Figure()
    for kind, (name, colour) in enumerate(
        [("other optima", NEUTRAL), ("returned more than once", ACCENT), ("not returned", BAD)]
    ):
        rows = np.flatnonzero(kinds == kind)
        figure.add_bar(x=rows + 1, y=piles.centres[rows], name=name, marker_color=colour, width=0.8)
    axes = {"xaxis": {"title": "Optimum, best first"}, "yaxis": {"title": "Centres in its valley"}}
    return styled(figure, 240, barmode="overlay", **axes)
