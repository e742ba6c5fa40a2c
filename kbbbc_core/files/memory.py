"""A bound on the memory that reading a file may take, for a program that shares a small machine.

A file's size says little: a digit of text or a packed zero becomes eight bytes, and several copies
of those are made. So each reader estimates what a step will take before it takes that step.
"""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# For each sign in JSON text, the most that the Python objects which it announces take.
_JSON_BYTES = {",": 40, "[": 100, "{": 200, '"': 15, ":": 80}

_limit: ContextVar[float] = ContextVar("limit", default=math.inf)
_claimed: ContextVar[int] = ContextVar("claimed", default=0)


@contextmanager
def memory_limit(nbytes: float) -> Iterator[None]:
    """Have this thread's readers refuse a file that would take too much memory.

    It holds for populations, saved runs, tuning sessions and studies. A population's estimate
    includes its analysis.

    Args:
        nbytes: The most that one file, or one pair of files, may take while it is read.

    Raises:
        MemoryError: From the reader, before it has taken that memory.

    Provisional: it may still change.
    """
    limit, claimed = _limit.set(nbytes), _claimed.set(0)
    try:
        yield
    finally:
        _limit.reset(limit)
        _claimed.reset(claimed)


def check_memory(nbytes: int) -> None:
    """Call it before a step, with the most that the step takes."""
    if nbytes > _limit.get():
        raise MemoryError("the file would take more memory than its limit")


def claim_memory(nbytes: int) -> None:
    """As `check_memory`, for steps whose memory adds up, such as one for each row."""
    _claimed.set(total := _claimed.get() + nbytes)
    check_memory(total)


def check_json(text: str) -> None:
    objects = sum(nbytes * text.count(sign) for sign, nbytes in _JSON_BYTES.items())
    check_memory(objects + 2 * sys.getsizeof(text))
