"""The sections of the Quantify page."""

from dataclasses import replace

import numpy as np
import streamlit as st

from kbbbc_core import Result
from kbbbc_core.analysis import Quantification, Scorecard, doubts
from kbbbc_core.plots import identification_figure, silhouette_figure
from pages.sections.quantify.inside import show_inside
from pages.server.runs import RunTicket
from pages.state.mirrors import mirror, mirror_group
from pages.state.parts import visitor
from pages.state.session import session
from pages.ui.count_words import (
    identification_words,
    rule_verdict,
    silhouette_verdict,
    slope_words,
    truth_verdict,
)
from pages.ui.figures import show_figure, show_row
from pages.ui.layout import claim
from pages.ui.results import counted_result, show_doubts
from pages.ui.terms import explained
from pages.ui.widgets import widget

_MOST_POINTS_RECOUNTED = 400  # a count takes time as m³: a second here, and 13 s at m = 1,000


def show_counting(ticket: RunTicket) -> Result:
    """The count, and how it is made. Returns the result at the chosen generation."""
    session().suggest(ticket.available)
    # Always one container, so that a doubt never shifts the silhouette and remounts it.
    with st.container():
        slider, figures, words = st.columns([3, 4, 5], gap="medium", vertical_alignment="center")
        with slider:
            result = counted_result(ticket, _generation_slider(ticket.available))
        counted = replace(result.quantification, threshold=session().choices.threshold)
        with figures:
            _show_figures(result, counted.count)
        verdicts = silhouette_verdict(counted), truth_verdict(result, counted.count)
        words.markdown(explained(" ".join(verdicts)))
        if reasons := Scorecard(result).shortfalls:
            st.caption(explained(" ".join(reasons)))
        show_doubts(result, counted)
    if counted.m > 2:
        claim(
            "A point scores well when its group is close and the next is far",
            "k-medoids sorts the points into groups. Lower their number a step at a time, and "
            "watch what each merge does to the scores.",
        )
        _show_rule(counted, show_inside(result, counted.count))
    else:
        st.caption("The silhouette needs three points or more. Raise m, and k with it, to see it.")
    return result


def _generation_slider(last: int) -> int:
    at = min(visitor().at, last)
    if last == 1:
        st.markdown(explained("Only one generation has been run."))
        return 1
    spaced = np.geomspace(1, last, 40)
    steps = {min(last, int(float(f"{step:.2g}"))) for step in spaced}
    options = sorted(steps | {at, last})
    with mirror_group("generation"):
        st.select_slider("Generation", options, **mirror("generation", at, visitor().jump))
    return at


def _show_figures(result: Result, count: int) -> None:
    figures = Scorecard(result).figures
    with st.container(horizontal=True):
        st.metric("Counted", f"{count:,}", help=figures["Counted"][1], border=True, width="content")
        if found := figures.get("Found"):
            st.metric("Found", found[0], help=found[1], border=True, width="content")


def _show_rule(counted: Quantification, groups: int) -> None:
    claim(
        "The slope rule turns that curve into a count",
        "Merging tight repeats leaves the mean score near 1, where the curve ends. So draw a line "
        "from each point of the curve to its end. A number of groups passes if that line is nearly "
        "level, which puts its point above the dashed line.",
    )
    curve, words = st.columns([3, 2], gap="medium", vertical_alignment="center")
    with curve:
        show_figure(silhouette_figure(counted, groups), "silhouette")
    with words:
        with mirror_group("threshold"):
            widget("threshold", form="slider")
        st.markdown(slope_words(counted, groups))
        st.markdown(f"**{rule_verdict(counted)}**")


def show_identification(result: Result) -> None:
    claim("Where the points come from", identification_words(result))
    figures = {
        f"**All centres** at generation {result.nit:,}": identification_figure(result),
        "**Close up**, where they are densest": identification_figure(result, zoom=True),
    }
    show_row(figures, "identification")


def show_forming(ticket: RunTicket) -> None:
    if len(ticket.job.result(ticket.available).x) > _MOST_POINTS_RECOUNTED:
        return
    generations = sorted({max(1, round(ticket.available * share)) for share in (0.02, 0.08, 1)})
    every = [counted_result(ticket, generation) for generation in generations]
    results = [result for result in every if len(result.x) > 2]
    if len(results) < 2:
        return
    figures, counts = {}, set()
    for result in results:
        counted = replace(result.quantification, threshold=session().choices.threshold)
        doubt = ", in doubt" if doubts(result, counted) else ""
        title = f"**Generation {result.nit:,}:** counted {counted.count}{doubt}"
        figures[title] = silhouette_figure(counted, height=250)
        counts.add(counted.count)
    claim(
        "The count changes as the run goes on"
        if len(counts) > 1
        else "The count is the same at each of these generations",
        "While the bang is wide, repeats can lie far apart and pass for different optima.",
    )
    show_row(figures, "forming")
