"""Upload any optimiser's population, and get its optima and their count."""

import shlex
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import streamlit as st

from kbbbc_core import InputError, optimize
from kbbbc_core.analysis import PopulationAnalysis, analyze_population
from kbbbc_core.analysis.population import MOST_GROUPS
from kbbbc_core.files import Population, Table, optima_table, read_table, to_csv
from kbbbc_core.plots.analysed import count_figure, points_figure
from pages.widgets.figures import show_row
from pages.widgets.kept import keep, recall
from pages.widgets.layout import claim
from pages.widgets.limits import MOST_POPULATION_MEGABYTES
from pages.widgets.refusals import show_error
from pages.widgets.results import show_table, silhouette_verdict
from pages.widgets.tasks import in_turn
from pages.widgets.text import as_text
from pages.widgets.uploads import ask_for_file

_MARKS = {"As the file shows": None, "Point: 1.5": ".", "Comma: 1,5": ","}
_SECONDS_A_BYTE = 3e-7


@st.cache_resource(show_spinner=False)
def sample_file() -> bytes:
    """The last population of a short run on Egg Crate."""
    last = optimize("egg-crate", generations=150, seed=1).replay(150)
    return to_csv(optima_table(last.points, last.values, ["x", "y", "fitness"])).encode()


def show_population_form() -> None:
    upload = ask_for_file(
        "A table with a row for each point: CSV, TSV, text or xlsx, up to 200,000 rows",
        "population_file",
        MOST_POPULATION_MEGABYTES,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Sample file",
            sample_file,
            "sample-population.csv",
            icon=":material/download:",
            on_click="ignore",
        )
        if upload is None:
            st.caption("Until you upload one, this page shows the sample.")
    options = st.container(horizontal=True, vertical_alignment="bottom")
    identity = upload.file_id if upload else "sample"
    mark = _MARKS[options.selectbox("Decimal mark", _MARKS, width=170)]
    content = upload.getvalue() if upload else sample_file()
    recipe = shlex.join(["kbbbc", "analyze", f"./{upload.name}" if upload else "population.csv"])
    seconds = _SECONDS_A_BYTE * len(content)
    try:
        table = _once(
            "Reading", (identity, mark), partial(read_table, content, mark), seconds, recipe
        )
        with options:
            population, m, maximize = _ask_for_columns(table, identity)
        key = (identity, mark, population.value_name, *population.variables, m, maximize)
        analyse = partial(analyze_population, population.x, population.values, m, maximize)
        found = _once("Grouping", key, analyse, 1 + seconds, recipe)
    except InputError as error:
        show_error(error, "This cannot be analysed: {}.")
        return
    _show_analysis(population, found)


def _once(doing: str, key: Hashable, make: Callable[[], Any], seconds: float, recipe: str) -> Any:
    """The key holds the upload's random id, so no other visitor can come upon the result."""
    if (made := recall(key)) is None:
        (made,) = in_turn(doing, seconds, lambda _: iter([make()]), recipe)
        arrays = sum(getattr(part, "nbytes", 0) for part in vars(made).values())
        keep(key, made, 10_000 + arrays)
    return made


def _ask_for_columns(table: Table, identity: str) -> tuple[Population, int | None, bool]:
    try:
        usual = table.names.index(table.usual_value())
    except InputError:  # several may be the value: `population` says so until one is chosen
        usual = None
    value = st.selectbox("Value", table.names, usual, key=f"value_{identity}", width=150)
    variables = st.multiselect(
        "Variables",
        table.names,
        table.usual_variables(value or ""),
        key=f"variables_{identity}_{value}",
        width=300,
    )
    m = st.number_input(
        "Optima expected, m", 1, MOST_GROUPS, None, placeholder="Estimate it", width=170
    )
    maximize = st.toggle("Higher is better")
    return table.population(value, variables), m, maximize


def _show_analysis(population: Population, found: PopulationAnalysis) -> None:
    optima = f"{found.count} {'optimum' if found.count == 1 else 'optima'}"
    claim(
        f"These {len(population.x):,} rows hold {optima}",
        silhouette_verdict(found.quantification)
        if found.quantification
        else "Estimated from the gaps between the points. That is an extension: the paper needs m.",
    )
    for note in population.notes + found.notes:
        st.info(as_text(note))
    names = [*population.variables, population.value_name]
    figures = {"**The population**": points_figure(population.x, population.values, names, found)}
    if len(found.ks) > 1:
        figures["**The silhouette**"] = count_figure(found)
    show_row(figures, "population")
    rows = optima_table(found.x, found.fun, names)
    show_table(rows)
    st.download_button(
        "Optima (CSV)",
        partial(to_csv, rows),
        "optima.csv",
        icon=":material/download:",
        on_click="ignore",
    )
