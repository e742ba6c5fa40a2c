"""What is set once for the whole server, before the library is imported."""

import ctypes
import gc
import mmap
import os
import platform
import threading
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8  # from malloc.h


def _load_library() -> None:
    from kbbbc_core.player import Scene  # noqa: F401  (it needs most of the library)


_loader = threading.Thread(target=_load_library, daemon=True)


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    """Prepare the process, and import the library in a thread while the browser loads the app."""
    gc.set_threshold(20_000)  # importing makes millions of objects that all stay
    # glibc gives each thread a malloc arena of its own, which costs 150 MB for a class of students.
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # its own pool is never trimmed
    with ExitStack() as cleanup:
        if not any(map(_is_writable, _usual_cache_folders())):
            # The compiler's process hands its kernels over through the cache.
            with suppress(OSError):
                folder = TemporaryDirectory(prefix="kbbbc-", ignore_cleanup_errors=True)
                os.environ["NUMBA_CACHE_DIR"] = cleanup.enter_context(folder)
        _loader.start()
        yield


def _usual_cache_folders() -> Iterator[Path]:
    """Where Numba tries to keep its cache, on Linux."""
    if chosen := os.getenv("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(__file__).with_name("__pycache__")  # the library is installed in the same way
    yield Path(os.getenv("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "numba")  # noqa: PTH111


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


def wait_for_library() -> None:
    """Wait for that thread: concurrent imports can each see a partly initialised module."""
    if _loader.is_alive():
        _loader.join()


def resident_bytes() -> int:
    """The server's memory. 0 where the system does not say, or the process is not the server's."""
    if _loader.ident is None or platform.system() != "Linux":
        return 0
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE


def settle_memory() -> None:
    """Return the memory that has been freed to the operating system."""
    gc.collect()
    trim_heap()


def trim_heap() -> None:
    """By itself, glibc returns only the free pages at the top of its heap."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)
