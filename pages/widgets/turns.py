"""The queue for all computing. Jobs wait in three lanes by length, and long ones give way."""

import threading
import time
from collections.abc import Callable
from types import TracebackType
from typing import Self

from pages.widgets import limits
from pages.widgets.refusals import OPEN_LOCALLY, Busy, PastLimit

_SLICE, _LONGEST_PAUSE = 0.03, 0.12  # seconds: a job that gives way still gets a fifth of the time
_OVERRUN = 4  # a job moves to the next lane after this many times its own lane's seconds
_LOOK_SECONDS = 0.25  # between a waiting job's checks that it is still wanted

_changed = threading.Condition()
_lanes: list[list["Turn"]] = [[] for _ in limits.LANE_SECONDS]  # those at the front are running


class Turn:
    """Making one joins the line, or raises. Entering waits; then ask `should_stop` often."""

    def __init__(
        self, seconds: float, is_wanted: Callable[[], bool], recipe: str = OPEN_LOCALLY
    ) -> None:
        limits.check_time(seconds, recipe)
        self._is_wanted, self._recipe = is_wanted, recipe
        self._lane = sum(seconds > most for most in limits.LANE_SECONDS)
        self._began = self._resumed = 0.0
        self._is_overdue = False
        with _changed:
            if len(_lanes[self._lane]) >= limits.LONGEST_LINES[self._lane]:
                raise Busy("too many jobs of this length are waiting", recipe)
            _lanes[self._lane].append(self)

    @property
    def place(self) -> int:
        """1 for the next to start; 0 once it has started."""
        with _changed:
            line = _lanes[self._lane]
            return max(0, line.index(self) + 1 - limits.JOBS_AT_ONCE) if self in line else 0

    def __enter__(self) -> Self:
        try:
            self._wait()
        except BaseException:  # Streamlit ends a script by raising in it
            self._move(None)
            raise
        self._began, self._resumed = time.thread_time(), time.monotonic()
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self._move(None)
        if self._is_overdue and error is None:
            raise PastLimit(f"this server allows {limits.JOB_SECONDS:g} s a job", self._recipe)

    def should_stop(self) -> bool:
        """This is also where the job pauses for shorter ones."""
        if time.monotonic() - self._resumed > _SLICE:
            worked = time.thread_time() - self._began
            self._is_overdue = worked > limits.JOB_SECONDS
            if worked > _OVERRUN * limits.LANE_SECONDS[self._lane]:
                self._move(self._lane + 1)
                self._wait()
            with _changed:
                _changed.wait_for(lambda: not any(_lanes[: self._lane]), _LONGEST_PAUSE)
            self._resumed = time.monotonic()
        return self._is_overdue or not self._is_wanted()

    def _wait(self) -> None:
        while self.place and self._is_wanted():
            with _changed:
                _changed.wait_for(lambda: not self.place, _LOOK_SECONDS)

    def _move(self, lane: int | None) -> None:
        with _changed:
            _lanes[self._lane].remove(self)
            if lane is not None:
                self._lane = lane
                _lanes[lane].append(self)
            _changed.notify_all()


def waiting_words(place: int) -> str:
    return f"Waiting for the server: number {place} in line"


def poll_seconds(place: int) -> float:
    """Those far down a line ask seldom, or their asking would take the time that they wait for."""
    return min(5.0, 0.35 + 0.15 * place)
