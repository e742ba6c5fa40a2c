"""Explore: one run, step by step."""

from pages.widgets.navigation import go_through_app

go_through_app()

import streamlit as st

from pages.widgets.exports import show_exports
from pages.widgets.layout import start_page
from pages.widgets.player import player
from pages.widgets.player_replies import Lane
from pages.widgets.presets import EXPLORE
from pages.widgets.results import finished_result, show_result
from pages.widgets.runs import tickets_for
from pages.widgets.saved_runs import offer_opening, show_opened
from pages.widgets.sidebar import settings_sidebar

start_page(
    "Find many optima at once",
    "k-BBBC scatters points, clusters them, keeps each cluster's best and scatters again, "
    "less each time, until every optimum has a crowd.",
)
(ticket,) = tickets_for(settings_sidebar(EXPLORE))
with st.container():
    shows_saved = show_opened(ticket)
player([Lane(ticket)])
if not st.context.is_embedded:
    offer_opening()
    if not shows_saved and (result := finished_result(ticket)):
        show_result(result)
        show_exports(ticket, result)
