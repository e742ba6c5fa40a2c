"""Widgets that show a value kept elsewhere, and report the visitor's changes to it.

Every request holds all widgets' values. One that was sent before a new value had arrived brings
the old one back, which would pass for input. So each page ends with a hidden count of the values
replaced, and the count that comes back with a request says how many of them the browser had seen.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets.session import session

_SEEN = "replacements_seen"


@dataclass
class _Ledger:
    drawn: dict[str, object] = field(default_factory=dict)
    replaced: deque[tuple[int, str, object]] = field(default_factory=lambda: deque(maxlen=200))
    count: int = 0


def mirror(
    key: str, value: Any, report: Callable[[Any], object], among: Iterable[Any] | None = None
) -> dict[str, Any]:
    """A widget's arguments. `among` gives the options of one that takes an index."""
    state, drawn = st.session_state, _ledger().drawn
    # Only when it must be: a value that is sent replaces whatever was entered in the meantime.
    if state.get(key, value) != value or _unseen(key):
        note_replaced(key, state.get(key), drawn.get(key))
        state[key] = value
    elif session().arrived:
        state[key] = value
    drawn[key] = value

    def on_change() -> None:
        if not is_echo(key, state[key]):
            report(state[key])

    arguments = {"key": key, "on_change": on_change}
    if among is None:
        return arguments | {"value": value}
    options = list(among)
    index = options.index(value) if value in options else None
    return arguments | {"options": options, "index": index}


def note_replaced(key: str, *old_values: object) -> None:
    ledger = _ledger()
    ledger.count += 1
    ledger.replaced.extend((ledger.count, key, old) for old in old_values)


def is_echo(key: str, value: object) -> bool:
    """Whether the browser holds this value only because a newer one had not reached it."""
    return value in _unseen(key)


def send_count(place: DeltaGenerator) -> None:
    """After all mirrors, so that a browser that has the count has their values too."""
    st.session_state[_SEEN] = _ledger().count
    place.number_input("Values replaced", step=1, key=_SEEN)


def _unseen(key: str) -> list[object]:
    seen = st.session_state.get(_SEEN, 0)
    return [old for number, name, old in _ledger().replaced if name == key and number > seen]


def _ledger() -> _Ledger:
    return st.session_state.setdefault("ledger", _Ledger())
