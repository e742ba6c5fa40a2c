"""The runs that the server keeps, within a bound in bytes, and visitors' tickets for them."""

import threading
import time

import streamlit as st

from kbbbc_core import Problem, Settings
from pages.widgets import limits
from pages.widgets.choices import Choices
from pages.widgets.jobs import Job, Ticket, may_compute
from pages.widgets.refusals import Busy

_QUICK_RUN_SECONDS = 0.6  # worth waiting for, to draw a page once instead of twice

_jobs: dict[tuple[str, Settings], Job] = {}  # the one asked for longest ago comes first
_lock = threading.RLock()


def job_for(choices: Choices) -> Job:
    """The one job with these choices."""
    problem, settings = choices.resolve()
    key = (problem.name, settings)
    with _lock:
        job = _jobs.pop(key, None)
        if job is None or job.error:
            job = _new_job(problem, settings)
        if not job.error:
            _drop_unheld(down_to=limits.KEPT_RUNS_BYTES - job.nbytes)
            _jobs[key] = job
        return job


def _new_job(problem: Problem, settings: Settings) -> Job:
    """On a crowded server it keeps fewer generations, and so replays more slowly."""
    held = sum(job.nbytes for job in _jobs.values() if job.is_held())
    job = Job(problem, settings, limits.REPLAY_BYTES)
    if held + job.nbytes > limits.CROWDED_SHARE * limits.KEPT_RUNS_BYTES:
        job = Job(problem, settings, limits.lean_replay_bytes(problem, settings))
    if held + job.nbytes > limits.KEPT_RUNS_BYTES:
        job.fail(Busy("other visitors' runs take up the server's memory", job.recipe))
    return job


def _drop_unheld(down_to: int) -> None:
    total = sum(job.nbytes for job in _jobs.values())
    for key, job in list(_jobs.items()):
        if total > down_to and not job.is_held():
            total -= job.nbytes
            _jobs.pop(key).drop()


def tickets_for(*wanted: Choices) -> list[Ticket]:
    """Start these runs, and give up this visitor's others. Call it once in a page's script."""
    before: dict[object, Ticket] = st.session_state.get("tickets", {})
    keys = [tuple(choices.spelled_out().values()) for choices in wanted]
    for key, ticket in list(before.items()):
        if key not in keys or isinstance(ticket.job.error, Busy):
            ticket.job.release(before.pop(key))
        elif ticket.running:  # it may have lapsed while the connection was down
            ticket.resume()
    tickets: dict[object, Ticket] = {
        key: before.get(key) or ticket_for(choices)
        for key, choices in zip(keys, wanted, strict=True)
    }
    st.session_state["tickets"] = tickets
    deadline = time.monotonic() + _QUICK_RUN_SECONDS * may_compute.is_set()
    for key in tickets.keys() - before.keys():
        tickets[key].job.ended.wait(max(0.0, deadline - time.monotonic()))
    for ticket in tickets.values():
        ticket.seen_running = ticket.running
    return [tickets[key] for key in keys]


def ticket_for(choices: Choices) -> Ticket:
    choices.resolve()  # outside the lock: a formula's first use takes a moment
    with _lock:  # or the job could be dropped before it is held
        return Ticket(job_for(choices))
