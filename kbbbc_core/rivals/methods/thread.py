"""Run a user's method in a thread of its own, which takes turns with the caller.

The method's `f` only passes its points to the caller and waits. So the caller can pause or stop
the run at every evaluation, no `except` in the method can hide an error or the end of the budget
from it, and it can give up on a method that never comes back.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import copy_context
from queue import Empty, SimpleQueue
from types import FrameType
from typing import Any, Literal, NamedTuple

from kbbbc_core.interrupts import at_once

_LOOK_SECONDS = 0.1  # between looks at a method that is busy
_CLEAN_UP_SECONDS = 0.25  # for its `finally` blocks, once the run is over
_MOST_REFUSALS = 100  # of calls of f after the end, before the method is left waiting for ever
_OVER = object()

_Start = Callable[[Callable[[Any], Any]], Any]


class RunIsOver(BaseException):
    """Raised inside the method. It is no `Exception`, so that `except Exception` lets it pass."""


class Turn(NamedTuple):
    """What the method has done. It waits for an answer after "called" and "yielded".

    It has "finished" if it was a generator, and has "returned" if it was not.
    """

    kind: Literal["called", "yielded", "finished", "returned", "raised"]
    value: Any
    frame: FrameType | None
    seconds: float  # of the processor, that the method has used so far


class MethodThread:
    """Runs `start(f)`, and then the generator that it returns."""

    def __init__(self, start: _Start) -> None:
        self._turns: SimpleQueue[Turn] = SimpleQueue()
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._one_at_a_time = threading.Lock()  # the method may call f from several threads
        self._is_over, self._refusals, self._seconds = False, 0, 0.0
        self._clock: Callable[[], float] = time.process_time
        started = threading.Event()
        # In the caller's context, so that NumPy's error settings hold for the method too.
        self._thread = threading.Thread(
            target=copy_context().run,
            args=(self._work, start, started),
            name="own-method",
            daemon=True,
        )
        self._thread.start()
        started.wait()

    def next_turn(self) -> Turn | None:
        """None if the method is still busy after a short wait."""
        with suppress(Empty):
            return at_once(self._turns.get, timeout=_LOOK_SECONDS)
        return None

    def answer(self, value: object = None) -> None:
        self._answers.put(value)

    def frame(self) -> FrameType | None:
        """Where the method is at this moment."""
        return sys._current_frames().get(self._thread.ident or 0)

    def seconds(self) -> float:
        """The method's processor time; or the whole process's, where the system cannot tell."""
        with suppress(OSError):  # its clock ends with it
            return self._clock()
        return self._seconds

    def close(self, grace: float) -> None:
        """End the method at its next call of f or yield, or else by force after `grace` seconds.

        Force is put off because an exception in the middle of an import could damage the process.
        """
        self._is_over = True
        self._answers.put(_OVER)
        self._thread.join(_CLEAN_UP_SECONDS)
        if self._thread.is_alive():
            threading.Thread(target=self._force, args=(grace,), daemon=True).start()

    def _force(self, grace: float) -> None:
        """A method that this cannot end, as in a call of C, is left behind."""
        self._thread.join(grace)
        # A loop that is all inside a bare `except` may take several tries.
        for _ in range(_MOST_REFUSALS):
            if not self._thread.is_alive() or self._refusals > _MOST_REFUSALS:
                return
            ident, error = ctypes.c_ulong(self._thread.ident or 0), ctypes.py_object(RunIsOver)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, error)
            self._thread.join(_CLEAN_UP_SECONDS / _MOST_REFUSALS)

    def _work(self, start: _Start, started: threading.Event) -> None:
        def f(points: Any) -> Any:  # a plain function, which a library's deep copy leaves alone
            return self._exchange("called", points, sys._getframe(1))

        with suppress(AttributeError, OSError):  # only Linux and its like have such clocks
            clock = time.pthread_getcpuclockid(threading.get_ident())
            self._clock = lambda: time.clock_gettime(clock)
        started.set()
        with suppress(RunIsOver):
            try:
                steps = start(f)
                if isinstance(steps, Iterator):
                    self._send("finished", self._follow(steps))
                else:
                    self._send("returned", steps)
            except BaseException as error:
                self._send("raised", error)

    def _follow(self, steps: Iterator[Any]) -> Any:
        while True:
            try:
                kept = next(steps)
            except StopIteration as end:
                return end.value
            inner: Any = steps
            while hasattr(delegate := getattr(inner, "gi_yieldfrom", None), "gi_frame"):
                inner = delegate
            try:
                self._exchange("yielded", kept, getattr(inner, "gi_frame", None))
            except RunIsOver:
                getattr(steps, "close", bool)()
                raise

    def _send(self, kind: Any, value: object, frame: FrameType | None = None) -> None:
        if threading.current_thread() is self._thread:
            self._seconds = time.thread_time()
        self._turns.put(Turn(kind, value, frame, self._seconds))

    def _exchange(self, kind: str, value: object, frame: FrameType | None) -> Any:
        with self._one_at_a_time:
            if not self._is_over:
                self._send(kind, value, frame)
                if (answer := self._answers.get()) is not _OVER:
                    return answer
        self._refusals += 1
        # A loop with a bare `except` would call again for ever. Waiting costs no processor time.
        while self._refusals > _MOST_REFUSALS and threading.current_thread() is self._thread:
            threading.Event().wait()
        raise RunIsOver
