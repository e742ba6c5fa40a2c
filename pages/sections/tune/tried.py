"""Everything that was tried on the problem: one recommendation, one plot and one table."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from kbbbc_core import Problem, Settings
from kbbbc_core.files import to_csv
from kbbbc_core.plots import tried_figure
from kbbbc_core.studies import Row
from kbbbc_core.wording import factor_label
from pages.sections.tune.row import choose_row, offer_applying, offer_check, show_row
from pages.sections.tune.words import COUNT_DOUBT, recommendation
from pages.server.problems import app_problem
from pages.state.choices import Choices
from pages.state.session import session
from pages.state.tried import aim, bench_of, bundled
from pages.state.work import current_task
from pages.ui.figures import show_figure
from pages.ui.layout import download
from pages.ui.problems import file_stem
from pages.ui.progress import Figures, show_progress
from pages.ui.terms import explained


def live_figure(choices: Choices, update: Callable[[], object] = tuple) -> Figures:
    """For a progress bar, which redraws the plot outside the script."""
    problem, bench = app_problem(choices.problem), bench_of(choices.problem)
    own_aim = aim(choices.m)

    def figures() -> dict[str, go.Figure]:
        update()
        figure = tried_figure(problem, bench.rows(own_aim), own_aim)
        return {"tried": figure.update_traces(customdata=None)}  # the page has other rows

    return figures


def show_tried(choices: Choices) -> None:
    current_task("check", choices.problem)
    problem, own_aim = app_problem(choices.problem), aim(choices.m)
    rows = bench_of(choices.problem).rows(own_aim)
    if not rows and not (session().choices.tuned or session().choices.swept):
        return
    with st.container():
        if rows:
            with st.container(border=True):
                st.markdown(explained(recommendation(problem, rows)))
                if Row.are_counted(rows):
                    st.caption(COUNT_DOUBT)
                if rows[0].is_confirmed:
                    offer_applying(choices, rows[0], "best", "primary")
                elif rows[0].is_candidate:
                    offer_check(choices, rows[0], "best")
        show_progress("check", "runs")
    # A link may be older than these settings, and then means their defaults.
    wanted = {name: getattr(Settings, name) for name in ("schedule", "bang")}
    wanted |= dict(session().choices.row)
    chosen = (row for row in rows if dict(bundled(row.settings)) == wanted)
    shown = next(chosen, next(iter(rows), None))
    plot, panel = st.columns([3, 2], gap="large")
    with plot:
        figure = tried_figure(problem, rows, own_aim, shown)
        show_figure(figure, "tried", [partial(choose_row, row.settings) for row in rows])
    if shown:
        with panel:
            show_row(choices, shown, rows)
        _show_table(problem, rows, shown)


def rows_table(rows: Sequence[Row]) -> pd.DataFrame:
    """Low and High end the 95 % interval. A setting gets a column if some row's is unusual."""
    names = ["k", "n", "generations", "bang_strength", *{n: 0 for r in rows for n in r.unusual}]
    return pd.DataFrame(
        {
            "From": row.source,
            **{factor_label(name): (vars(row.settings) | row.unusual)[name] for name in names},
            "Evaluations": row.evaluations,
            **dict(zip(("Success", "Low", "High"), row.success, strict=True)),
            "Runs": len(row.basis),
            "Status": row.status,
        }
        for row in rows
    )


def _show_table(problem: Problem, rows: list[Row], shown: Row) -> None:
    table = rows_table(rows)
    key = f"rows_{hash((shown, len(rows)))}"  # a tick means a place, so it goes when rows move

    def pick() -> None:
        for number in st.session_state[key].selection.rows:
            if rows[number] is not shown:  # a table that is being replaced reports its own tick
                choose_row(rows[number].settings)

    share = partial(st.column_config.NumberColumn, format="percent")
    st.dataframe(
        table,
        key=key,
        on_select=pick,
        selection_mode="single-row",
        selection_default={"selection": {"rows": [rows.index(shown)]}},
        column_config={
            "Evaluations": st.column_config.NumberColumn(format="localized"),
            "Success": share("Counted" if Row.are_counted(rows) else "Found"),
            **{end: share(help="An end of the 95 % interval.") for end in ("Low", "High")},
        },
        height=min(283, 38 + 35 * len(table)),
        hide_index=True,
    )
    download("This table (CSV)", partial(to_csv, table), f"{file_stem(problem)}-tried.csv")
