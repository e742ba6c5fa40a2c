"""All optima of a Python function that the server was started with."""

import streamlit as st

from kbbbc_core import Problem
from kbbbc_core.problems.describe import goal_words
from pages.sections.your_problem.found import show_search
from pages.server.cache import recall
from pages.server.limits import RANGES, SEARCH_BUDGETS
from pages.server.problems import survey_request
from pages.server.searches import SearchRequest
from pages.ui.cost import is_approved
from pages.ui.text import as_text


def show_function(problem: Problem) -> None:
    usual = survey_request(problem.name).budget
    budgets = sorted({usual, *SEARCH_BUDGETS})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        budget = st.selectbox(
            "Most evaluations", budgets, budgets.index(usual), "{:,}".format, width=170
        )
        seed = st.number_input("Seed", *RANGES["seed"], 1, width=140)
        best_only = st.toggle("The best optima only")
    st.caption(as_text(goal_words(problem)))
    request = SearchRequest(problem.name, budget, seed, best_only)
    if recall(request) or is_approved(problem, budget, "This search makes at most", request):
        show_search(problem, request)
