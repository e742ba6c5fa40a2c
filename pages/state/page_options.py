"""A page's own part of a link: what it shows beyond the sidebar's settings."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import streamlit as st

from pages.state.parts import session_part

# A run may have to end before these have their widgets.
_DRAWN_LATE = ("threshold", "groups", "failure")


@dataclass
class _Options:
    waiting: dict[str, str] = field(default_factory=dict)  # from the link, not yet in a widget
    shown: dict[str, str | None] = field(default_factory=dict)  # None: as the page opens


def read_options() -> None:
    """On arriving at a page."""
    waiting = {name: st.query_params[name] for name in _DRAWN_LATE if name in st.query_params}
    session_part(_Options).waiting, session_part(_Options).shown = waiting, {}


def restore_option(name: str, key: str, allowed: Iterable[object]) -> None:
    """Give the widget with that key the link's value, once. Call it before making the widget."""
    if (text := session_part(_Options).waiting.pop(name, None)) is not None:
        for value in allowed:
            if str(value) == text:
                st.session_state[key] = value


def note_option(name: str, value: object, default: object = None) -> None:
    session_part(_Options).shown[name] = None if value == default else str(value)


def page_options() -> dict[str, str | None]:
    return session_part(_Options).shown | session_part(_Options).waiting
