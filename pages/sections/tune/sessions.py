"""Save a tuning session, open it again, or share it."""

from collections.abc import Mapping
from urllib.parse import urlencode

import streamlit as st
from streamlit.typing import UploadedFile

from kbbbc_core import InputError, Settings, Tuning
from kbbbc_core.studies import Outcome, TuningSession
from pages.sections.tune.aim import Aim
from pages.sections.tune.tuner import Tunings, subject_of
from pages.server.limits import MOST_SAVED_RUN_MEGABYTES
from pages.state.batches import outcomes_for
from pages.state.choices import Choices
from pages.state.links import link_parameters, read_link
from pages.state.page_options import open_options, page_options
from pages.state.parts import session_part
from pages.state.session import session
from pages.ui.layout import download
from pages.ui.problems import file_stem
from pages.ui.text import as_text
from pages.ui.uploads import ask_for_file

_REDONE = ("tuned", "swept")  # a link asks for these again, but a file has their results


class _OpenedSession:
    choices: Choices | None = None  # the report stays while these are the visitor's
    saved: TuningSession | None = None
    obstacle = ""  # why it is not opened


def offer_opening() -> None:
    with st.sidebar.expander("Open a tuning session"):
        ask_for_file("A tuning session", "session_file", MOST_SAVED_RUN_MEGABYTES, "json", _open)


def _open(upload: UploadedFile | None) -> None:
    opened = session_part(_OpenedSession)
    vars(opened).clear()
    if upload is None:
        return
    try:
        saved = opened.saved = TuningSession.from_json(upload.getvalue())
        link = read_link(saved.link)
        if link.complaints:
            raise InputError(link.complaints[0].partition(": ")[2])
        problem, settings = link.choices.resolve()
        session().open(link.choices)
        open_options({name: text for name, text in saved.link.items() if name not in _REDONE})
        # These stay with the visitor: a file's word is not taken for anybody else.
        outcomes_for(problem).update(saved.runs)
        if tuning := saved.tuning:
            aim = Aim(*(float(f"{share:.9g}") for share in (tuning.tolerance, tuning.target)))
            session_part(Tunings)[subject_of(problem, settings, aim)] = tuning
    except InputError as error:
        opened.obstacle = str(error)
    opened.choices = session().choices


def show_opened() -> None:
    opened = session_part(_OpenedSession)
    if opened.choices != session().choices:
        return
    if not opened.obstacle:
        st.success("The session is open. Its results, below, are as they were saved.")
    elif opened.saved and opened.saved.tuning:
        st.warning(as_text(f"This session cannot be taken up here: {opened.obstacle}."))
        st.markdown(f"As saved: {opened.saved.tuning.message}")
    else:
        st.error(as_text(f"The file was not opened: {opened.obstacle}."))


def offer_saving(choices: Choices, runs: Mapping[Settings, Outcome], tuning: Tuning | None) -> None:
    link = link_parameters(choices) | {name: v for name, v in page_options().items() if v}
    st.header("Keep this session", anchor=False)
    download(
        "Session (JSON)",
        TuningSession(link, runs, tuning).to_json,
        f"{file_stem(choices.resolve()[0])}-tuning.json",
        help="The settings and all results. The sidebar opens it again.",
    )
    sharing = st.expander("Link to this session", key="session_link", on_change="rerun")
    if sharing.open:
        sharing.caption("It opens these settings, and repeats the work if that is quick.")
        address = (st.context.url or "/tune").replace("/~/+", "")
        sharing.code(f"{address}?{urlencode(link)}", language=None, wrap_lines=True)
