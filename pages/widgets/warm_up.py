"""While the first visitor reads, compile every kernel and run each page's opening example."""

import gc
import threading
import time
from functools import cache

from kbbbc_core import Result, iterate
from kbbbc_core.algorithm.rehearsal import rehearse
from kbbbc_core.clustering.backends import is_kmeans_compiled, standing_in
from kbbbc_core.plots import Recording
from pages.widgets.jobs import may_compute
from pages.widgets.presets import EXPLORE, FAILURES, QUANTIFY, TUNE, opening, three_ks
from pages.widgets.process import settle_memory
from pages.widgets.runs import ticket_for

_DRAWING_SECONDS, _RUNNING_SECONDS = 1.5, 4  # head starts for the page that was asked for


@cache
def compile_in_background() -> None:
    gc.freeze()  # or every collection would walk all that is imported
    if not is_kmeans_compiled():
        may_compute.clear()  # the compiler would hold the GIL against the page
        standing_in.set()
    threading.Thread(target=_warm_up, daemon=True).start()


def _warm_up() -> None:
    try:
        time.sleep(_DRAWING_SECONDS)
        may_compute.set()
        use_first_kernels()
        time.sleep(_RUNNING_SECONDS)
        rehearse()
    finally:
        standing_in.clear()
    rehearse("kmedoids")
    examples = [opening(presets) for presets in (EXPLORE, FAILURES, QUANTIFY)]
    for choices in (*examples, *three_ks(opening(TUNE)).values()):
        ticket = ticket_for(choices)
        ticket.job.ended.wait()
    settle_memory()


def use_first_kernels() -> None:
    """Those that the first page needs."""
    recording = Recording(iterate("key4", generations=2, seed=0))
    list(recording)
    _ = Result.of(recording.run).quantified
