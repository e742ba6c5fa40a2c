"""All optima of a problem that has no formula to type: a Python function, or one shaped by hand."""

import streamlit as st

from kbbbc_core import Problem
from kbbbc_core.problems import REAL_PROBLEMS
from kbbbc_core.problems.describe import goal_words
from kbbbc_core.problems.lookup import is_editable
from pages.sections.your_problem.found import show_search
from pages.server.cache import recall
from pages.server.limits import RANGES, SEARCH_BUDGETS
from pages.server.own import named_problem, own_problems
from pages.server.problems import survey_request
from pages.server.searches import SearchRequest
from pages.state.links import read_link
from pages.state.session import session
from pages.ui.cost import is_approved
from pages.ui.text import as_text


def functions_in_use() -> list[Problem]:
    """The shaped or real problem of a link or of the other pages, then the server's own."""
    state = session()
    if state.arrived and "problem" in st.query_params:
        link = read_link(st.query_params.to_dict())
        if _has_no_formula(link.choices.problem):
            state.open(link.choices)
    name = state.choices.problem
    return [*([named_problem(name)] if _has_no_formula(name) else []), *own_problems().values()]


def _has_no_formula(name: str) -> bool:
    return is_editable(name) or any(problem.name == name for problem in REAL_PROBLEMS)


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
