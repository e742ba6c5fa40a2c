"""A finished search in the player."""

import numpy as np
import streamlit as st

from kbbbc_core import SearchResult
from kbbbc_core.plots.player_data import COLOURS, Data, problem_data
from kbbbc_core.plots.search import step_data
from kbbbc_core.search import Search
from kbbbc_core.search.steps import search_steps
from pages.widgets.links import read_link
from pages.widgets.player import current_request, send_reply
from pages.widgets.player_requests import Request


@st.fragment
def search_player(search: Search, result: SearchResult) -> None:
    problem, steps = search.problem, search_steps(search)
    link = {
        "problem": problem.name,
        "seed": str(search.seed),
        "budget": str(result.budget),
        "global_only": str(search.global_only).lower(),
    }
    at = min(read_link({"at": st.query_params.get("at", "1")}).at or 1, len(steps))
    scene = repr([link, result.nfev])
    request = current_request(scene, problem, lanes=1) or Request(known=[0], frames=[(0, at, True)])
    known = np.array([np.count_nonzero(result.found_at <= step.spent) for step in steps])
    lane = {
        "label": "",
        "settings": {"generations": len(steps)},
        "population": max(step.round.settings.population for step in steps),
        "available": len(steps),
        "history": {"after": 0, "held": known.astype(np.float32)},
        "losses": [],
    }
    optima = {"x": result.x, "values": result.fun} if len(result.x) else None
    reply = {
        "scene": scene,
        "search": True,
        "at": at,
        "jumps": abs(hash(scene)) % 2**31,
        "link": link,
        "colours": COLOURS,
        "problem": problem_data(problem) | {"optima": optima, "name": scene},
        "lanes": [lane],
    }

    def frame(_: int, index: int, exact: bool) -> Data | None:
        if index > len(steps):
            return None
        return step_data(search, result, steps[index - 1], exact) | {"index": index}

    send_reply(reply, request, problem, frame)
