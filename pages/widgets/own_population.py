"""Upload any optimiser's population, and get its optima and their count."""

from functools import partial

import streamlit as st

from kbbbc_core import InputError, optimize
from kbbbc_core.analysis import PopulationAnalysis, analyze_population
from kbbbc_core.analysis.population import MOST_GROUPS
from kbbbc_core.files import Population, Table, optima_table, read_table, to_csv
from kbbbc_core.files.cells import LARGEST_FILE
from kbbbc_core.plots.analysed import count_figure, points_figure
from pages.widgets.figures import show_row
from pages.widgets.layout import claim
from pages.widgets.results import show_table, silhouette_verdict
from pages.widgets.text import as_text

_MARKS = {"As the file shows": None, "Point: 1.5": ".", "Comma: 1,5": ","}


@st.cache_resource(show_spinner=False)
def sample_file() -> bytes:
    """The last population of a short run on Egg Crate."""
    last = optimize("egg-crate", generations=150, seed=1).replay(150)
    return to_csv(optima_table(last.points, last.values, ["x", "y", "fitness"])).encode()


def show_population_form() -> None:
    upload = st.file_uploader(
        "A table with a row for each point: CSV, TSV, text or xlsx, up to 200,000 rows",
        key="population_file",
        max_upload_size=LARGEST_FILE // 10**6,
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
    try:
        with st.spinner("Reading"):
            table = _table(identity, upload.getvalue() if upload else sample_file(), mark)
        with options:
            population, m, maximize = _ask_for_columns(table, identity)
        with st.spinner("Grouping"):
            found = analyze_population(population.x, population.values, m, maximize)
    except InputError as error:
        st.error(as_text(f"This cannot be analysed: {error}."))
        return
    _show_analysis(population, found)


def _table(identity: str, content: bytes, mark: str | None) -> Table:
    """Kept with the visitor, never in a cache that others share."""
    if st.session_state.get("table_of") != (identity, mark):
        st.session_state["table"] = read_table(content, mark)
        st.session_state["table_of"] = (identity, mark)
    return st.session_state["table"]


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
