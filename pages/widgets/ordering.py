"""Make a fragment's request wait until its session is idle.

The player and the progress bars ask by themselves, so their requests cross everything else.
Streamlit 1.68 mishandles three such crossings, and offers no hook for them:

- One that comes as a script ends discards the output not yet sent. The page hangs or goes blank.
- One that was sent during a page change is served after it, as the old page.
- One that was sent before the page set a widget carries the old value, which undoes the change.
"""

import asyncio
from weakref import WeakKeyDictionary

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.WidgetStates_pb2 import WidgetState
from streamlit.runtime.app_session import AppSession

_LOOK_SECONDS = 0.01
_request_rerun = AppSession.request_rerun


class _Requests:
    """One session's. Only the server's event loop touches them."""

    def __init__(self) -> None:
        self._waiting: dict[str, ClientState] = {}  # by fragment
        self._last_sent: list[WidgetState] = []
        self._next_look: asyncio.TimerHandle | None = None

    def add(self, session: AppSession, request: ClientState) -> None:
        if not request.fragment_id:
            self._waiting.clear()  # the whole page answers for its fragments
            self._last_sent = list(request.widget_states.widgets)
            _request_rerun(session, request)
            return
        if not (request.is_auto_rerun and request.fragment_id in self._waiting):  # may be a click
            self._waiting[request.fragment_id] = request
        if self._next_look is None:
            self._serve_if_idle(session)

    def _serve_if_idle(self, session: AppSession) -> None:
        self._next_look = None
        if self._waiting and session._scriptrunner is None:
            request = self._waiting.pop(next(iter(self._waiting)))
            if request.page_script_hash == session._client_state.page_script_hash:
                self._keep_changes(request)
                _request_rerun(session, request)
        if self._waiting:
            loop = asyncio.get_running_loop()
            self._next_look = loop.call_later(_LOOK_SECONDS, self._serve_if_idle, session)

    def _keep_changes(self, request: ClientState) -> None:
        """A widget that is left out keeps the server's value."""
        widgets = request.widget_states.widgets
        before, self._last_sent = self._last_sent, list(widgets)
        changed = [w for w in widgets if w not in before or "trigger" in str(w.WhichOneof("value"))]
        del widgets[:]
        widgets.extend(changed)


_requests: WeakKeyDictionary[AppSession, _Requests] = WeakKeyDictionary()


def _request_in_order(self: AppSession, client_state: ClientState | None) -> None:
    # A later Streamlit without these attributes is left as it is.
    if client_state is None or not {"_scriptrunner", "_client_state"} <= vars(self).keys():
        _request_rerun(self, client_state)
    else:
        _requests.setdefault(self, _Requests()).add(self, client_state)


def order_requests() -> None:
    AppSession.request_rerun = _request_in_order  # type: ignore[method-assign]
