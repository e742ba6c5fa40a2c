"""Keep Numba's cache files fit to load.

Numba trusts them. One that a full disk or a power cut has damaged ends every later run in an
error or a crash. So each gets a checksum beside it, and is checked before it is loaded.
"""

import sys
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_PYTHON = "py{}{}".format(*sys.version_info)  # as in the names of Numba's cache files
_CHECKSUM = ".crc"
_POLL_SECONDS = 0.2

_is_other_working: Callable[[], bool] = bool


def delegate_compiling(is_working: Callable[[], bool]) -> None:
    """Let another process compile into Numba's cache the kernels that this one lacks.

    Args:
        is_working: Called repeatedly while a kernel is needed and is not in the cache. Once it
            returns False, this process compiles that kernel itself.

    Provisional: it may still change.
    """
    global _is_other_working
    _is_other_working = is_working


def wait_for_delegate(kernel: Any) -> None:
    while kernel.stats.cache_path and not _is_cached(kernel) and _is_other_working():
        time.sleep(_POLL_SECONDS)


def _is_cached(kernel: Any) -> bool:
    files = files_of(kernel)
    return any(path.suffix == ".nbc" for path in files) and all(map(_is_whole, files))


def files_of(kernel: Any) -> list[Path]:
    """Its index (.nbi), and its machine code for each set of argument types (.nbc)."""
    folder = kernel.stats.cache_path  # None if no folder is writable
    pattern = f"*.{kernel.__qualname__}-*.{_PYTHON}*.nb[ic]"
    return list(Path(folder).glob(pattern)) if folder else []


def record_checksums(kernel: Any) -> None:
    for path in files_of(kernel):
        with suppress(OSError):
            _checksum_file(path).write_bytes(_checksum(path))


def discard_if_damaged(kernel: Any) -> None:
    """Delete the kernel's files if any is damaged. Numba then compiles it and writes them again."""
    if not all(map(_is_whole, files := files_of(kernel))):
        for path in files:
            _remove(path)


@cache
def remove_stale(folder: str, module: str, key: str) -> None:
    """Delete the files of the module's other versions. A process that misses one compiles it."""
    for path in Path(folder).glob(f"{module}.*.{_PYTHON}*.nb[ic]"):
        if f"_{key}_" not in path.name:
            _remove(path)


def _is_whole(path: Path) -> bool:
    try:
        return _checksum_file(path).read_bytes() == _checksum(path)
    except OSError:
        return False


def _checksum(path: Path) -> bytes:
    return b"%08x" % zlib.crc32(path.read_bytes())


def _checksum_file(path: Path) -> Path:
    return path.with_name(path.name + _CHECKSUM)


def _remove(path: Path) -> None:
    for each in (path, _checksum_file(path)):
        with suppress(OSError):
            each.unlink()
