"""A caller's view of work in progress: their callback, and a progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from kbbbc_core.errors import InputError, quoted

Callback = Callable[[Any], object]


def checked_callback(callback: Callback | None) -> Callback | None:
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {quoted(callback)}")
    return callback


def asks_to_stop(callback: Callback, news: object) -> bool:
    """By returning True, or by raising StopIteration, as in SciPy."""
    try:
        answer = callback(news)
    except StopIteration:
        return True
    return answer is True or answer is np.True_


@contextmanager
def progress_bar(is_shown: bool, total: int | None) -> Iterator[Callable[[int, str], None]]:
    """On standard error. It gives a function that takes the steps done, and words for them."""
    if not is_shown:
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, words: bar.update(task, completed=done, description=escape(words))
