"""The player: it plays in the browser, and asks this fragment for the frames that it lacks."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import streamlit as st

from kbbbc_core.plots.landscape import sample_landscape
from kbbbc_core.plots.packets import pack
from kbbbc_core.plots.player_data import (
    COLOURS,
    Data,
    frame_data,
    history_data,
    landscape_data,
    moving_points,
    problem_data,
)
from pages.widgets.assets import player_script, read_asset, zipped_plotly
from pages.widgets.choices import Choices
from pages.widgets.jobs import Ticket, tickets_for
from pages.widgets.links import link_parameters
from pages.widgets.player_requests import Request, read_request
from pages.widgets.session import session

_QUICK_RUN_SECONDS = 0.35  # worth waiting for, to draw the page once instead of twice
_REPLY_SECONDS = 0.15
_REPLY_BYTES = 4_000_000

_component = st.components.v2.component(
    "kbbbc_player",
    html=read_asset("player/player.html"),
    css=read_asset("player/player.css"),
    js=player_script("streamlit.js"),
    isolate_styles=False,  # Plotly puts its styles in the document's head
)


@dataclass(frozen=True)
class Lane:
    """One picture of the player. All lanes show the same problem, on one timeline."""

    choices: Choices
    label: str = ""


def player(lanes: Sequence[Lane]) -> list[Ticket]:
    """Start the lanes' runs and show them. The page reruns whenever they end or are stopped."""
    tickets = tickets_for(*(lane.choices for lane in lanes))
    deadline = time.monotonic() + _QUICK_RUN_SECONDS
    for ticket in tickets:
        if ticket.running and not ticket.job.seconds_left():
            ticket.job.ended.wait(max(0.0, deadline - time.monotonic()))
    _serve(lanes, tickets, [ticket.running for ticket in tickets])
    return tickets


@st.fragment
def _serve(lanes: Sequence[Lane], tickets: list[Ticket], running_at_first: list[bool]) -> None:
    state, problem = session(), tickets[0].job.recording.run.problem
    scene = repr([state.jumps, *([*lane.choices.spelled_out().values()] for lane in lanes)])
    sent = st.session_state.get("player", {}).get("request")
    request = read_request(sent, scene, problem, len(lanes))
    if request is None:
        request = _opening_request(tickets, state.at)
    else:
        _obey(request, tickets)
    running = [ticket.running for ticket in tickets]
    if running != running_at_first:
        st.rerun()

    reply: Data = {
        "id": request.id,
        "scene": scene,
        "at": state.at,
        "jumps": state.jumps,
        "link": link_parameters(state.runnable),
        "colours": COLOURS,
        "problem": problem_data(problem),
        "lanes": [
            _lane(*parts) for parts in zip(lanes, tickets, running, request.known, strict=True)
        ],
        "frames": _frames(request, tickets),
    }
    if request.axes or not request.id:
        reply["landscape"] = landscape_data(sample_landscape(problem, request.axes, request.window))
        reply["landscape"]["whole"] = request.window is None
    if request.needs_plotly or "plotly_sent" not in st.session_state:
        reply["plotly"] = np.frombuffer(zipped_plotly(), dtype=np.uint8)
        st.session_state["plotly_sent"] = True
    _component(key="player", data=pack(reply), on_request_change=lambda: None)


def _opening_request(tickets: list[Ticket], at: int) -> Request:
    frames = [(lane, at, True) for lane in range(len(tickets))]
    return Request(known=[0] * len(tickets), frames=frames)


def _obey(request: Request, tickets: list[Ticket]) -> None:
    session().at = request.at or 1
    for ticket in tickets:
        if request.stopped:
            ticket.stop()
        elif ticket.stopped_at is not None:
            ticket.resume()


def _lane(lane: Lane, ticket: Ticket, running: bool, known: int) -> Data:
    recording, available = ticket.job.recording, ticket.available
    return {
        "label": lane.label,
        "settings": asdict(recording.run.settings),
        "population": recording.run.settings.population,
        "movingPoints": moving_points(recording),
        "available": available,
        "running": running,
        "stopped": ticket.stopped_at is not None,
        "secondsLeft": ticket.job.seconds_left(),
        "history": history_data(recording, min(known, available), available),
    }


def _frames(request: Request, tickets: list[Ticket]) -> list[Data]:
    """As many of the wanted frames as fit one quick reply, and at least one."""
    frames: list[Data] = []
    deadline, size = time.monotonic() + _REPLY_SECONDS, 0
    for lane, index, exact in request.frames:
        if index <= tickets[lane].available:
            frames.append({"lane": lane, **frame_data(tickets[lane].job.recording, index, exact)})
            size += sum(getattr(part, "nbytes", 0) for part in frames[-1].values())
            if size > _REPLY_BYTES or time.monotonic() > deadline:
                break
    return frames
