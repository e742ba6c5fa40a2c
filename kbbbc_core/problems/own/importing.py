"""Import a user's Python file, and report its errors by their own lines."""

import hashlib
import importlib.util
import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from kbbbc_core.errors import FunctionError, InputError, nearest, quoted

_loaded: dict[Path, ModuleType] = {}
# For `latest_module_at`: each module, None if it failed, and the state of the files behind it.
_latest: dict[Path, tuple[ModuleType | None, object]] = {}
_reloading = threading.RLock()
_IMPORT = re.compile(rb"^[ \t]*(?:from|import)[ \t]+(\w+)", re.MULTILINE)


def module_at(path: Path) -> ModuleType:
    """The file is run once, as `import` would run it from its own folder."""
    module = _loaded.get(path) or _loaded.setdefault(path, _imported(path))
    sys.modules[module.__name__] = module  # again, since two folders may each have a model.py
    return module


def latest_module_at(path: Path) -> ModuleType:
    """The file is run again whenever it, or a Python file beside it, has been edited.

    The module has a private name, so a problem that came from the same file keeps its own code.
    """
    with _reloading:
        _check_exists(path)
        with own_lines(path):
            source = path.read_bytes()
        # All of the files count, since a function may import one only when it is called.
        neighbours = _neighbours(path, source)
        state = source, {file: _stamp(file) for file in neighbours}
        module, before = _latest.get(path, (None, None))
        if module and state == before:
            return module
        if before:
            _forget(neighbours, path.parent)
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        name, _latest[path] = f"{_spare_name(path)}_latest", (None, state)
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        with own_lines(path):
            # Not from bytecode, whose cache misses an edit made within the same second.
            exec(compile(source, path, "exec"), vars(module))
        _latest[path] = module, state
        return module


def member_of(module: ModuleType, path: Path, name: str) -> Any:
    """What the file calls `name`. Raises InputError if it has no such thing."""
    names = vars(module)
    if name not in names:
        usable = [n for n, v in names.items() if not isinstance(v, ModuleType) and n[0] != "_"]
        hint = f": did you mean {nearest(name, usable)}?" if usable else ""
        raise InputError(f"{path.name} has no {name}{hint}")
    return names[name]


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):  # such as an editor's lock file, which is a link to nothing
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def _neighbours(path: Path, source: bytes) -> set[Path]:
    """The Python files beside this one, and those of the packages beside it that it imports."""
    names = {name.decode() for name in _IMPORT.findall(source)} - {"kbbbc_core"}
    packed = (file for name in names for file in (path.parent / name).rglob("*.py"))
    return {*path.parent.glob("*.py"), *packed}


def _forget(files: set[Path], folder: Path) -> None:
    """The modules that were imported from these files are imported afresh when next used."""
    # A package without an __init__.py has no file, and would still hold its old modules.
    packages = {up for file in files for up in file.parents if folder in up.parents}
    for name, module in sys.modules.copy().items():
        attributes = getattr(module, "__dict__", {})
        file = attributes.get("__file__") or ""
        if Path(file) in files and not name.startswith(("__", "_kbbbc_")):
            del sys.modules[name]
            with suppress(OSError):  # Bytecode misses an edit made within the same second.
                Path(importlib.util.cache_from_source(file)).unlink()
        elif not file and folder.joinpath(*name.split(".")) in packages:
            del sys.modules[name]
    importlib.invalidate_caches()


def _check_exists(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"there is no file {quoted(str(path.name))} in {path.parent}")


def _spare_name(path: Path) -> str:
    return f"_kbbbc_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"


def _imported(path: Path) -> ModuleType:
    """Under its own name, which Numba's cache, pickles and process pools look it up by."""
    _check_exists(path)
    name, spare = path.stem, _spare_name(path)
    if (known := sys.modules.get(name)) and Path(
        getattr(known, "__file__", "") or ""
    ).resolve() == path:
        return known
    if "." in name or name in sys.stdlib_module_names or (known and known not in _loaded.values()):
        name = spare  # the file's own name would hide a module that is needed
    _put_on_path(path, name)
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    # Under the spare name too: a cache that an earlier release left knows only that one.
    module = sys.modules[name] = sys.modules[spare] = importlib.util.module_from_spec(spec)
    try:
        with own_lines(path):
            spec.loader.exec_module(module)
    except BaseException:
        sys.modules.pop(name, None)
        raise
    return module


def _put_on_path(path: Path, name: str) -> None:
    """Last, so that the file's neighbours hide none of the app's modules.

    But first if another module of its name would be found before it, as by a new process.
    """
    sys.path.append(str(path.parent))
    if (found := PathFinder.find_spec(name)) and Path(found.origin or "").resolve() != path:
        sys.path.insert(0, sys.path.pop())


@contextmanager
def own_lines(path: Path) -> Iterator[None]:
    """Report an error at the deepest line that is in the file or beside it."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = list(traceback.extract_tb(error.__traceback__))
        if isinstance(error, SyntaxError):
            frames.append(
                traceback.FrameSummary(error.filename or "", error.lineno, "", line=error.text)
            )
        own = [frame for frame in frames if Path(frame.filename).parent == path.parent]
        raise raised_at(line_words(own[-1]) if own else path.name, error) from error


def line_words(frame: traceback.FrameSummary) -> str:
    """A line of code as a message names it: by its file, its number and, if known, its text."""
    text = (frame.line or "").strip()
    return f"{Path(frame.filename).name}, line {frame.lineno}" + f": {quoted(text)}" * bool(text)


def raised_at(place: str, error: BaseException) -> FunctionError:
    reason = error.msg if isinstance(error, SyntaxError) else str(error)
    message = f"{place} raised {type(error).__name__}" + f": {reason}" * bool(reason)
    return FunctionError(" ".join(message.split()))
