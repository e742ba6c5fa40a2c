"""A visitor's session state, as one object of each class, so that it needs no string keys."""

from typing import TypeVar

import streamlit as st

from pages.server.visitors import Visitor

Part = TypeVar("Part")


def session_part(kind: type[Part]) -> Part:
    """This visitor's object of that class, made on first use."""
    if (part := st.session_state.get(key := kind.__name__.lower())) is None:
        part = st.session_state[key] = kind()
    return part


def visitor() -> Visitor:
    return session_part(Visitor)


# Streamlit keeps a session long after its tab closes, but releases this when the connection drops.
@st.cache_resource(scope="session", on_release=Visitor.disconnect, show_spinner=False)
def connect(token: str) -> Visitor:
    """Mark the visitor with that token as present, for as long as their connection lasts."""
    visitor().connect()
    return visitor()
