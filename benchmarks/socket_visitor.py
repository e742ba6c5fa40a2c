"""A light visitor, that speaks Streamlit's protocol."""

import itertools
import json
import math
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks.visitor import PATIENCE_SECONDS, Visitor, never_showed

_LOOKAHEAD = 150  # frames, as in playhead.js


def _playback(last: int) -> dict[int, float]:
    """When the usual speed shows each generation, as in pace.js."""
    due, generation, seconds = {}, 1, 0.0
    while generation < last:
        stride = math.ceil((rate := 2 + generation / 5) / 30)
        generation, seconds = min(last, generation + stride), seconds + stride / rate
        due[generation] = seconds
    return due


class SocketVisitor:
    """It asks what a browser would, and polls as the player and progress bars do."""

    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._path, self._query, self._page = socket, "", "", ""
        self._elements: dict[tuple[int, ...], Element] = {}
        self._cached: dict[str, ForwardMsg] = {}
        self._states: dict[str, WidgetState] = {}
        self._poll: tuple[str, float] | None = None  # a fragment, and how often
        self._player_fragment = ""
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

    def play(self) -> None:
        player, reply = self._player()
        due = _playback(reply["lanes"][0]["available"])
        wanted, started = list(due), time.monotonic()
        for number in itertools.count(reply["id"] + 1):
            frames = [(0, generation, True) for generation in wanted[:_LOOKAHEAD]]
            request = {"id": number, "scene": reply["scene"], "at": 1, "jumps": reply["jumps"]}
            request |= {"stopped": False, "known": [max(due)], "frames": frames}
            state = json.dumps({"request": request})
            self._states[player] = WidgetState(id=player, json_value=state)
            self._rerun(fragment=self._player_fragment)
            self.wait_for("")
            started = max(started, time.monotonic() - due[wanted[0]])  # it stalls for late frames
            del wanted[: len(self._player()[1]["frames"])]
            held = [seconds for generation, seconds in due.items() if generation not in wanted]
            refill_at = held[-_LOOKAHEAD // 2 :][0] if wanted else held[-1]
            time.sleep(max(0, started + refill_at - time.monotonic()))
            if not wanted:
                return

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
        raise never_showed(pattern, self._words())

    def _player(self) -> tuple[str, dict[str, Any]]:
        """Its id, and the header of the latest packet."""
        components = (element.bidi_component for element in self._elements.values())
        player = next(c for c in components if c.component_name == "kbbbc_player")
        size = int.from_bytes(player.bytes[:4], "little")
        return player.id, json.loads(player.bytes[4 : 4 + size])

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
                if element.bidi_component.component_name == "kbbbc_player":
                    self._player_fragment = message.delta.fragment_id
                    if self._poll is None or self._poll[0] == self._player_fragment:
                        seconds = self._player()[1].get("pollSeconds", 0.35)
                        self._poll = (self._player_fragment, seconds)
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
