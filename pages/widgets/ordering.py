"""Make a fragment's request wait until its session is idle.

The player and the progress bars ask by themselves, so their requests cross everything else.
Streamlit 1.68 mishandles four such crossings, and offers no hook for them:

- One that comes as a script ends discards the output not yet sent. The page hangs or goes blank.
- One that was sent during a page change is served after it, as the old page.
- One that was sent before the page set a widget or the address carries the old value back.
- One that is sent in the same instant as input takes the input along, and the page never sees it.
  The player then adds a trigger (see assets/player/streamlit.js), and a trigger reruns the page.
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
        self._next_look: asyncio.TimerHandle | None = None
        self._page_left: str | None = None  # it counts as shown until the new page's script starts

    def add(self, session: AppSession, request: ClientState) -> None:
        is_shown = _is_for_shown_page(session, request)
        is_being_left = session._scriptrunner and request.page_script_hash == self._page_left
        if _may_carry_input(request) and is_shown and not is_being_left:
            request.fragment_id = ""
        if not request.fragment_id:
            self._page_left = None if is_shown else session._client_state.page_script_hash
            self._waiting.clear()  # the whole page answers for its fragments
            _request_rerun(session, request)
            return
        self._waiting[request.fragment_id] = request
        if self._next_look is None:
            self._serve_if_idle(session)

    def _serve_if_idle(self, session: AppSession) -> None:
        self._next_look = None
        if self._waiting and session._scriptrunner is None:
            request = self._waiting.pop(next(iter(self._waiting)))
            if _is_for_shown_page(session, request):
                _keep_own_widgets(request, session.session_state)
                request.query_string = session._client_state.query_string
                _request_rerun(session, request)
        if self._waiting:
            loop = asyncio.get_running_loop()
            self._next_look = loop.call_later(_LOOK_SECONDS, self._serve_if_idle, session)


def _is_for_shown_page(session: AppSession, request: ClientState) -> bool:
    return request.page_script_hash == session._client_state.page_script_hash


def _may_carry_input(request: ClientState) -> bool:
    """A poll can hold a click too, but then the click's own request follows it."""
    return not request.is_auto_rerun and any(map(_is_trigger, request.widget_states.widgets))


def _is_trigger(widget: WidgetState) -> bool:
    return "trigger" in str(widget.WhichOneof("value"))


def _keep_own_widgets(request: ClientState, state: SessionState) -> None:
    """A widget that is left out keeps the server's value."""
    known = getattr(getattr(state, "_new_widget_state", None), "widget_metadata", {})

    def stays(widget: WidgetState) -> bool:
        about = known.get(widget.id)
        if about is None or about.fragment_id == request.fragment_id:
            return not _is_trigger(widget)
        # Left out, it would count as newly shown, and st.rerun would reset it under the visitor.
        return bool(about.persist_state) and _agrees(widget, about, state)

    widgets = request.widget_states.widgets
    kept = list(filter(stays, widgets))
    del widgets[:]
    widgets.extend(kept)


def _agrees(widget: WidgetState, about: WidgetMetadata[Any], state: SessionState) -> bool:
    held = WStates(widget_metadata={widget.id: about})
    try:
        held.set_from_value(widget.id, state[widget.id])
        return _value(widget) == _value(held.get_serialized(widget.id) or WidgetState())
    except (KeyError, ValueError):  # the page no longer has the widget, or that option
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
