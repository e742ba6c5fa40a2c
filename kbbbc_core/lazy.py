"""The libraries that are slow to import. Each is imported when one of its names is first read.

A module that has such a name in an annotation needs `from __future__ import annotations`.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from kbbbc_core.interrupts import held

__all__ = [
    "go",
    "hierarchy",
    "importing",
    "interpolate",
    "llvm",
    "numba",
    "optimize",
    "pd",
    "preload",
    "scipy_io",
    "spatial",
    "special",
    "stats",
]

# Two threads that enter one library by different modules can each see a half-imported one.
_lock = threading.RLock()


class LazyModule:
    """A proxy for a module.

    `lazy_loader.load` would import a sub-package's parent at once. It also takes no lock for the
    import, and does not put off Ctrl-C, which can leave a library half imported.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") and name != "__version__":  # pickle and inspect probe for these
            raise AttributeError(name)
        value = getattr(_imported(self._name), name)
        setattr(self, name, value)  # so that later reads cost no more than a real module's
        return value


def preload(*modules: LazyModule) -> None:
    for module in modules:
        _imported(module._name)


@contextmanager
def importing() -> Iterator[None]:
    """Put off Ctrl-C, and keep other threads' imports of these libraries waiting."""
    with held(), _lock:
        yield


def _imported(name: str) -> ModuleType:
    with importing():
        return import_module(name)


if TYPE_CHECKING:
    import numba
    import pandas as pd
    import plotly.graph_objects as go
    from llvmlite import binding as llvm
    from scipy import interpolate, optimize, spatial, special, stats
    from scipy import io as scipy_io
    from scipy.cluster import hierarchy
else:
    go = LazyModule("plotly.graph_objects")
    hierarchy = LazyModule("scipy.cluster.hierarchy")
    interpolate = LazyModule("scipy.interpolate")
    llvm = LazyModule("llvmlite.binding")
    numba = LazyModule("numba")
    optimize = LazyModule("scipy.optimize")
    pd = LazyModule("pandas")
    scipy_io = LazyModule("scipy.io")
    spatial = LazyModule("scipy.spatial")
    special = LazyModule("scipy.special")
    stats = LazyModule("scipy.stats")
