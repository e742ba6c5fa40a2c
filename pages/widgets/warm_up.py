"""Compile every kernel while the first visitor is still reading."""

import threading
from functools import cache

from kbbbc_core import Result, iterate
from kbbbc_core.plots import Recording


@cache
def compile_in_background() -> None:
    threading.Thread(target=use_every_kernel, daemon=True).start()


def use_every_kernel() -> None:
    for clustering in ("kmeans", "kmedoids"):  # the one that the first page needs comes first
        recording = Recording(iterate("key4", generations=2, seed=0, clustering=clustering))
        list(recording)
        _ = Result.of(recording.run).quantified
