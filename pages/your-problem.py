"""Your problem: a formula, or a population from any optimiser."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.sections.your_problem.formula import is_typed, show_formula_form
from pages.sections.your_problem.function import functions_in_use, show_function
from pages.sections.your_problem.population import show_population_form
from pages.state.session import session
from pages.ui.layout import start_page, tabs
from pages.ui.text import as_text

start_page(
    "Bring your own problem",
    "You need not know how many optima it has. Finding that out is an extension of the paper.",
)
forms: dict[str, Callable[[], None]] = {
    "A formula": show_formula_form,
    "A population": show_population_form,
}
own = {as_text(p.title): partial(show_function, p) for p in functions_in_use()}
if own and session().arrived and is_typed(st.query_params.get("problem", "")):
    st.session_state["kind"] = "A formula"
forms = own | forms
forms[tabs("What you have", list(forms), "kind")]()
