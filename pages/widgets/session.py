"""What a visitor has chosen. It outlives page changes, and is mirrored in the address."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from kbbbc_core import InputError
from pages.widgets.choices import Choices
from pages.widgets.links import link_parameters, read_link
from pages.widgets.text import as_text


@dataclass
class Session:
    choices: Choices = field(default_factory=Choices)  # as typed, even if they conflict
    runnable: Choices = field(default_factory=Choices)  # the latest that did not
    at: int = 1  # the generation on show
    jumps: int = 0  # raised to make the player go to `at`
    address: dict[str, str] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)

    def change(self, **changes: Any) -> None:
        self.choices, self.complaints = replace(self.choices, **changes), []

    def open(self, choices: Choices, at: int = 1) -> None:
        self.choices, self.at, self.jumps, self.complaints = choices, at, self.jumps + 1, []


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]


def follow_address() -> None:
    """Take the settings from the address if they are new: a link, or the Back button."""
    state, address = session(), _settings_in_address()
    if not state.jumps or (address and address != state.address):
        link = read_link(st.query_params.to_dict())
        state.open(link.choices, link.at)
        state.complaints = link.complaints


def runnable_choices() -> Choices:
    """The choices to run. If the typed ones cannot run, say why and keep to the last that could."""
    state = session()
    # Always one container, so that a message never shifts the player and remounts it.
    notices = st.container()
    for complaint in state.complaints:
        notices.warning(as_text(complaint))
    try:
        state.choices.resolve()
        state.runnable = state.choices
    except InputError as error:
        notices.error(as_text(f"{error}. Until that is mended, the page shows the previous run."))
    wanted = link_parameters(state.choices)
    # A bare address stays bare until something is chosen, so that Back leaves the app.
    if wanted != _settings_in_address() and (state.address or state.choices != Choices()):
        st.query_params.update(wanted)
    state.address = _settings_in_address()
    return state.runnable


def _settings_in_address() -> dict[str, str]:
    names = Choices.__dataclass_fields__
    return {name: value for name, value in st.query_params.items() if name in names}
