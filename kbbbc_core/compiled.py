"""How numerical kernels are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.types import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])

# nogil, never parallel: Streamlit runs visitors on threads, and Numba's default threading layer
# aborts the process under concurrent calls.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_OPTIONS["no_cfunc_wrapper"] = True


def _jitted(function: Function, **options: Any) -> Function:
    jitted = numba.njit(**_OPTIONS, **options)(function)
    # Numba would compile it once more for each constant that a kernel passes to it.
    if template := getattr(jitted, "get_call_template", None):
        jitted.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast(Function, jitted)


def _compiled(function: Function, **options: Any) -> Function:
    try:
        return _jitted(function, cache=True, **options)
    except RuntimeError:  # no folder is writable, so nothing can be cached
        return _jitted(function, **options)


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk."""
    return _compiled(function, _nrt=True)


def inner_kernel(function: Function) -> Function:
    """One that only kernels call. A wrapper for Python can take as long to compile as the rest."""
    return _compiled(function, _nrt=True, no_cpython_wrapper=True)


def hot_kernel(function: Function) -> Function:
    """An inner kernel that makes no arrays, and so can go without Numba's reference counting."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A small helper of kernels, for their innermost loops. Python cannot call it."""
    return _jitted(function, forceinline=True, _nrt=False, no_cpython_wrapper=True)


def is_compiled(kernel: Any) -> bool:
    """In this process, or on disk. A file there may yet turn out to be stale."""
    folder = kernel.stats.cache_path
    return bool(kernel.signatures or (folder and any(Path(folder).glob(f"*.{kernel.__name__}-*"))))
