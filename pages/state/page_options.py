"""A page's own part of a link: what it shows beyond the sidebar's settings."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st

from pages.state.parts import session_part

# Those that wait for their widgets: a run may have to end before these are drawn.
_NAMES = ["threshold", "groups", "failure", "tolerance", "target", "tuned", "swept", "seeds"]
_NAMES += ["vary", "vary_values", "also", "also_values"]


@dataclass
class _Options:
    waiting: dict[str, str] = field(default_factory=dict)  # from the link, not yet in a widget
    shown: dict[str, str | None] = field(default_factory=dict)  # None: as the page opens


def open_options(link: Mapping[str, str]) -> None:
    """On arriving at a page, or on opening a file."""
    options = session_part(_Options)
    options.waiting, options.shown = {name: link[name] for name in _NAMES if name in link}, {}


def take_option(name: str) -> str | None:
    """The link's value, once."""
    return session_part(_Options).waiting.pop(name, None)


def restore_option(name: str, key: str, allowed: Iterable[object]) -> None:
    """Give the widget with that key the link's value. Call it before making the widget."""
    if (text := take_option(name)) is not None:
        for value in allowed:
            if str(value) == text:
                st.session_state[key] = value


def restore_number(name: str, key: str, least: float, most: float) -> None:
    with suppress(ValueError):
        if least <= (number := float(take_option(name) or "")) <= most:
            st.session_state[key] = number


def note_option(name: str, value: object, default: object = None) -> None:
    session_part(_Options).shown[name] = None if value == default else str(value)


def page_options() -> dict[str, str | None]:
    return session_part(_Options).shown | session_part(_Options).waiting
