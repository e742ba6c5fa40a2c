"""Open a saved run, replay it, and say whether the replay agrees."""

import streamlit as st
from streamlit.typing import UploadedFile

from kbbbc_core import InputError, Settings
from kbbbc_core.files import SavedRun, optima_table
from kbbbc_core.plots import silhouette_figure
from kbbbc_core.problems.problem import default_variables
from kbbbc_core.problems.python_file import names_a_file
from pages.server.limits import MOST_SAVED_RUN_MEGABYTES
from pages.server.own import named_problem
from pages.server.runs import RunTicket
from pages.state.choices import Choices
from pages.state.parts import session_part
from pages.state.session import session
from pages.ui.figures import show_figure
from pages.ui.messages import show_recipe
from pages.ui.results import show_table
from pages.ui.text import as_text
from pages.ui.uploads import ask_for_file


class _Opened:
    choices: Choices | None = None  # it stays on the page while these are the visitor's
    saved: SavedRun | None = None
    obstacle: str = ""  # why it cannot be read, or replayed
    recipe: str = ""  # if only this server's limits are in the way


def offer_opening() -> None:
    with st.sidebar.expander("Open a saved run"):
        ask_for_file("A saved run", "saved_file", MOST_SAVED_RUN_MEGABYTES, "json", _open)


def _open(upload: UploadedFile | None) -> None:
    opened = session_part(_Opened)
    vars(opened).clear()
    if upload:
        try:
            opened.saved = SavedRun.from_json(upload.getvalue())
            session().open(_choices(opened.saved), opened.saved.nit)
        except InputError as error:
            opened.obstacle, opened.recipe = str(error), getattr(error, "recipe", "")
        opened.choices = session().choices


def _choices(saved: SavedRun) -> Choices:
    name = saved.name or ""
    problem = named_problem(name) if names_a_file(name) else saved.problem()
    named = named_problem(problem.name)
    if (problem.bounds, problem.maximize) != (named.bounds, named.maximize):
        raise InputError("it has other bounds or another goal than the benchmark")
    choices = Choices.of(problem.name, Settings(**saved.settings))
    choices.resolve()
    return choices


def show_opened(ticket: RunTicket) -> bool:
    """Report on the file just opened. True if its results stand in for the replay's."""
    opened = session_part(_Opened)
    if opened.choices != session().choices:
        return False
    saved = opened.saved
    if saved is None:
        st.error(as_text(f"The file was not opened: {opened.obstacle}."))
        return False
    if opened.obstacle:
        st.warning(
            as_text(
                f"This saved run cannot be replayed here: {opened.obstacle}. "
                "These are its saved results; the player shows another run."
            )
        )
        if opened.recipe:
            show_recipe(opened.recipe)
    elif ticket.available < saved.nit:
        st.info("These are the saved results. The replay has not reached them yet.")
    elif not saved.matches(ticket.job.result(saved.nit)):
        st.warning(
            "The replay differs from the saved run. These are the saved results; "
            "the player shows the replay."
        )
    elif saved.nit < ticket.available:
        st.success(
            f"The replay matches the saved run, which was stopped at generation {saved.nit}."
        )
    else:
        st.success("The replay matches the saved run.")
        return False
    _show_saved(saved)
    return True


def _show_saved(saved: SavedRun) -> None:
    m = saved.settings["m"]
    st.header(f"As saved: {saved.quantified} of {m} optima by the silhouette", anchor=False)
    settings = ", ".join(f"{name} = {value}" for name, value in saved.settings.items())
    st.text(f"{saved.name or 'A Python function'}, after {saved.nit:,} generations. {settings}")
    table, curve = st.columns(2, gap="large")
    with table:
        show_table(optima_table(saved.x, saved.fun, [*default_variables(len(saved.bounds)), "f"]))
    if len(saved.x) > 2:
        with curve:
            show_figure(silhouette_figure(saved.quantification), "saved-silhouette")
