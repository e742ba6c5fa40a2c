"""Controlled widgets: they show a value that is kept elsewhere, and report changes to it.

Every request from the browser holds all widgets' values. One that was sent before the server's new
value arrived carries the old value, an "echo", which would look like input. So each group of
widgets ends with a hidden version number. The number that comes back with a request tells which of
the server's replacements the browser had seen.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from pages.state.parts import session_part
from pages.state.session import session

_ANY = object()  # as a replaced value, it matches whatever the browser sends


class _Replacement(NamedTuple):
    number: int
    counter: str  # the key of its group's hidden count
    key: str
    old: object


@dataclass
class _Ledger:
    drawn: dict[str, object] = field(default_factory=dict)
    reports: dict[str, Callable[[Any], object]] = field(default_factory=dict)  # in the page's order
    labels: dict[str, list[str]] = field(default_factory=dict)
    replaced: deque[_Replacement] = field(default_factory=lambda: deque(maxlen=200))
    count: int = 0
    counter: str = ""  # of the group being drawn


@contextmanager
def mirror_group(name: str) -> Iterator[None]:
    """Do slow work outside it: until its end is drawn, a return to an old value is ignored.

    The widgets of a popover need a group inside it. While it is closed the browser takes no new
    values for them, and only a count that is closed in with them tells of that.
    """
    ledger = session_part(_Ledger)
    ledger.counter = counter = f"seen_{name}"
    yield
    st.session_state[counter] = ledger.count
    st.container(key=f"count_{name}").number_input("Values replaced", step=1, key=counter)


def mirror(
    key: str, value: Any, report: Callable[[Any], object], among: Iterable[Any] | None = None
) -> dict[str, Any]:
    """The arguments for a controlled widget. `among` are its options, if it takes an index."""
    state, ledger = st.session_state, session_part(_Ledger)
    arguments: dict[str, Any] = {"value": value}
    if among is not None:
        options = list(among)
        value = value if value in options else None
        arguments = {"options": options, "index": None if value is None else options.index(value)}
    # Send the value only if necessary, since it overwrites whatever the visitor has just entered.
    if state.get(key, value) != value or _unseen(key):
        note_replaced(key, state.get(key), ledger.drawn.get(key))
        state[key] = value
    elif session().arrived:
        state[key] = value
    ledger.drawn[key] = value
    ledger.reports.pop(key, None)
    ledger.reports[key] = report
    return arguments | {"key": key, "on_change": report_input}


def note_labels(key: str, labels: list[str]) -> None:
    """Ignore the browser's value once the labels change: it names its option by the old label."""
    known = session_part(_Ledger).labels
    if known.setdefault(key, labels) != labels:
        note_replaced(key, _ANY)
        known[key] = labels


def report_input() -> None:
    """Report changed widgets. Each page calls it too, since a rerun can cut a callback short."""
    ledger = session_part(_Ledger)
    for key, report in list(ledger.reports.items()):
        value = st.session_state.get(key, ledger.drawn[key])
        if value != ledger.drawn[key] and not is_echo(key, value):
            report(value)
            ledger.drawn[key] = value


def note_replaced(key: str, *old_values: object) -> None:
    ledger = session_part(_Ledger)
    ledger.count += 1
    for old in old_values:
        ledger.replaced.append(_Replacement(ledger.count, ledger.counter, key, old))


def is_echo(key: str, value: object) -> bool:
    """Whether the browser holds this value only because a newer one had not reached it."""
    return any(old is _ANY or old == value for old in _unseen(key))


def _unseen(key: str) -> list[object]:
    replaced, state = session_part(_Ledger).replaced, st.session_state
    return [r.old for r in replaced if r.key == key and r.number > state.get(r.counter, 0)]
