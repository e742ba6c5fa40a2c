"""The server's side of a component. One that polls asks by its route, or else through a rerun."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from kbbbc_core import InputError
from kbbbc_core.player import pack, player_script
from pages.server.visitors import Query
from pages.state.parts import visitor

Data = dict[str, Any]

_POLL_SECONDS, _POLL_SECONDS_A_PLACE, _LONGEST_POLL_SECONDS = 0.3, 0.1, 5


def new_component(name: str, html: str | None = None, css: str | None = None) -> Callable[..., Any]:
    """Its styles are not isolated, since Plotly puts its own in the document's head."""
    script = player_script(f"hosts/streamlit-{name}.js")
    return st.components.v2.component(
        f"kbbbc_{name}", html=html, css=css, js=script, isolate_styles=False
    )


def show_component(
    component: Callable[..., object], name: str, content: Data, answer: Callable[[Query], Data]
) -> None:
    """Show it. `answer` runs outside the script, and sets "rerun" if the page is outdated."""

    def endpoint(query: Query, may_rerun: bool) -> bytes:
        reply = answer(query)
        return pack(reply | {"rerun": may_rerun and reply.get("rerun", False)})

    visitor().endpoints[name] = endpoint
    data = content | {"route": f"api/{name}", "visitor": visitor().token}
    if isinstance(request := st.session_state.get(name, {}).get("request"), dict):
        # Make it a query's strings. It stays in the widget, so it may be from an earlier page.
        query = {name: str(value).lower() for name, value in request.items()}
        with suppress(InputError):
            data["answer"] = endpoint(query, True)
    component(key=name, data=pack(data), on_request_change=tuple, on_rerun_change=tuple)


def poll_seconds(place: int) -> float:
    """Visitors far down a queue poll less often, so that polling does not slow the work."""
    return min(_LONGEST_POLL_SECONDS, _POLL_SECONDS + _POLL_SECONDS_A_PLACE * place)


def waiting_words(place: int) -> str:
    return f"Waiting for the server: number {place} in line" * bool(place)
