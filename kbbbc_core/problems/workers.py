"""Spread a function's calls over processes, or over any map. The values do not depend on how."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from numbers import Integral
from typing import Any

from kbbbc_core.errors import InputError, quoted

# (a function, its inputs) -> its answers, in order
Map = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]
Workers = int | Callable[..., Any]

_MOST_PROCESSES = 4096
_IDLE_SECONDS = 300  # after which a process ends
_BATCHES_A_PROCESS = 4  # so that calls of unequal length even out


@dataclass(frozen=True)
class WithArguments:
    """A class, so that the standard library's pools can pickle it."""

    func: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: object) -> Any:
        return self.func(x, *self.args)


def map_for(workers: object) -> Map | None:
    """None for one worker."""
    if callable(given := getattr(workers, "map", workers)):
        return lambda func, inputs: _gathered(given(func, inputs), len(inputs))
    is_whole = isinstance(workers, Integral) and not isinstance(workers, bool)
    if not (is_whole and (workers == -1 or 1 <= workers <= _MOST_PROCESSES)):  # type: ignore[operator]
        raise InputError(
            "workers must be a number of processes, -1 for one a core, or a map such as "
            f"client.map, not {quoted(workers)}"
        )
    return None if workers == 1 else lambda func, inputs: _on_processes(func, inputs, workers)


def _gathered(answers: Iterable[Any], count: int) -> list[Any]:
    """Dask's map gives futures."""
    values = [each.result() if hasattr(each, "result") else each for each in answers]
    if len(values) != count:
        raise InputError(f"the workers' map gave {len(values)} answers for {count} points")
    return values


def _on_processes(func: Callable[[Any], Any], inputs: list[Any], workers: Any) -> list[Any]:
    if len(inputs) == 1:  # sending it off would only add to its time
        return [func(inputs[0])]
    count, pool = _pool(workers)
    # Unwrapped, so that a worker need not import this package to unpickle the call.
    func, args = (func.func, func.args) if isinstance(func, WithArguments) else (func, ())
    size = max(1, len(inputs) // (_BATCHES_A_PROCESS * count))
    try:
        return list(pool.map(func, inputs, *map(repeat, args), chunksize=size))
    except BaseException:  # such as Ctrl-C: the other calls must not run on
        _pool.cache_clear()
        pool.shutdown(wait=False, kill_workers=True)
        raise


@cache
def _pool(workers: int) -> tuple[int, Any]:
    """joblib's own executor. `Parallel` polls it every 10 ms, which is long for small batches."""
    from joblib import cpu_count
    from joblib.externals.loky import ProcessPoolExecutor

    count = cpu_count() if workers == -1 else workers
    return count, ProcessPoolExecutor(count, timeout=_IDLE_SECONDS)
