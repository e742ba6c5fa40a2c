"""The browser's address and the visitor's choices, kept in step both ways."""

from dataclasses import dataclass, field

import streamlit as st

from pages.state.choices import Choices
from pages.state.internals import went_back
from pages.state.links import link_parameters, read_link
from pages.state.mirrors import is_echo, note_replaced
from pages.state.parts import session_part
from pages.state.session import session


@dataclass
class _LastRun:
    """Both as the previous script run left them, to tell which of them has changed since."""

    address: dict[str, str] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)


def follow_address(example: Choices) -> None:
    """Open what a link or the Back button asks for; or the example, if nothing is chosen yet."""
    state, address, last = session(), _settings_in_address(), session_part(_LastRun)
    has_changed = address not in (last.address, last.choices, link_parameters(state.choices))
    if address and (state.arrived or (has_changed and not _is_outdated(address))):
        link = read_link(st.query_params.to_dict())
        state.open(link.choices, link.at)
    elif not state.has_chosen and (state.arrived or state.choices != example):
        link = read_link(st.query_params.to_dict(), example)  # it may still name a generation
        state.open(link.choices, link.at)
        state.runnable, state.has_chosen = example, False
    else:
        return
    state.link = link


def update_address() -> None:
    """Each write is a step for the Back button, so only a change of the choices is written."""
    choices, address, last = (
        link_parameters(session().choices),
        _settings_in_address(),
        session_part(_LastRun),
    )
    is_shown = choices == address and not _is_outdated(address)
    if choices != last.choices and not is_shown and not session().arrived:
        note_replaced("address", address, last.choices)
        st.query_params.update(choices)
        address = choices
    # With no call to Streamlit since the write: each is a place where the script can be stopped.
    last.address, last.choices = address, choices


def restore_address() -> None:
    """After a page change on Community Cloud, where only Streamlit reaches the outer address."""
    st.query_params.update(link_parameters(session().choices))


def _is_outdated(address: dict[str, str]) -> bool:
    """Whether a newer address was still on its way to the browser."""
    return is_echo("address", address) and not went_back()


def _settings_in_address() -> dict[str, str]:
    names = Choices.__dataclass_fields__
    return {name: value for name, value in st.query_params.items() if name in names}
