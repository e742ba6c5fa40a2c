"""Work on visitors' files: within a bound on memory, one large file at a time, and only once."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from typing import TypeVar

from kbbbc_core import InputError
from kbbbc_core.files import memory_limit
from pages.server import limits, uploads
from pages.server.cache import keep, recall
from pages.server.compiler import wait_for_compiler
from pages.server.errors import OPEN_LOCALLY, Busy, PastLimit
from pages.server.process import settle_memory
from pages.server.queue import preemptible
from pages.server.uploads import Upload

Made = TypeVar("Made")

_ERROR_BYTES = 10_000
_SHORT = "it needs more memory than this server has to spare at present"

_turn = threading.Semaphore(limits.JOBS_AT_ONCE)


@contextmanager
def large_work() -> Iterator[None]:
    """Wait for other work on large files. Afterwards, return the freed memory to the system."""
    wait_for_compiler()
    with _turn, preemptible():
        try:
            uploads.spare_bytes(limits.READING_BYTES)  # which drops unused files if it must
            yield
        finally:
            settle_memory()


def outcome(make: Callable[[], Made]) -> Made | InputError:
    """What it returns, or its refusal without the tracebacks that keep the work's arrays alive."""
    try:
        return make()
    except InputError as error:
        return copy(error)


def unless_refused(made: Made | InputError) -> Made:
    if isinstance(made, InputError):
        raise copy(made)  # raising the one that is kept would attach a traceback to it
    return made


def read_bounded(read: Callable[[], Made], recipe: str = OPEN_LOCALLY) -> Made | InputError:
    """The outcome of a reader. Only the reader can tell a large file, so it first gets little."""
    with suppress(MemoryError), memory_limit(limits.LIGHT_READING_BYTES):
        return outcome(read)
    with large_work():
        spare = uploads.spare_bytes(limits.READING_BYTES)
        with suppress(MemoryError), memory_limit(spare):
            return outcome(read)
    if spare < limits.READING_BYTES:
        raise Busy(_SHORT, recipe)
    return PastLimit("it would take more memory than this server has for one file", recipe)


def check_spare(nbytes: int, recipe: str) -> None:
    """Call it within `large_work`. Raises Busy if the process cannot take that much more."""
    if uploads.spare_bytes(nbytes) < nbytes:
        raise Busy(_SHORT, recipe)


def read_once(upload: Upload, read: Callable[[bytes], Made], growth: int = 1) -> Made:
    """`growth` is how many times the file's size the result takes. A refusal is kept too."""
    if (made := recall(key := (upload.token, read))) is None:
        made = read_bounded(lambda: read(upload.content))
        nbytes = _ERROR_BYTES if isinstance(made, InputError) else growth * len(upload.content)
        keep(key, made, nbytes)
    return unless_refused(made)
