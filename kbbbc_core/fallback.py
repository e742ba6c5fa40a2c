"""The choice between a kernel and its NumPy fallback.

Until a kernel is compiled, in this process or on disk, its fallback takes its small calls. It is
compiled at its first large call, or once the fallbacks have worked for `_BUDGET_SECONDS` in this
process.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from inspect import signature
from typing import Any, cast

import numpy as np

from kbbbc_core.compiled import Deferred, Function, Kernel, is_compiled, with_helpers
from kbbbc_core.interrupts import raise_hidden_interrupt

# A call is small if its inner loop runs at most so often, which takes Python under 0.1 s.
SMALL_STEPS = 20_000
_BUDGET_SECONDS = 3.0  # of processor time; compiling the k-means takes several times as long

_spent_seconds = 0.0
_compiling_threads: list[int] = []
_ready: set[Any] = set()  # kept, since Numba takes as long to list signatures as a small call takes
_was_compiled = cache(is_compiled)  # so that the disk is read once for each kernel


@contextmanager
def kernels_only() -> Iterator[None]:
    """Inside this block, this thread uses no fallback, and so compiles each kernel that it meets.

    Other threads meanwhile keep to the fallbacks even past the budget. Numba compiles one kernel at
    a time, so they would otherwise wait for this thread.

    Provisional: it may still change.
    """
    _compiling_threads.append(threading.get_ident())
    try:
        yield
    finally:
        _compiling_threads.remove(threading.get_ident())


def _is_worth_avoiding(kernel: Any) -> bool:
    if kernel in _ready:
        return False
    another_compiles = bool(_compiling_threads) and threading.get_ident() not in _compiling_threads
    if another_compiles and "numba" not in sys.modules:
        return True  # only Numba can say what is on disk, and that thread is about to import it
    if _was_compiled(kernel) or kernel.get().signatures:
        _ready.add(kernel)
        return False
    return another_compiles if _compiling_threads else _spent_seconds < _BUDGET_SECONDS


def _timed(fallback: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    global _spent_seconds
    started = time.thread_time()
    with np.errstate(all="ignore"):  # kernels, too, overflow without a warning
        answer = fallback(*arguments)
    _spent_seconds += time.thread_time() - started
    return answer


def with_fallback(
    fallback: Callable[..., Any] | None = None,
    *,
    is_small: Callable[..., bool],
    kernel: Any = None,
) -> Callable[[Function], Function]:
    """Decorate a kernel with its fallback. Other kernels can then not call it.

    Args:
        fallback: Takes the kernel's arguments and gives its answer, or None to leave that call to
            the kernel. By default it is the kernel's own source, `interpreted`.
        is_small: Takes the kernel's arguments, and says whether the fallback is quick enough.
        kernel: If the decorated function calls several kernels, the slowest of them to compile.
    """

    def decorate(function: Function) -> Function:
        @wraps(function, updated=())
        def call(*arguments: Any, **keywords: Any) -> Any:
            if keywords:
                arguments = signature(call).bind(*arguments, **keywords).args
            if _is_worth_avoiding(kernel or function) and is_small(*arguments):
                answer = _timed(fallback or interpreted(function), arguments)
                if answer is not None:
                    return answer
            try:
                return function(*arguments)
            except SystemError as error:
                raise_hidden_interrupt(error)
                raise

        return cast(Function, call)

    return decorate


@cache
def interpreted(kernel: Any) -> Callable[..., Any]:
    """The kernel's source as a plain function, which calls the sources of its helpers too.

    The kernel must use none of the SIMD operations in `clustering.lanes`, which have no source.
    """
    return with_helpers(kernel.source, _interpreted_helper)


def _interpreted_helper(helper: Deferred) -> Any:
    return interpreted(helper) if isinstance(helper, Kernel) else helper
