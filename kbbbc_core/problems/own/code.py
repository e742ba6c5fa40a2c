"""A user's Python objects: a fingerprint of their code, and a pickle that carries the code."""

import dis
import hashlib
import importlib.util
import io
import linecache
import marshal
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])
_PLAIN = (type(None), type(...), bool, int, float, complex, str)
# These differ with how a class was loaded or whether it has been pickled, and not with its code.
_INCIDENTAL = {
    "__module__",
    "__dict__",
    "__weakref__",
    "__slotnames__",
    "__firstlineno__",
    "_abc_impl",
}
_registering = threading.Lock()


@cache
def is_own_file(file: str) -> bool:
    """Whether code from there is a user's, and not Python's, an installed package's or ours."""
    path = Path(file)
    is_installed = bool({"site-packages", "dist-packages"} & set(path.parts))
    is_library = is_installed or any(map(path.is_relative_to, _LIBRARIES))
    return bool(file) and not (is_library or file.startswith("<frozen"))


def fingerprint(value: object) -> str:
    """Twelve digits that change with its code, and with the user's code and data that it refers to.

    Comments, line numbers, and unrelated code in the same file do not count. An installed
    library counts only by the names that are used. Another version of Python gives other digits.
    """
    return _Walk(value).digest.hexdigest()[:12]


def source_lines(value: object) -> dict[str, list[str]]:
    """The lines of each file, or notebook's cell, that holds some of the user's code in it."""
    files = _Walk(value).files
    for file in files:
        linecache.checkcache(file)
    return {file: linecache.getlines(file) for file in files}


def pickled_with_code(value: object) -> bytes:
    """A pickle that holds the user's code itself, and not its modules' names.

    A worker may lack those modules, or may have imported them before they were edited.
    """
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, each: object) -> Any:
            if isinstance(each, CodeType):  # cloudpickle drops its file's name, which errors need
                return marshal.loads, (marshal.dumps(each),)
            return super().reducer_override(each)

    with _registering, ExitStack() as undo:
        for name in _Walk(value).modules - set(cloudpickle.list_registry_pickle_by_value()):
            if module := sys.modules.get(name):
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


class _Walk:
    """Describes an object and all that it refers to, in the same words in every process."""

    def __init__(self, value: object) -> None:
        self.modules: set[str] = set()  # the names of the user's modules that were met
        self.files: set[str] = set()  # of the user's functions
        self._enclosing: list[int] = []
        self._definitions: dict[object, int] = {}
        self.digest = hashlib.sha256()
        for part in self.parts(value):
            self.digest.update(part.encode(errors="replace") + b"\0")

    def parts(self, value: object) -> Iterator[str]:
        if isinstance(value, _PLAIN):
            yield repr(value)
        elif isinstance(value, bytes):
            yield hashlib.sha256(value).hexdigest()
        elif isinstance(value, ModuleType | FunctionType | type):
            yield from self._definition(value)
        elif id(value) in self._enclosing:
            yield "itself"
        else:
            self._enclosing.append(id(value))
            yield type(value).__name__
            for content in self._contents(value):
                yield from self.parts(content)
            yield "end"
            self._enclosing.pop()

    def _definition(self, value: ModuleType | FunctionType | type) -> Iterator[str]:
        if value in self._definitions:
            yield f"definition {self._definitions[value]}"
            return
        self._definitions[value] = len(self._definitions)
        module = value.__name__ if isinstance(value, ModuleType) else value.__module__
        if isinstance(value, FunctionType):
            is_own = is_own_file(value.__code__.co_filename)
        else:
            file = getattr(
                value if isinstance(value, ModuleType) else sys.modules.get(module), "__file__", ""
            )
            is_own = module == "__main__" or is_own_file(file or "")
        if is_own:
            self.modules.add(module)
        else:
            yield f"{module}.{getattr(value, '__qualname__', '')}"
        if isinstance(value, FunctionType):
            # A library's decorator keeps the user's function in its closure.
            yield from self.parts(_closure(value))
            if is_own:
                self.files.add(value.__code__.co_filename)
                defaults = value.__defaults__, value.__kwdefaults__
                # A method's patience decides only when it is given up.
                attributes = {name: v for name, v in vars(value).items() if name != "patience"}
                yield from self.parts((value.__code__, defaults, attributes, _globals(value)))
        elif is_own:
            members = {name: each for name, each in vars(value).items() if name not in _INCIDENTAL}
            if isinstance(value, ModuleType):
                members = {name: each for name, each in members.items() if name[:2] != "__"}
            yield from self.parts((getattr(value, "__bases__", ()), members))

    def _contents(self, value: object) -> list[object]:
        if isinstance(value, CodeType):
            names = value.co_names, value.co_varnames, value.co_argcount
            return [value.co_code, value.co_exceptiontable, value.co_consts, names]
        if type(value) in (list, tuple):
            return list(value)  # type: ignore[call-overload]
        if isinstance(value, set | frozenset):  # whose order differs between processes
            return sorted(map(repr, value))
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, property):
            return [value.fget, value.fset]
        if wrapped := getattr(value, "__dict__", {}).get(
            "__wrapped__", getattr(value, "__func__", None)
        ):
            # Such as a method, or a function that is cached or compiled by Numba.
            return [wrapped, getattr(value, "__self__", None)]
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # such as a lock or an open file, for which the type has to do
            return []
        if isinstance(recipe, str):
            return [recipe]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _closure(function: FunctionType) -> list[object]:
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            values.append(cell.cell_contents)
    return values


def _globals(function: FunctionType) -> list[object]:
    """The global values that it reads, and the source of a user's module that it imports itself."""
    found: list[object] = []
    for step in _instructions(function.__code__):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            found.append(function.__globals__[step.argval])
        elif step.opname == "IMPORT_NAME":
            with suppress(ImportError, ValueError, OSError):
                spec = importlib.util.find_spec(step.argval.partition(".")[0])
                if spec and spec.has_location and is_own_file(file := spec.origin or ""):
                    found.append(Path(file).read_bytes())
    return found


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
