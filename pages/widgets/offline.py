"""The player and a run in one HTML file that needs no network."""

import base64
import gzip
import html
import re

import numpy as np

from kbbbc_core.plots.packets import pack
from kbbbc_core.plots.player_data import Data, frame_bytes, frame_data, landscape_data
from pages.widgets.assets import player_script, read_asset, zipped_plotly
from pages.widgets.player_replies import Lane, scene_data

_FRAME_BYTES = 12_000_000
_FEWEST_FRAMES = 12  # rather than go below this, the points are thinned


def offline_html(lane: Lane, at: int) -> str:
    """It opens at generation `at`. A large run keeps fewer generations, early ones most."""
    problem = lane.ticket.job.recording.run.problem
    at = min(at, lane.ticket.available)
    frames = _frames(lane, at)
    reply = scene_data([lane], [0]) | {
        "id": 0,
        "scene": "offline",
        "at": at,
        "jumps": 0,
        "frames": frames,
        "only": [frame["index"] for frame in frames],
        "landscape": landscape_data(problem),
        "plotly": np.frombuffer(zipped_plotly(), dtype=np.uint8),
    }
    parts = {
        "title": html.escape(problem.title),
        "style": read_asset("player/player.css"),
        "player": read_asset("player/player.html"),
        "script": player_script("offline.js"),
        "data": base64.b64encode(gzip.compress(pack(reply), compresslevel=1)).decode(),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], read_asset("player/offline.html"))


def _frames(lane: Lane, at: int) -> list[Data]:
    recording, last = lane.ticket.job.recording, lane.ticket.available

    def room(exact: bool) -> int:
        frame = frame_data(recording, last, exact)
        return _FRAME_BYTES // frame_bytes(frame)

    exact = room(True) >= min(last, _FEWEST_FRAMES)
    count = min(last, max(2, room(exact)))
    # Evenly spaced on a log scale, but never two on the same generation.
    spaced = np.maximum(np.geomspace(1, last, count).round().astype(int), np.arange(1, count + 1))
    generations = sorted({*spaced.tolist(), at})
    return [{"lane": 0, **frame_data(recording, index, exact)} for index in generations]
