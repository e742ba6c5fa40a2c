"""Runs that compute in the background, shared by all visitors who ask for the same one."""

import threading
import time
import weakref
from collections import deque
from collections.abc import Callable
from functools import lru_cache, partial

from kbbbc_core import InputError, Problem, Result, Run, Settings
from kbbbc_core.analysis import Loss, find_losses
from kbbbc_core.files import command_line
from kbbbc_core.plots import Recording
from kbbbc_core.studies import estimate_seconds
from pages.widgets.refusals import Busy
from pages.widgets.text import presentable
from pages.widgets.turns import Turn
from pages.widgets.visitors import presence

may_compute = threading.Event()  # clear only while a cold server draws its first page
may_compute.set()


class Job:
    """A run that goes on while some visitor holds a ticket for it and has not stopped it."""

    def __init__(self, problem: Problem, settings: Settings, replay_bytes: int) -> None:
        self.recording = Recording(Run(problem, settings, replay_bytes))
        self.nbytes = self.recording.most_nbytes
        self.recipe = command_line(problem, settings)
        self.error: InputError | None = None
        self.ended = threading.Event()
        self._tickets: weakref.WeakSet[Ticket] = weakref.WeakSet()
        self._lock = threading.Lock()
        self._turn: Turn | None = None  # while it waits or works
        self._times: deque[float] = deque(maxlen=20)
        run, held = self.recording.run, self.recording.held
        self.result: Callable[[int], Result] = lru_cache(8)(partial(Result.of, run))
        self.losses: Callable[[int], list[Loss]] = lru_cache(2)(
            lambda generation: find_losses(run, held[:generation]) if generation else []
        )

    def hold(self, ticket: "Ticket") -> None:
        with self._lock:
            self._tickets.add(ticket)
        self._start()

    def release(self, ticket: "Ticket") -> None:
        with self._lock:
            self._tickets.discard(ticket)

    def wait(self) -> None:
        """Until it ends, or nobody wants it. Raises what it failed with."""
        while not self.ended.wait(0.5):
            if not self.is_wanted():
                raise Busy("the connection was lost", self.recipe)
        if self.error:
            raise self.error

    def fail(self, error: Exception) -> None:
        self.error = presentable(error)
        self.ended.set()

    def drop(self) -> None:
        """Free its memory now: the sessions of visitors who have left go on referring to it."""
        self.fail(Busy("it made room for others while the connection was down", self.recipe))
        self.recording.run.forget()

    def is_held(self) -> bool:
        with self._lock:
            return any(ticket.is_present() for ticket in self._tickets)

    def is_wanted(self) -> bool:
        with self._lock:
            return any(t.is_present() and t.stopped_at is None for t in self._tickets)

    @property
    def place(self) -> int:
        turn = self._turn
        return turn.place if turn else 0

    def seconds_left(self) -> float | None:
        times = list(self._times)
        if len(times) < 2:
            return None
        remaining = self.recording.run.settings.generations - self.recording.completed
        return remaining * (times[-1] - times[0]) / (len(times) - 1)

    def _start(self) -> None:
        run = self.recording.run
        with self._lock:
            if self._turn or self.ended.is_set():
                return
            try:
                seconds = estimate_seconds(run.problem, [run.settings])
                self._turn = Turn(seconds, self.is_wanted, self.recipe)
            except InputError as error:
                self.fail(error)
            else:
                threading.Thread(target=self._work, args=(self._turn,), daemon=True).start()

    def _work(self, turn: Turn) -> None:
        recording = self.recording
        self._times.clear()
        may_compute.wait()
        try:
            with turn:
                for _ in () if turn.should_stop() else recording:
                    self._times.append(time.monotonic())
                    if turn.should_stop():
                        break
                else:
                    self._conclude()
        except Exception as error:
            self.fail(error)
        self._turn = None
        if self.is_wanted():  # again, by someone who came just as it was stopping
            self._start()

    def _conclude(self) -> None:
        """Work out what pages show at the end, so that no page's script has to wait for it."""
        completed = self.recording.completed
        if completed == self.recording.run.settings.generations:
            _ = self.result(completed).quantified
            self.losses(completed)
            self.ended.set()


class Ticket:
    """One visitor's hold on a job. It lapses when the visitor leaves."""

    def __init__(self, job: Job) -> None:
        self.job, self.is_present = job, presence()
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

    def resume(self) -> None:
        self.stopped_at = None
        self.job.hold(self)
