"""The silhouette from inside. It answers in the browser, and tells the page what was chosen."""

from contextlib import suppress

import streamlit as st

from kbbbc_core import InputError, Result
from kbbbc_core.player import pack, read_asset, silhouette_data
from pages.server.cache import shared_packet
from pages.state.parameters import PARAMETERS
from pages.state.parts import session_part
from pages.state.session import session
from pages.ui.channel import new_component

_CHOSEN = ("groups", "point")
_component = new_component(
    "silhouette",
    read_asset("player/silhouette/silhouette.html"),
    read_asset("player/silhouette/silhouette.css"),
)


class _TakenChoice:
    time: object = None


def show_inside(result: Result, count: int) -> int:
    """Returns the number of groups on show, which is the count until another is chosen."""
    taken = session_part(_TakenChoice).time
    _take_choice()
    if session_part(_TakenChoice).time != taken:  # a newer request stopped the callback
        st.rerun()  # so that the address is written
    choices, subject = session().choices, (result.problem.name, result.settings, result.nit)
    groups = min(choices.groups or max(2, count), len(result.x))
    data = {
        "subject": str(hash(subject)),
        "inside": shared_packet(("silhouette", subject), 0, lambda: pack(silhouette_data(result))),
        "groups": groups,
        "point": choices.point,
        "taken": taken,
    }
    _component(key="inside", data=pack(data), on_choice_change=_take_choice)
    return groups


def _take_choice() -> None:
    """The choice stays in the component's state, so each is taken once."""
    choice, taken = st.session_state.get("inside", {}).get("choice"), session_part(_TakenChoice)
    time = choice.get("time") if isinstance(choice, dict) else None
    if isinstance(time, int) and time != taken.time:
        taken.time = time
        with suppress(InputError):  # the component sends no such value
            session().change(**{n: _read(n, choice[n]) for n in _CHOSEN if n in choice})


def _read(name: str, value: object) -> int | None:
    return None if value is None else PARAMETERS[name].kind.read(name, str(value))
