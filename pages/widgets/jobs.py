"""Runs that compute in the background, shared by all visitors who ask for the same one."""

import threading
import time
import weakref
from collections import OrderedDict, deque
from collections.abc import Callable
from functools import lru_cache, partial

import streamlit as st

from kbbbc_core import Problem, Result, Run, Settings
from kbbbc_core.analysis import Loss, find_losses
from kbbbc_core.plots import Recording
from pages.widgets.choices import Choices
from pages.widgets.limits import KEPT_RUNS_BYTES
from pages.widgets.text import failure_message

_QUICK_RUN_SECONDS = 0.6  # worth waiting for, to draw a page once instead of twice


class Job:
    """A run that goes on for as long as some visitor holds a ticket for it."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.recording = Recording(Run(problem, settings))
        self.error: str | None = None
        self.ended = threading.Event()
        self._tickets: weakref.WeakSet[Ticket] = weakref.WeakSet()
        self._lock = threading.Lock()
        self._working = False
        self._times: deque[float] = deque(maxlen=20)
        run, held = self.recording.run, self.recording.held
        self.result: Callable[[int], Result] = lru_cache(8)(partial(Result.of, run))
        self.losses: Callable[[int], list[Loss]] = lru_cache(2)(
            lambda generation: find_losses(run, held[:generation]) if generation else []
        )

    def hold(self, ticket: "Ticket") -> None:
        with self._lock:
            self._tickets.add(ticket)
            if not self._working and not self.ended.is_set():
                self._working = True
                threading.Thread(target=self._work, daemon=True).start()

    def release(self, ticket: "Ticket") -> None:
        with self._lock:
            self._tickets.discard(ticket)

    @property
    def in_use(self) -> bool:
        return len(self._tickets) > 0

    def seconds_left(self) -> float | None:
        times = list(self._times)
        if len(times) < 2:
            return None
        remaining = self.recording.run.settings.generations - self.recording.completed
        return remaining * (times[-1] - times[0]) / (len(times) - 1)

    def _work(self) -> None:
        self._times.clear()
        try:
            for _ in self.recording:
                self._times.append(time.monotonic())
                with self._lock:
                    if not self.in_use:
                        self._working = False
                        return
            # Worked out here, so that no page's script has to wait for them.
            _ = self.result(self.recording.completed).quantified
            self.losses(self.recording.completed)
        except Exception as error:
            self.error = failure_message(error)
        self.ended.set()


class Ticket:
    """One visitor's hold on a job. It lapses with the visitor's session."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.stopped_at: int | None = None
        self.seen_running = True  # what the page was drawn for
        job.hold(self)

    @property
    def available(self) -> int:
        """The last generation that this visitor can see."""
        return self.job.recording.completed if self.stopped_at is None else self.stopped_at

    @property
    def running(self) -> bool:
        return self.stopped_at is None and not self.job.ended.is_set()

    def stop(self) -> None:
        if self.running:
            self.stopped_at = self.job.recording.completed
            self.job.release(self)

    def resume(self) -> None:
        self.stopped_at = None
        self.job.hold(self)


_jobs: OrderedDict[tuple[str, Settings], Job] = OrderedDict()
_jobs_lock = threading.Lock()


def job_for(choices: Choices) -> Job:
    """The one job with these choices. Jobs that nobody holds are dropped, oldest first."""
    problem, settings = choices.resolve()
    key = (problem.name, settings)
    with _jobs_lock:
        job = _jobs.pop(key, None)
        if job is None or job.error:
            job = Job(problem, settings)
        size = job.recording.nbytes + sum(kept.recording.nbytes for kept in _jobs.values())
        for old_key, old in list(_jobs.items()):
            if size > KEPT_RUNS_BYTES and not old.in_use:
                size -= _jobs.pop(old_key).recording.nbytes
        _jobs[key] = job
        return job


def tickets_for(*wanted: Choices) -> list[Ticket]:
    """Start these runs, and give up this visitor's others. Call it once in a page's script."""
    before: dict[object, Ticket] = st.session_state.get("tickets", {})
    keys = [tuple(choices.spelled_out().values()) for choices in wanted]
    tickets: dict[object, Ticket] = {
        key: before.get(key) or Ticket(job_for(choices))
        for key, choices in zip(keys, wanted, strict=True)
    }
    for key in before.keys() - tickets.keys():
        before[key].job.release(before[key])
    st.session_state["tickets"] = tickets
    fresh = [tickets[key] for key in tickets.keys() - before.keys()]
    deadline = time.monotonic() + _QUICK_RUN_SECONDS
    for ticket in fresh:
        ticket.job.ended.wait(max(0.0, deadline - time.monotonic()))
    for ticket in tickets.values():
        ticket.seen_running = ticket.running
    return [tickets[key] for key in keys]
