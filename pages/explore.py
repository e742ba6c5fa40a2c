"""Explore: one run, step by step."""

import streamlit as st

from pages.sections.explore.challenges import show_challenges
from pages.sections.explore.exports import show_exports
from pages.sections.explore.saved_runs import offer_opening, show_opened
from pages.state.session import session
from pages.ui.cost import approved_run
from pages.ui.layout import start_page
from pages.ui.player import player
from pages.ui.results import finished_result, show_failure, show_result
from pages.ui.sidebar import settings_sidebar

choices = session().choices
crunch = "keeps each cluster's best" if choices.crunch == "best" else "crunches each to one point"
reach = "less each time" if choices.schedule == "1/i" else "as far as its schedule says"
start_page(
    "Find many optima at once",
    f"k-BBBC scatters points, clusters them, {crunch} and scatters again, {reach}, until every "
    "optimum has a crowd.",
)
ticket = approved_run(settings_sidebar())
with st.container():
    shows_saved = show_opened(ticket)
    has_failed = show_failure(ticket)  # above the player, which fills the screen
player([ticket])
if not st.context.is_embedded:
    offer_opening()
    if not (shows_saved or has_failed) and (result := finished_result(ticket)):
        if result.problem.description.kind == "valleys":
            show_challenges(result)
        show_result(result)
        show_exports(ticket, result)
