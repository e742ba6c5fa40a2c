"""The player. It plays in the browser, and asks its route for the frames that it lacks."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from kbbbc_core import Problem, SearchResult
from kbbbc_core.player import (
    RacePanel,
    RunPanel,
    Scene,
    SearchPanel,
    read_asset,
    read_number,
    read_request,
)
from kbbbc_core.rivals import Course
from kbbbc_core.search import Search
from pages.server.cache import shared_packet
from pages.server.runs import RunTicket
from pages.server.visitors import Query
from pages.state.choices import Choices
from pages.state.edits import edited_run
from pages.state.links import read_link, shared_parameters
from pages.state.parameters import RUN
from pages.state.parts import visitor
from pages.state.session import session
from pages.ui.channel import Data, new_component, poll_seconds, show_component, waiting_words

_component = new_component(
    "player", read_asset("player/player.html"), read_asset("player/player.css")
)


def run_panel(ticket: RunTicket, label: str = "") -> RunPanel:
    """A panel of the run, up to the last generation that this visitor may see."""
    job, available = ticket.job, ticket.available
    has_losses = not (ticket.seen_running or ticket.running or job.error)
    return RunPanel(job.recording, available, label, job.losses(available) if has_losses else ())


def player(
    tickets: Sequence[RunTicket],
    labels: Sequence[str] = ("",),
    follow: bool = False,
    opens_inside: int | None = None,
) -> None:
    """Show the runs side by side. The page reruns when one of them ends or is stopped.

    With `follow`, it also reruns when the player pauses on another generation. At the generation
    `opens_inside`, the player starts by showing the steps of the clustering.
    """
    tab, drawn_at, drawn = visitor(), visitor().at, list(tickets)
    tickets = list(tickets)  # an edit replaces them here until the page reruns

    def scene() -> Scene:
        return Scene(list(map(run_panel, tickets, labels)), shared_packet)

    def apply_commands(query: Query) -> None:
        number, jumps = (read_number(name, query.get(name)) for name in ("id", "jumps"))
        at = min(read_number("at", query.get("at"), 1), max(t.job.total or 1 for t in tickets))
        if number <= tab.last_command:  # requests may arrive out of order
            return
        tab.last_command, tab.at = number, at if jumps == tab.jumps else tab.at
        for ticket in tickets:
            if query.get("stopped") == "true":
                ticket.stop()
            elif ticket.stopped:
                ticket.resume()

    def progress() -> Data:
        running = [ticket.job for ticket in tickets if ticket.running]
        place = min((job.place for job in running), default=0)
        is_outdated = any(t.is_page_outdated for t in tickets) or (follow and tab.at != drawn_at)
        return {
            "running": bool(running),
            "stopped": any(ticket.stopped for ticket in tickets),
            "secondsLeft": max((job.seconds_left() or 0 for job in running), default=0),
            "waiting": waiting_words(place),
            "rerun": is_outdated and tickets == drawn,
            "pollSeconds": poll_seconds(place) if running or is_outdated else None,
        }

    def answer(query: Query) -> Data:
        if "edit" in query and len(tickets) == 1:
            at = read_number("at", query.get("at"), 1)
            tickets[:] = [edited_run(tickets[0], query["edit"], at)]
            return {"opening": progress() | scene().opening()}
        if query.get("scene") == scene().id:
            apply_commands(query)
        # Progress is read first, so that a run reported as ended comes with all of its generations.
        return progress() | _answer(scene(), query)

    _show(progress() | scene().opening() | {"opensInside": opens_inside}, answer)


def race_player(problem: Problem, courses: Sequence[Course]) -> None:
    """Show a race that has ended. It opens where every algorithm has made its first step."""
    panels = [RacePanel(problem, course) for course in courses]
    scene = Scene(panels, shared_packet)
    session().suggest(max(panel.first_step for panel in panels), after_edits=False)
    _show(scene.opening() | {"isRace": True}, partial(_answer, scene))


def _show(opening: Data, answer: Callable[[Query], Data]) -> None:
    """Show the player, with the visitor's position and the parameters of a link to the run."""
    state, tab = session(), visitor()
    link = shared_parameters(
        Choices(**state.choices.typed | dict.fromkeys(RUN) | state.runnable.typed), state.page
    )
    page = {"at": tab.at, "jumps": tab.jumps, "link": link}
    # take_edit reads an edit at the start of the next run of the script.
    component = partial(_component, on_edit_change=lambda: None)
    show_component(component, "player", opening | page, answer)


def search_player(search: Search, result: SearchResult) -> None:
    """Show a search that has ended."""
    panel = SearchPanel(search, result)
    scene = Scene([panel], shared_packet)
    shown = Choices(
        search.problem.name,
        seed=search.seed,
        search_budget=result.budget,
        global_only=search.global_only,
        kind=session().choices.kind,
    )
    page = {
        "at": min(read_link({"at": st.query_params.get("at", "1")}).at or 1, panel.available),
        "jumps": scene.id,
        "link": shared_parameters(shown, "your-problem"),
        "isSearch": True,
    }
    show_component(_component, "player", scene.opening() | page, partial(_answer, scene))


def _answer(scene: Scene, query: Query) -> Data:
    reply = {"id": read_number("id", query.get("id"))}
    if query.get("scene") != scene.id:  # the page has changed scene, and will tell the player
        return reply
    return reply | scene.answer(read_request(query, scene.panels[0].problem, len(scene.panels)))
