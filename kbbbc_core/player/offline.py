"""The player and its panels in an HTML file that needs no network."""

import base64
import gzip
import html
import re
from collections.abc import Sequence

import numpy as np

from kbbbc_core.player.assets import player_script, read_asset, zipped_plotly
from kbbbc_core.player.frames import Data, landscape_data
from kbbbc_core.player.packets import pack
from kbbbc_core.player.panels import Panel
from kbbbc_core.player.requests import DetailKey, Request
from kbbbc_core.player.scenes import Scene

_FRAME_BYTES = 12_000_000
_DETAIL_BYTES, _MOST_INSIDES = 2_000_000, 30  # the bytes are for trails, and again for insides
_FEWEST_FRAMES = 12  # rather than go below this, the points are thinned


def offline_html(panels: Panel | Sequence[Panel], at: int = 1) -> str:
    """The player as one page, opened at step `at`.

    Of a large run it keeps only some generations, and more of the early ones.

    Provisional: it may still change.
    """
    panels = panels if isinstance(panels, Sequence) else [panels]
    scene, panel, at = Scene(panels), panels[0], min(at, panels[0].available)
    steps, exact = _steps(panels, at)
    opening = scene.opening()
    losses = [loss["generation"] for loss in opening["panels"][0]["losses"]]
    content = (opening | scene.answer(Request(known=(0,) * len(panels)))) | {
        "at": at,
        "frames": [
            {"panel": number, "packet": pack(each.frame(step, exact))}
            for number, each in enumerate(panels)
            for step in steps
        ],
        "only": steps,
        "details": _details(panel, opening, [at, *losses, *steps]),
        "landscape": pack(landscape_data(panel.problem)),
        "plotly": zipped_plotly(),
    }
    labels = [each["label"] or "k-BBBC" for each in opening["panels"]]
    parts = {
        "algorithms": html.escape(" against ".join(labels)),
        "title": html.escape(panel.problem.title),
        "style": read_asset("player/player.css"),
        "player": read_asset("player/player.html"),
        "script": player_script("hosts/offline.js"),
        "data": base64.b64encode(gzip.compress(pack(content), compresslevel=1)).decode(),
    }
    page = read_asset("player/hosts/offline.html")
    return re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], page)


def _details(panel: Panel, opening: Data, steps: list[int]) -> dict[str, bytes]:
    """The optima's trails and the step-by-step clustering of those steps, while there is room."""
    outline, optima = opening["outline"], panel.problem.optima or ()
    trails = [DetailKey("trail", panel.available, number) for number in range(len(optima))]
    insides = [DetailKey("inside", step, 0) for step in dict.fromkeys(steps)][:_MOST_INSIDES]
    details = {}
    for keys in (trails * bool(outline.get("hasTrails")), insides * bool(outline.get("inside"))):
        room = _DETAIL_BYTES
        for key in keys:
            details[str(key)] = pack(panel.detail(key))
            if (room := room - len(details[str(key)])) < 0:
                break
    return details


def _steps(panels: Sequence[Panel], at: int) -> tuple[list[int], bool]:
    """The steps for which there is room, and whether their frames can have every point."""
    last = panels[0].available

    def room(exact: bool) -> int:
        return _FRAME_BYTES // sum(len(pack(panel.frame(last, exact))) for panel in panels)

    exact = room(True) >= min(last, _FEWEST_FRAMES)
    count = min(last, max(2, room(exact)))
    # Evenly spaced on a log scale, but never two on the same generation.
    spaced = np.maximum(np.geomspace(1, last, count).round().astype(int), np.arange(1, count + 1))
    return sorted({*spaced.tolist(), at}), exact
