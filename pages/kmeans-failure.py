"""k-means failure: how a run loses an optimum that it had."""

import streamlit as st

from kbbbc_core.analysis import Cause
from pages.sections.failure.cause import show_cause
from pages.sections.failure.failures import show_lifelines, show_loss, show_search
from pages.sections.failure.rates import show_rates
from pages.server.variants import names_a_variant
from pages.state.session import session
from pages.ui.cost import approved_run
from pages.ui.layout import start_page
from pages.ui.player import player
from pages.ui.results import finished_result
from pages.ui.sidebar import settings_sidebar

method = "The clustering" if names_a_variant(session().choices.clustering) else "k-means"
start_page(
    "One bad clustering can lose an optimum for good",
    "The points around an optimum form a crowd, and each crowd needs a cluster of its own. "
    f"{method} starts afresh in every generation. If it once puts two crowds in one cluster, the "
    "crunch leaves them a single centre.",
)
choices = settings_sidebar()
ticket = approved_run(choices)
run = ticket.job.recording.run
panels, search, cause = st.container(), st.container(), st.container()
result = loss = None
with panels:
    if run.problem.optima is None:
        st.info("Losses are traced against the true optima, and this problem's are unknown.")
    elif result := finished_result(ticket):
        loss = show_loss(choices, ticket, result)
with search:
    show_search(choices)
with cause:
    show_cause(run, loss)
player([ticket], opens_inside=loss.generation if loss and loss.cause is Cause.FAILURE else None)
if result:
    show_lifelines(ticket)
    show_rates(choices)
