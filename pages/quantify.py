"""Quantify: count the optima found, without knowing where the true ones are."""

from pages.widgets.navigation import go_through_app

go_through_app()

import streamlit as st

from pages.widgets.counting import show_count, show_forming, show_identification
from pages.widgets.layout import claim, start_page
from pages.widgets.player import player
from pages.widgets.player_replies import Lane
from pages.widgets.presets import QUANTIFY
from pages.widgets.results import finished_result
from pages.widgets.runs import tickets_for
from pages.widgets.sidebar import settings_sidebar

start_page(
    "The silhouette's plateau counts the optima found",
    "Group the m identified points into k. While only repeats are merged, the silhouette stays "
    "near 1. The least k that is still level with the end, k\\*, counts the different optima.",
)
(ticket,) = tickets_for(settings_sidebar(QUANTIFY))
with st.container():
    if finished_result(ticket):
        show_identification(show_count(ticket))
        show_forming(ticket)

claim("The centres tighten as the bang narrows", "Pause the player, and the page follows it.")
player([Lane(ticket)], follow=not ticket.seen_running)
