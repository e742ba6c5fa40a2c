"""Your problem: a formula, or a population from any optimiser."""

from pages.widgets.navigation import go_through_app

go_through_app()

import streamlit as st

from pages.widgets.layout import start_page
from pages.widgets.own_formula import show_formula_form
from pages.widgets.own_population import show_population_form

start_page(
    "Bring your own problem",
    "You need not know how many optima it has. Finding that out is an extension of the paper.",
)
forms = {"A formula": show_formula_form, "A population": show_population_form}
chosen = st.segmented_control(
    "What you have",
    forms,
    default="A formula",
    required=True,
    key="kind",
    label_visibility="collapsed",
)
forms[chosen]()
