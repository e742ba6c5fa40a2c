"""Explore: one run, step by step."""

import streamlit as st

from pages.sections.explore.challenges import show_challenges
from pages.sections.explore.exports import show_exports
from pages.sections.explore.saved_runs import offer_opening, show_opened
from pages.state.session import session
from pages.ui.cost import approved_run
from pages.ui.layout import start_page
from pages.ui.player import player
from pages.ui.results import finished_result, show_result
from pages.ui.sidebar import settings_sidebar

reach = "less each time" if session().choices.schedule == "1/i" else "as far as its schedule says"
start_page(
    "Find many optima at once",
    "k-BBBC scatters points, clusters them, keeps each cluster's best and scatters again, "
    f"{reach}, until every optimum has a crowd.",
)
ticket = approved_run(settings_sidebar())
with st.container():
    shows_saved = show_opened(ticket)
player([ticket])
if not st.context.is_embedded:
    offer_opening()
    if not shows_saved and (result := finished_result(ticket)):
        if result.problem.description.kind == "valleys":
            show_challenges(result)
        show_result(result)
        show_exports(ticket, result)
