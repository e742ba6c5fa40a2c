"""Keep returning freed memory to the system, and free more once everybody has left."""

import time
from collections.abc import Collection
from typing import NoReturn

from pages.server.cache import drop_packets
from pages.server.process import settle_memory, trim_heap
from pages.server.runs import RunJob, drop_unheld_runs
from pages.server.visitors import deserted_since, forget_absent

_CHECK_SECONDS = 2
_DESERTED_SECONDS = 130  # Streamlit keeps a closed tab's session for 120 s, in case it returns


def rest_when_deserted(examples: Collection[RunJob]) -> NoReturn:
    rested = None
    while True:
        time.sleep(_CHECK_SECONDS)
        trim_heap()
        since = deserted_since()
        if since and since != rested and time.monotonic() - since > _DESERTED_SECONDS:
            rested = since
            rest(examples)


def rest(examples: Collection[RunJob]) -> None:
    """Histories, uploads and the examples' runs stay."""
    forget_absent()
    drop_unheld_runs(spared=examples)
    drop_packets()
    settle_memory()
