"""The player in a notebook: its requests and packets travel as the widget's messages."""

from contextlib import suppress
from typing import Any

import anywidget

from kbbbc_core.errors import InputError
from kbbbc_core.player.assets import player_script, read_asset, zipped_plotly
from kbbbc_core.player.packets import pack
from kbbbc_core.player.panels import Panel
from kbbbc_core.player.requests import read_number, read_request
from kbbbc_core.player.scenes import Scene


class PlayerWidget(anywidget.AnyWidget):  # type: ignore[misc]
    _esm = player_script("hosts/notebook.js")
    _css = read_asset("player/player.css") + read_asset("player/hosts/notebook.css")

    def __init__(self, panels: list[Panel], at: int) -> None:
        super().__init__()
        self._scene, self._at = Scene(panels), at
        self.on_msg(self._answer)

    def _answer(self, _: object, message: dict[str, Any], buffers: object) -> None:
        """One widget can be on show several times, so each answer names the view that asked."""
        with suppress(InputError):
            self.send({"view": message["view"]}, [pack(self._reply(message.get("request")))])

    def _reply(self, request: dict[str, object] | None) -> dict[str, Any]:
        scene = self._scene
        if request is None:
            return scene.opening() | {"at": self._at, "html": read_asset("player/player.html")}
        if "plotly" in request:
            return {"plotly": zipped_plotly()}
        query = {name: str(value).lower() for name, value in request.items()}
        wanted = read_request(query, scene.panels[0].problem, len(scene.panels))
        return scene.answer(wanted) | {"id": read_number("id", query.get("id"))}
