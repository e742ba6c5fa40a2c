"""Hold a server to a small host's memory and share of a core. Linux only.

Both limits are set from outside, by signals, since a cgroup needs privileges.
"""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from benchmarks.harness import process_tree, status_of

MEGABYTES = 690
_PERIOD_SECONDS = 0.1  # as in Linux's own limit on processor time
_WATCH_SECONDS = 0.02


def resident_megabytes(pid: int) -> float:
    """Of the process and its children. The libraries that they share count once, as in a cgroup."""
    _, *children = process_tree(pid)
    kibibytes = status_of(pid, "VmRSS") + sum(status_of(child, "RssAnon") for child in children)
    return kibibytes * 1024 / 1e6


@dataclass
class Watchdog:
    peak: float = 0  # in MB
    has_killed: bool = False


@contextmanager
def capped(pid: int, megabytes: float = MEGABYTES) -> Iterator[Watchdog]:
    """Kill the process and its children once they have held more than that."""
    watchdog, has_ended = Watchdog(), threading.Event()

    def watch() -> None:
        while not (watchdog.has_killed or has_ended.wait(_WATCH_SECONDS)):
            highest = status_of(pid, "VmHWM") * 1024 / 1e6  # which misses no peak between two looks
            watchdog.peak = max(watchdog.peak, highest, resident_megabytes(pid))
            if watchdog.peak > megabytes:
                watchdog.has_killed = True
                _send(pid, signal.SIGKILL)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield watchdog
    finally:
        has_ended.set()
        thread.join()


@contextmanager
def throttled(pid: int, share: float) -> Iterator[None]:
    """Let the process and its children run for only that share of every period."""
    has_ended = threading.Event()

    def throttle() -> None:
        while share < 1 and not has_ended.wait(share * _PERIOD_SECONDS):
            _send(pid, signal.SIGSTOP)
            time.sleep((1 - share) * _PERIOD_SECONDS)
            _send(pid, signal.SIGCONT)

    thread = threading.Thread(target=throttle)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


def _send(pid: int, number: signal.Signals) -> None:
    for each in process_tree(pid):
        with suppress(ProcessLookupError):
            os.kill(each, number)
