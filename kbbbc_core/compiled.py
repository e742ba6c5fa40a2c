"""How numerical kernels are compiled. Numba is not imported until one is needed."""

from collections.abc import Callable
from functools import partial, update_wrapper
from types import FunctionType
from typing import Any, TypeVar, cast

from kbbbc_core.interrupts import check, held
from kbbbc_core.kernel_cache import (
    discard_if_damaged,
    files_of,
    record_checksums,
    remove_stale,
    wait_for_delegate,
)
from kbbbc_core.lazy import importing, llvm, numba
from kbbbc_core.sources import module_fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels release the GIL, but are never `parallel`: Streamlit runs visitors on threads, and Numba's
# default threading layer aborts the process under concurrent calls.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_OPTIONS["no_cfunc_wrapper"] = True


class Deferred:
    """One of Numba's objects, which is made when it is first needed."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make
        self._made: Any = None

    def get(self) -> Any:
        if self._made is None:
            with importing():
                self._made = self._made or self._make()
        return self._made


class Kernel(Deferred):
    """A function in Python, which `get` turns into Numba's dispatcher."""

    __qualname__: str

    def __init__(self, source: Any, jit: Callable[..., Any], **options: Any) -> None:
        super().__init__(lambda: jit(with_helpers(source, Deferred.get), **options))
        update_wrapper(self, source)
        self.source = source

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self._made or self.get())(*arguments, **keywords)

    def __reduce__(self) -> str:
        return self.__qualname__  # it is pickled by name, as a function is


def with_helpers(source: Any, replacement: Callable[[Deferred], Any]) -> Any:
    """A copy of the function, in which each `Deferred` that it names is replaced."""
    names = source.__globals__
    helpers = [name for name in source.__code__.co_names if isinstance(names.get(name), Deferred)]
    replaced = names | {name: replacement(names[name]) for name in helpers}
    return FunctionType(source.__code__, replaced, argdefs=source.__defaults__)


def _jitted(function: Any, **options: Any) -> Any:
    jitted = numba.njit(**_OPTIONS | options)(function)
    # Without this, Numba compiles it again for each literal constant that a kernel passes to it.
    if template := getattr(jitted, "get_call_template", None):
        unliteral = numba.types.unliteral
        jitted.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
        jitted.compile = partial(_compile_safely, jitted, jitted.compile)
    return jitted


def _compile_safely(kernel: Any, compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
    """Numba's own compile step, guarded against Ctrl-C, a damaged cache and a full disk.

    Numba takes that step before a kernel's first call, and for each kernel that this one calls.
    """
    wait_for_delegate(kernel)
    with held():
        check()
        discard_if_damaged(kernel)
        misses, signatures = kernel.stats.cache_misses.total(), len(kernel.signatures)
        try:
            compiled = compile_or_load(signature)
        except OSError:
            if len(kernel.signatures) == signatures:
                raise
            return compile_or_load(signature)  # it is compiled, and the disk had no room for it
        if kernel.stats.cache_misses.total() > misses:
            record_checksums(kernel)
        return compiled


def _compiled(function: Any, **options: Any) -> Any:
    """Compile with a cache on disk that goes stale when any code behind the kernel changes.

    Numba watches only the function's own file, but it names cache files after the function. So the
    name gets a fingerprint of every module that the function may use.
    """
    key = f"{module_fingerprint(function.__module__)}_{numba.__version__}"
    function.__qualname__ += f"_{key}_{llvm.get_host_cpu_name().replace('-', '_')}"
    try:
        jitted = _jitted(function, cache=True, **options)
    except RuntimeError:  # no folder is writable, so nothing can be cached
        return _jitted(function, **options)
    if stats := getattr(jitted, "stats", None):  # it has none under NUMBA_DISABLE_JIT
        remove_stale(stats.cache_path, function.__module__.rpartition(".")[2], key)
    return jitted


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk."""
    return cast(Function, Kernel(function, _compiled, _nrt=True))


def exact_kernel(function: Function) -> Function:
    """A kernel whose arithmetic the compiler may not rearrange, so that it rounds as NumPy does."""
    return cast(Function, Kernel(function, _compiled, _nrt=True, fastmath=False))


def inner_kernel(function: Function) -> Function:
    """A kernel that only kernels call. It skips Python's wrapper, which is slow to compile."""
    return cast(Function, Kernel(function, _compiled, _nrt=True, no_cpython_wrapper=True))


def hot_kernel(function: Function) -> Function:
    """An inner kernel that makes no arrays, and so can go without Numba's reference counting."""
    return cast(Function, Kernel(function, _compiled, _nrt=False, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A small helper of kernels, for their innermost loops. Python cannot call it."""
    return cast(
        Function, Kernel(function, _jitted, forceinline=True, _nrt=False, no_cpython_wrapper=True)
    )


def _multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c inside a kernel, rounded only once if the processor has a fused multiply-add."""
    # Not through `lazy`: this runs under the compiler's lock, and must not wait for a second one.
    from llvmlite import ir
    from numba import float64

    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [double], kind), operands
        )

    return float64(float64, float64, float64), generate


multiply_add: Any = Deferred(lambda: numba.extending.intrinsic(_multiply_add))


def is_compiled(kernel: Any) -> bool:
    """Whether it is loaded already, or cached for this code, Python, Numba and processor."""
    dispatcher = kernel.get()
    if not numba.extending.is_jitted(dispatcher):  # under NUMBA_DISABLE_JIT it is a plain function
        return True
    return bool(dispatcher.signatures) or any(f.suffix == ".nbc" for f in files_of(dispatcher))
