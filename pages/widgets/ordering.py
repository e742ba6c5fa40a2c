"""Make a fragment's request wait until its session is idle.

The player and the progress bars ask by themselves, so their requests cross everything else.
Streamlit 1.68 mishandles four such crossings, and offers no hook for them:

- One that comes as a script ends discards the output not yet sent. The page hangs or goes blank.
- One that was sent during a page change is served after it, as the old page.
- One that was sent before the page set a widget carries the old value, which undoes the change.
- One that is sent in the same instant as a click takes the click along, and the page never sees it.
"""

import asyncio
from typing import Any
from weakref import WeakKeyDictionary

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.WidgetStates_pb2 import WidgetState
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.state.common import WidgetMetadata
from streamlit.runtime.state.session_state import SessionState, WStates

_LOOK_SECONDS = 0.01
_request_rerun = AppSession.request_rerun


class _Requests:
    """One session's. Only the server's event loop touches them."""

    def __init__(self) -> None:
        self._waiting: dict[str, ClientState] = {}  # by fragment
        self._last_sent: list[WidgetState] = []
        # While false, an earlier run's value may still come back, and would pass for input.
        self._answered_since_rerun = False
        self._next_look: asyncio.TimerHandle | None = None

    def add(self, session: AppSession, request: ClientState) -> None:
        if request.fragment_id and self._carries_other_input(session, request):
            request.fragment_id, request.is_auto_rerun = "", False
        if not request.fragment_id:
            self._waiting.clear()  # the whole page answers for its fragments
            self._last_sent = list(request.widget_states.widgets)
            self._answered_since_rerun = False
            _request_rerun(session, request)
            return
        if not (request.is_auto_rerun and request.fragment_id in self._waiting):  # may be a click
            self._waiting[request.fragment_id] = request
        if self._next_look is None:
            self._serve_if_idle(session)

    def _carries_other_input(self, session: AppSession, request: ClientState) -> bool:
        """Whether the visitor has just used a widget outside the fragment that asks."""
        if not _is_for_shown_page(session, request):
            return False
        state = session.session_state
        known = getattr(getattr(state, "_new_widget_state", None), "widget_metadata", {})
        settled = self._answered_since_rerun
        return any(
            _is_click(widget)
            or (settled and about.fragment_id is None and _is_news(widget, about, state))
            for widget in self._changes(request)
            if (about := known.get(widget.id)) and about.fragment_id != request.fragment_id
        )

    def _serve_if_idle(self, session: AppSession) -> None:
        self._next_look = None
        if self._waiting and session._scriptrunner is None:
            request = self._waiting.pop(next(iter(self._waiting)))
            if _is_for_shown_page(session, request):
                self._keep_changes(request)
                self._answered_since_rerun = True
                _request_rerun(session, request)
        if self._waiting:
            loop = asyncio.get_running_loop()
            self._next_look = loop.call_later(_LOOK_SECONDS, self._serve_if_idle, session)

    def _keep_changes(self, request: ClientState) -> None:
        """A widget that is left out keeps the server's value."""
        widgets, changes = request.widget_states.widgets, self._changes(request)
        self._last_sent = list(widgets)
        del widgets[:]
        widgets.extend(changes)

    def _changes(self, request: ClientState) -> list[WidgetState]:
        widgets = request.widget_states.widgets
        return [widget for widget in widgets if widget not in self._last_sent or _is_click(widget)]


def _is_for_shown_page(session: AppSession, request: ClientState) -> bool:
    return request.page_script_hash == session._client_state.page_script_hash


def _is_click(widget: WidgetState) -> bool:
    return "trigger" in str(widget.WhichOneof("value"))


def _is_news(widget: WidgetState, about: WidgetMetadata[Any], state: SessionState) -> bool:
    """The browser also sends back each default, and each value that the page has set."""
    held = WStates(widget_metadata={widget.id: about})
    try:
        held.set_from_value(widget.id, state[widget.id])
        return _value(widget) != _value(held.get_serialized(widget.id) or widget)
    except (KeyError, ValueError):  # a running script is just replacing the widget
        return False


def _value(widget: WidgetState) -> object:
    """From any field: the browser sends as an integer what the server keeps as a float."""
    field = widget.WhichOneof("value")
    return field and getattr(widget, field)


_requests: WeakKeyDictionary[AppSession, _Requests] = WeakKeyDictionary()


def _request_in_order(self: AppSession, client_state: ClientState | None) -> None:
    # A later Streamlit without these attributes is left as it is.
    if client_state is None or not {"_scriptrunner", "_client_state"} <= vars(self).keys():
        _request_rerun(self, client_state)
    else:
        _requests.setdefault(self, _Requests()).add(self, client_state)


def order_requests() -> None:
    AppSession.request_rerun = _request_in_order  # type: ignore[method-assign]
