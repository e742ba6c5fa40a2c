"""Type a formula, and get all its optima."""

from functools import partial

import streamlit as st

from kbbbc_core import InputError, Problem, SearchResult
from kbbbc_core.files import optima_table, to_csv
from kbbbc_core.player.assets import read_asset
from kbbbc_core.plots.search import discovery_figure, found_figure
from kbbbc_core.problems.formula import FormulaError
from kbbbc_core.problems.typed import formula_problem, name_parts
from pages.server.errors import refused_with
from pages.server.jobs import Job
from pages.server.limits import RANGES, SEARCH_BUDGET, SEARCH_BUDGETS, check_problem
from pages.server.searches import SearchRequest
from pages.state.choices import Choices
from pages.state.links import read_link
from pages.state.session import session
from pages.state.work import current_task, drop_task, start_task
from pages.ui.figures import show_figure, show_row
from pages.ui.formula_notes import show_notes
from pages.ui.layout import claim, download, lasting
from pages.ui.player import search_player
from pages.ui.progress import show_progress
from pages.ui.results import show_table
from pages.ui.shell import page_file
from pages.ui.text import as_text

_EXAMPLE = ("(4 − 2.1x² + x⁴/3)x² + xy + (4y² − 4)y²", "-2:2, -1.1:1.1", False)
_FORMULA_HELP = (
    "Type it, or paste it from LaTeX, NumPy, MATLAB, R, Julia, Mathematica, Excel or Desmos. "
    "Enter applies it; Shift+Enter starts a new line."
)
_BOUNDS_HELP = (
    "low:high for each variable in turn, such as 0:1, -pi:pi. One pair serves all. For a sum over "
    "any number of variables, give a pair for each, or write [-5, 5]^10."
)


def show_formula_form() -> None:
    _prefill()
    script = f"<script>{read_asset('formula_box.js')}</script>"
    st.container(key="formula_keys").html(script, unsafe_allow_javascript=True)
    with st.container(horizontal=True, key="formula_form"):
        text = st.text_area(
            "Formula", width=480, height="content", help=_FORMULA_HELP, **lasting("formula_text")
        )
        bounds = st.text_input("Bounds", width=180, help=_BOUNDS_HELP, **lasting("bounds_text"))
        goal = st.segmented_control("Find", ["Minima", "Maxima"], required=True, **lasting("goal"))
        with st.popover("Budget and seed"):
            budget = st.selectbox(
                "Most evaluations", SEARCH_BUDGETS, format_func="{:,}".format, **lasting("budget")
            )
            seed = st.number_input("Seed", *RANGES["seed"], **lasting("search_seed"))
            best_only = st.toggle("The best optima only", **lasting("best_only"))
    try:
        problem = formula_problem(text, bounds, goal == "Maxima")
    except InputError as error:
        _show_mistake(error)
        return
    st.container(key="formula").markdown(rf"$\displaystyle f={problem.latex}$")
    show_notes(problem)
    request = SearchRequest(problem.name, budget, seed, best_only)
    with refused_with(request.command):
        check_problem(problem)
    _search(problem, request)


def _prefill() -> None:
    """From a link, else from the formula in use on the other pages, else with an example."""
    state, link = st.session_state, read_link(st.query_params.to_dict())
    linked = name_parts(link.choices.problem) if session().arrived else None
    if linked is None and "formula_text" in state:
        return
    for complaint in link.complaints:
        st.warning(as_text(complaint))
    text, bounds, maximize = linked or name_parts(session().choices.problem) or _EXAMPLE
    state["formula_text"], state["bounds_text"] = text, bounds
    state["goal"], state["search_seed"] = "Maxima" if maximize else "Minima", link.choices.seed
    budgets = {str(budget): budget for budget in SEARCH_BUDGETS}
    state["budget"] = budgets.get(st.query_params.get("budget", ""), SEARCH_BUDGET)
    state["best_only"] = st.query_params.get("global_only") == "true"


def _show_mistake(error: InputError) -> None:
    st.error(as_text(f"This cannot be read: {error}"))
    if isinstance(error, FormulaError) and error.text:
        start = max(error.text.rfind("\n", 0, error.position) + 1, error.position - 50)
        line = error.text[start : start + 90].partition("\n")[0]
        excerpt = "".join(c if c.isprintable() else " " for c in line)
        st.code(f"{excerpt}\n{' ' * (error.position - start)}^", language=None)


def _search(problem: Problem, request: SearchRequest) -> None:
    task = current_task("find", request) or start_task("find", request, request.job(), wait=1)
    status, (picture, table) = st.container(), st.columns([3, 2], gap="large")
    result = None
    if not task.seen_running and not task.job.error:
        task.job.idle.wait()  # a stopped search first ends the call that it is in
        if task.stopped:
            status.button("Search again", on_click=drop_task, args=("find",))
        if task.job.steps:  # else it was stopped while it waited
            (search,) = task.job.steps
            result = search.result()
    with picture:
        show_figure(found_figure(problem, result), "optima")
    with status:
        show_progress("find", partial(_spent, task.job, request.budget))
    if result is None:
        return
    headline, _, reasons = result.message.partition(". ")
    status.markdown(f"**{headline}.** {reasons}")
    with table:
        _show_found(problem, result)
    if search.space.met_nan:
        st.caption("The formula has no real value in part of the box. Those points count as worst.")
    claim(
        "Each round doubles the clusters, until nothing new turns up",
        "A short k-BBBC run explores, and local searches refine the points that beat their "
        "neighbours. This search is an extension: it is not in the paper.",
    )
    if search.rounds:
        search_player(search, result)
    show_row(
        {"**The discovery curve.** A long level end means few are left.": discovery_figure(result)},
        "discovery",
    )


def _spent(job: Job, budget: int) -> str:
    return f"{sum(search.space.spent for search in job.steps):,} of at most {budget:,} evaluations"


def _show_found(problem: Problem, result: SearchResult) -> None:
    rows = optima_table(result.x, result.fun, [*problem.variables, "f"])
    rows["kind of place"] = [remark or "inside" for remark in result.remarks]
    show_table(rows, height=280)
    m = min(max(1, len(result.x)), RANGES["m"][1])
    with st.container(horizontal=True):
        if st.button(f"Explore it with m = {m}", type="primary"):
            session().open(Choices(problem.name, m=m))
            st.switch_page(page_file("explore"))
        download("CSV", partial(to_csv, rows), "optima.csv")
