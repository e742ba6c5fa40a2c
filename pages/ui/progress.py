"""A task's progress bar, which follows the work without rerunning the page."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from math import inf
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from kbbbc_core.wording import duration
from pages.server.cache import keep, recall
from pages.server.jobs import Job, single_step
from pages.server.visitors import Query
from pages.state.parts import visitor
from pages.state.work import current_task, drop_task, start_task
from pages.ui.channel import Data, new_component, poll_seconds, show_component, waiting_words
from pages.ui.figures import figure_json
from pages.ui.messages import show_error

Made = TypeVar("Made")
Figures = Callable[[], Mapping[str, go.Figure]]  # by the keys that `show_figure` was given

_NOTE_SECONDS = 0.5
_FIGURE_SECONDS = 1  # the least time between a task's figures, which are slow to make

_component = new_component(
    "progress", '<label class="kb-task"><span></span><progress></progress></label>'
)


def show_progress(
    name: str,
    noun: str | Callable[[], str],
    figures: Figures = dict,
    on_stop: Callable[[], object] = tuple,
    share: Callable[[], float] | None = None,
) -> None:
    """Show a bar while the task runs, and keep `figures` up to date. Then the page reruns.

    `share` gives the fraction done, for work whose steps cannot be counted in advance.
    """
    place, ticket = st.container(), visitor().tasks.get(name)
    if ticket is None:
        return
    job = ticket.job
    if not ticket.seen_running:
        if job.error:
            with place:
                show_error(job.error, "This did not finish: {}.", name, partial(drop_task, name))
        return

    def status() -> Data:
        words = noun() if callable(noun) else _steps_done(job, noun)
        return {
            "done": job.done,
            "share": share() if share else job.done / (job.total or inf),
            "words": waiting_words(job.place) or words,
            "rerun": ticket.is_page_outdated,
            "pollSeconds": max(poll_seconds(job.place), _FIGURE_SECONDS * (figures is not dict)),
        }

    def answer(query: Query) -> Data:
        has_news = ticket.running and query.get("done") != str(job.done)
        drawn = figures() if has_news else {}
        return status() | {"figures": {key: figure_json(f) for key, f in drawn.items()}}

    def stop() -> None:
        ticket.stop()
        on_stop()

    with place, st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        show_component(_component, f"progress_{name}", status(), answer)
        st.button("Stop", key=f"stop_{name}", on_click=stop)


def _steps_done(job: Job, noun: str) -> str:
    words = f"{job.done:,} of {job.total:,} {noun}" if job.total else f"{job.done:,} {noun}"
    return f"{words}, about {duration(left)} left" if (left := job.seconds_left()) else words


def wait_for(doing: str, subject: object, job: Job) -> list[Any]:
    """Block the script until the job ends, and return what it yielded."""
    note = st.empty()
    # A rerun that asks for the same subject goes on waiting for the earlier job.
    job = (current_task("awaited", subject) or start_task("awaited", subject, job)).job
    try:
        while not job.wait(_NOTE_SECONDS):
            # Drawing also lets Streamlit end the script, if the visitor has moved on.
            note.info(f"{waiting_words(job.place) or doing}…")
    finally:
        if job.ended.is_set() or not job.is_wanted():  # else a rerun has stopped the script
            drop_task("awaited")
            note.empty()
    return job.steps


def computed(
    doing: str, key: Hashable, make: Callable[[], Made], seconds: float, size: Callable[[Made], int]
) -> Made:
    """What `make` returns, computed in its turn and then cached. `size` gives its bytes."""
    if (kept := recall(key)) is None:
        kept = wait_for(doing, key, Job(single_step(make), seconds))
        keep(key, kept, size(kept[0]))
    return kept[0]
