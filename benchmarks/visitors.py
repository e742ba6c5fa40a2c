"""Visitors for the classroom: real browsers, and light ones that speak Streamlit's protocol."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from playwright.sync_api import Page
from playwright.sync_api import TimeoutError as BrowserTimeout
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks.harness import chromium

PATIENCE_SECONDS = 60
_PLAYER_POLL_SECONDS = 0.35  # as in assets/player/feed.js
# Not innerText, which lays the page out anew at every look.
_WORDS = """[...document.querySelectorAll("[data-testid=stMain] :is(p, h2)")]
    .map((element) => element.textContent).join(" ")"""


class Visitor(Protocol):
    def open(self, path: str, query: str = "") -> None: ...
    def enter(self, label: str, value: str | int) -> None: ...
    def click(self, label: str) -> None: ...
    def wait_for(self, pattern: str) -> str:
        """The page's words, once they match. Raises if the page shows an error."""


def _never(pattern: str, words: str) -> RuntimeError:
    return RuntimeError(f"the page never showed {pattern!r}. It ends with: {words[-400:]}")


class BrowserVisitor:
    def __init__(self, page: Page, url: str) -> None:
        self.page, self.url = page, url
        page.set_default_timeout(1000 * PATIENCE_SECONDS)

    def open(self, path: str, query: str = "") -> None:
        if self.page.url == "about:blank":
            self.page.goto(f"{self.url}/{path}?{query}")
        else:
            self.page.locator(f"header a[href*='/{path}']").first.click()

    def enter(self, label: str, value: str | int) -> None:
        field = self.page.get_by_label(label, exact=True)
        field.fill(str(value))
        field.press("Enter")

    def click(self, label: str) -> None:
        self.page.get_by_role("button", name=re.compile(label)).dispatch_event("click")

    def wait_for(self, pattern: str) -> str:
        matches = f"pattern => new RegExp(pattern, 's').test({_WORDS})"
        try:
            self.page.wait_for_function(matches, arg=pattern, polling=100)
        except BrowserTimeout:
            raise _never(pattern, self.page.evaluate(_WORDS)) from None
        errors = "[data-testid=stException], [data-testid=stAlertContentError]"
        if shown := self.page.locator(errors).all_inner_texts():
            raise RuntimeError(shown[0])
        return self.page.evaluate(_WORDS)


class SocketVisitor:
    """It asks what a browser would, and polls as the player and progress bars do."""

    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._path, self._query, self._page = socket, "", "", ""
        self._elements: dict[tuple[int, ...], Element] = {}
        self._cached: dict[str, ForwardMsg] = {}
        self._states: dict[str, WidgetState] = {}
        self._poll: tuple[str, float] | None = None  # a fragment, and how often
        self._is_running = False

    def open(self, path: str, query: str = "") -> None:
        self._path, self._query, self._page, self._states = path, query, "", {}
        self._rerun()

    def enter(self, label: str, value: str | int) -> None:
        state = WidgetState(id=self._widget(re.escape(label) + "$"))
        if isinstance(value, str):
            state.string_value = value
        else:
            state.double_value = value
        self._states[state.id] = state
        self._rerun()

    def click(self, label: str) -> None:
        self._rerun(trigger=WidgetState(id=self._widget(label), trigger_value=True))

    def wait_for(self, pattern: str) -> str:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            while self._is_running:
                self._receive()
            if re.search(pattern, words := self._words(), re.DOTALL):
                return words
            if self._poll is None:
                break
            time.sleep(self._poll[1])
            self._rerun(fragment=self._poll[0])
        raise _never(pattern, self._words())

    def _widget(self, label: str) -> str:
        widgets = (getattr(e, e.WhichOneof("type") or "") for e in self._elements.values())
        return next(w.id for w in widgets if re.match(label, getattr(w, "label", "")))

    def _words(self) -> str:
        for element in self._elements.values():
            if element.HasField("exception") or element.alert.format == element.alert.ERROR:
                raise RuntimeError(element.alert.body or element.exception.type)
        return "\n".join(
            e.markdown.body + e.alert.body + e.heading.body + e.button.label + e.metric.body
            for e in self._elements.values()
        )

    def _rerun(self, trigger: WidgetState | None = None, fragment: str = "") -> None:
        message = BackMsg()
        rerun = message.rerun_script
        rerun.page_name, rerun.query_string, rerun.fragment_id = self._path, self._query, fragment
        rerun.page_script_hash, rerun.is_auto_rerun = self._page, bool(fragment)
        rerun.widget_states.widgets.extend(
            [*self._states.values(), *([trigger] if trigger else [])]
        )
        rerun.cached_message_hashes.extend(self._cached)
        self._socket.send(message.SerializeToString())
        self._is_running = True

    def _receive(self) -> None:
        message = ForwardMsg.FromString(self._socket.recv(PATIENCE_SECONDS, decode=False))
        place = tuple(message.metadata.delta_path)
        if message.ref_hash:
            message = self._cached[message.ref_hash]
        elif message.metadata.cacheable:
            self._cached[message.hash] = message
        match message.WhichOneof("type"):
            case "new_session" if not message.metadata.run.fragment_ids:
                self._elements, self._poll = {}, None
            case "delta" if message.delta.HasField("new_element"):
                element = self._elements[place] = message.delta.new_element
                if element.bidi_component.component_name == "kbbbc_player" and not self._poll:
                    self._poll = (message.delta.fragment_id, _PLAYER_POLL_SECONDS)
            case "navigation":
                self._page = message.navigation.page_script_hash
            case "auto_rerun":
                self._poll = (message.auto_rerun.fragment_id, message.auto_rerun.interval)
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "script_finished":
                self._is_running = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN


def open_socket(url: str) -> ClientConnection:
    address = url.replace("http", "ws") + "/_stcore/stream"
    protocols = [Subprotocol("streamlit")]
    return connect(address, subprotocols=protocols, max_size=None, proxy=None, open_timeout=60)


@contextmanager
def socket_visitor(url: str) -> Iterator[Visitor]:
    with open_socket(url) as socket:
        yield SocketVisitor(socket)


@contextmanager
def browser_visitor(url: str) -> Iterator[Visitor]:
    with chromium() as browser:
        yield BrowserVisitor(browser.new_page(viewport={"width": 1366, "height": 768}), url)
