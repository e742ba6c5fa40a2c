"""A real server and a real browser, for the benchmarks and the browser tests."""

import os
import platform
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Frame, Page, sync_playwright

from pages.ui.shell import MENUS

ROOT = Path(__file__).resolve().parents[1]
STREAMLIT_RUN = (
    *(sys.executable, "-m", "streamlit", "run", "app.py"),
    *("--server.address=127.0.0.1", "--server.headless=true", "--server.port"),
)
NO_CHROMIUM = (
    "Chromium was not found. Install it (on Debian: apt-get install chromium), "
    "or set KBBBC_CHROMIUM to the path of Chromium or Chrome."
)
_CORES = os.sched_getaffinity(0) if sys.platform == "linux" else set()
_CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--enable-unsafe-swiftshader",  # WebGL without a GPU
]


@dataclass(frozen=True)
class Server:
    port: int
    pid: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"


@contextmanager
def serve(
    command: Sequence[str] = STREAMLIT_RUN,
    folder: Path = ROOT,
    env: Mapping[str, str] = {},
    port: int = 0,
) -> Iterator[Server]:
    """Run the command with the port, by default a free one, as its last argument."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [*command, str(port)], cwd=folder, env={**os.environ, **env}, stdout=log, stderr=log
        )
        try:
            deadline = time.monotonic() + 90
            while not _is_listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"the server did not start:\n{log.read()}")
                time.sleep(0.05)
            yield Server(port, process.pid)
        finally:
            process.kill()
            process.wait()


@contextmanager
def serve_cold(command: Sequence[str], checkout: Path = ROOT) -> Iterator[Server]:
    """From a copy with nothing compiled, which is as good as read-only."""
    with tempfile.TemporaryDirectory() as name:
        folder, caches = Path(name), shutil.ignore_patterns("__pycache__")
        for part in ("kbbbc_core", "pages", "assets", ".streamlit"):
            shutil.copytree(checkout / part, folder / part, ignore=caches)
        shutil.copy(checkout / "app.py", folder)
        for package in {source.parent for source in folder.rglob("*.py")}:
            (package / "__pycache__").touch()  # a file in the folder's place stops even root
        blocked = str(folder / "__pycache__" / "cache")
        env = {"XDG_CACHE_HOME": blocked, "NUMBA_CACHE_DIR": blocked, "TMPDIR": name}
        with serve(command, folder, env) as server:
            yield server


def on_one_core(command: Sequence[str]) -> list[str]:
    """Linux only. This process, and the browsers that it starts, keep to the other cores."""
    first, *others = sorted(_CORES)
    os.sched_setaffinity(0, others or [first])
    return ["taskset", "--cpu-list", str(first), *command]


def peak_megabytes(pid: int | str = "self") -> float:
    """Linux only: the most memory that the process has had resident."""
    return status_of(pid, "VmHWM") * 1024 / 1e6


def status_of(pid: int | str, name: str) -> int:
    """Linux only: that number in the process's status, or 0 once it has ended."""
    _, has_it, rest = _read_proc(f"{pid}/status").partition(f"{name}:")
    return int(rest.split()[0]) if has_it else 0


def process_tree(pid: int) -> list[int]:
    """Linux only: the process, and then its children."""
    tasks = Path(f"/proc/{pid}/task").glob("*")  # each thread lists the children that it started
    children = " ".join(_read_proc(f"{pid}/task/{task.name}/children") for task in tasks)
    return [pid, *map(int, children.split())]


def _read_proc(path: str) -> str:
    try:
        return Path("/proc", path).read_text()
    except OSError:  # the process has ended
        return ""


def processor_seconds(pid: int) -> float:
    """Linux only: the time that all its threads have worked, including those that have ended."""
    return time.clock_gettime(~pid << 3 | 2)  # the clock that clock_getcpuclockid(3) gives


def wait_until_idle(pid: int, seconds: float = 6) -> None:
    """Linux only: until it and its children have used under 2 % of a core for that long."""
    ticks: list[int] = []
    while len(ticks) < 2 or abs(ticks[-1] - ticks[-2]) > 2 * seconds:
        time.sleep(seconds * bool(ticks))
        stats = (_read_proc(f"{each}/stat").split() for each in process_tree(pid))
        ticks.append(sum(int(number) for stat in stats for number in stat[13:15]))


def _is_listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def find_chromium() -> str | None:
    chosen = os.getenv("KBBBC_CHROMIUM")
    usual = ["chromium", "chromium-browser", "google-chrome", "chromium-headless-shell"]
    names = [chosen] if chosen else usual
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    path = find_chromium()
    if path is None:
        sys.exit(NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*_CHROMIUM_FLAGS, *flags])


def click_page(app: Page | Frame, name: str) -> None:
    """Go to the page of that address or title by the top bar, opening its menu first."""
    ((menu, title),) = (
        (menu, title)
        for menu, pages in MENUS.items()
        for path, title in pages.items()
        if name == path or name in title.split(": ")
    )
    if menu:
        app.get_by_test_id("stHeader").get_by_text(menu, exact=True).first.click()
    app.get_by_role("menuitem" if menu else "link", name=title).click()


def wait_for_picture(page: Page, generation: int, timeout: float = 120_000) -> None:
    """Until the player rests on that generation, drawn exactly."""
    selector = f'.kb-stage[data-generation="{generation}"][data-drawn="traces"]'
    page.wait_for_selector(selector, timeout=timeout)


def machine() -> str:
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
