"""Race: several algorithms on one problem, with one budget."""

import streamlit as st

from pages.sections.race.cards import show_cards
from pages.sections.race.entries import ask_for_racers, race_settings
from pages.sections.race.running import run_race
from pages.sections.race.standings import show_standings
from pages.sections.race.verdicts import race_verdict
from pages.state.places import race_places
from pages.state.session import session
from pages.ui.layout import start_page
from pages.ui.player import race_player
from pages.ui.sidebar import settings_sidebar
from pages.ui.terms import explained
from pages.ui.text import unbroken

start_page(
    "Race k-BBBC against other ways to find many optima",
    "Each gets the same number of evaluations. An optimum is found while a point of the "
    "algorithm's answer is within the tolerance of it.",
)
problem, settings = settings_sidebar(race_settings).resolve()
ask_for_racers(problem, settings)
places = race_places(session().choices, problem, settings)
with st.container():
    courses = run_race(problem, places)
if courses:
    race_player(problem, courses)
with st.container():
    if started := [course for course in courses if course.has_started]:
        st.info(unbroken(explained(race_verdict(started))), icon=":material/sports_score:")
        if not st.context.is_embedded:
            show_standings(problem, started)
if not st.context.is_embedded:
    show_cards([place.entry for place in places if place.entry])
