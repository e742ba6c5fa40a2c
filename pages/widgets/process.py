"""What is set once for the whole server, before the library is imported."""

import gc
from functools import cache

from pages.widgets.ordering import order_requests


@cache
def prepare_process() -> None:
    gc.set_threshold(20_000)  # importing and compiling make millions of objects that all stay
    order_requests()
