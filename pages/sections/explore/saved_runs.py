"""Open a saved run, replay it, and say whether the replay agrees."""

import streamlit as st

from kbbbc_core import InputError
from kbbbc_core.files import SavedRun, optima_table
from kbbbc_core.plots import silhouette_figure
from kbbbc_core.problems import Description
from kbbbc_core.wording import counted
from pages.server.errors import PastLimit
from pages.server.limits import MOST_SAVED_OPTIMA, MOST_SAVED_RUN_MEGABYTES, MOST_SAVED_VARIABLES
from pages.server.own import named_problem
from pages.server.reading import read_once
from pages.server.runs import RunTicket
from pages.server.uploads import Upload, kept_upload
from pages.state.choices import Choices
from pages.state.session import session
from pages.ui.figures import show_figure
from pages.ui.layout import claim
from pages.ui.messages import show_recipe
from pages.ui.results import show_table
from pages.ui.text import as_text
from pages.ui.uploads import receive_file, store


def offer_opening() -> None:
    with st.sidebar.expander("Open a saved run"):
        receive_file("A saved run", "saved_file", MOST_SAVED_RUN_MEGABYTES, "json", _open)


def _open(upload: Upload) -> None:
    saved = _read(upload)
    store(upload, "saved")
    try:
        session().load(_choices(saved).changed(saved=upload.token), saved.nit)
    except InputError:  # the page says why, beside the saved results
        session().change(saved=upload.token)


def _read(upload: Upload) -> SavedRun:
    saved = read_once(upload, SavedRun.from_json)
    if len(saved.x) > MOST_SAVED_OPTIMA or len(saved.bounds) > MOST_SAVED_VARIABLES:
        raise PastLimit(
            f"this server shows at most {MOST_SAVED_OPTIMA:,} optima "
            f"in {MOST_SAVED_VARIABLES:,} variables"
        )
    return saved


def _choices(saved: SavedRun) -> Choices:
    name = saved.name or ""
    problem = named_problem(name) if Description.parse(name).kind == "file" else saved.problem()
    named = named_problem(problem.name)
    if (problem.bounds, problem.maximize) != (named.bounds, named.maximize):
        raise InputError("it has other bounds or another goal than the benchmark")
    choices = Choices.of(problem.name, saved.settings_to_replay())
    choices.resolve()
    return choices


def _obstacle(saved: SavedRun) -> InputError | None:
    try:
        _choices(saved)
    except InputError as error:
        return error
    return None


def show_opened(ticket: RunTicket) -> bool:
    """Report on the file just opened. True if its results stand in for the replay's."""
    if (upload := kept_upload(session().choices.saved)) is None:
        return False
    try:
        saved = _read(upload)
    except InputError:  # the address has named an upload of another kind
        return False
    if obstacle := _obstacle(saved):
        st.warning(
            as_text(
                f"This saved run cannot be replayed here: {obstacle}. "
                "These are its saved results; the player shows another run."
            )
        )
        if isinstance(obstacle, PastLimit):
            show_recipe(obstacle.recipe)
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
    claim(
        f"As saved: {counted(saved.quantified, 'optimum', 'optima')} counted",
        "This is the silhouette's estimate. Without the run itself, it cannot be checked.",
    )
    settings = ", ".join(f"{name} = {value}" for name, value in saved.settings.items())
    st.text(f"{saved.name or 'A Python function'}, after {saved.nit:,} generations. {settings}")
    table, curve = st.columns(2, gap="large")
    with table:
        show_table(optima_table(saved.x, saved.fun, [*saved.variables, "f"], numbered=True))
    if len(saved.x) > 2:
        with curve:
            show_figure(silhouette_figure(saved.quantification), "saved-silhouette")
