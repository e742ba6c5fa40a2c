"""Your problem: a formula, or a population from any optimiser."""

from pages.sections.your_problem.formula import show_formula_form
from pages.sections.your_problem.population import show_population_form
from pages.ui.layout import start_page, tabs

start_page(
    "Bring your own problem",
    "You need not know how many optima it has. Finding that out is an extension of the paper.",
)
forms = {"A formula": show_formula_form, "A population": show_population_form}
forms[tabs("What you have", list(forms), "kind")]()
