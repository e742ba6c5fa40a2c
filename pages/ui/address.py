"""Put the choices back into the address without adding an entry to the browser's history.

Streamlit can only push a new entry, so after a change of page a component calls replaceState.
"""

from urllib.parse import parse_qsl

import streamlit as st

from pages.state.address import HISTORY, own_address
from pages.state.session import session
from pages.ui.channel import new_component

_component = new_component("address")


def complete_address() -> None:
    address = own_address()
    # An opened link is left as it is, so that a reload warns of the same invalid values.
    missing = {n: text for n, text in address.items() if n == HISTORY or not session().link}
    _component(
        key="address",
        data={"parameters": missing, "page": session().page},
        on_completed_change=_tell_the_host,
    )


def _tell_the_host() -> None:
    """Write the same query through Streamlit, which alone reaches Community Cloud's address."""
    if isinstance(query := st.session_state["address"].get("completed"), str):
        st.query_params.from_dict(
            {n: v for n, v in parse_qsl(query, True) if not n.startswith("embed")}
        )
