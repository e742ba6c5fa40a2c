"""k-means failure: how a run loses an optimum that it had."""

import streamlit as st

from pages.sections.failure.failures import show_failure, show_lifelines, show_rates, show_search
from pages.state.presets import FAILURES
from pages.ui.cost import approved_run
from pages.ui.layout import claim, start_page
from pages.ui.player import player
from pages.ui.results import finished_result
from pages.ui.sidebar import settings_sidebar

start_page(
    "One bad clustering can lose an optimum for good",
    "k-means starts afresh in every generation, and must return k clusters. If it cuts one crowd "
    "in two, it may have to join two others, and the crunch keeps only the better of those.",
)
choices = settings_sidebar(FAILURES)
ticket = approved_run(choices)
failure, search, lifelines = st.container(), st.container(), st.container()
result = None
with failure:
    if ticket.job.recording.run.problem.optima is None:
        st.info("Losses are traced against the true optima, and this problem's are unknown.")
    elif result := finished_result(ticket):
        show_failure(choices, ticket)
with search:
    show_search(choices)
if result:
    with lifelines:
        show_lifelines(ticket)

claim(
    "The slip is in the cluster step, and the crunch makes it final",
    "Step through the phases of a marked generation on the timeline.",
)
player([ticket])

claim(
    "Spare clusters protect better than another clustering method",
    "The same problem on 100 seeds, four ways, each with n = 20·k.",
)
if result:
    show_rates(choices)
