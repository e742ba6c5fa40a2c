"""What starting costs in processor time, beside another checkout. Linux only.

    python -m benchmarks.start_up OTHER_CHECKOUT [--repeats 3] [--browser]

The commands have their bytecode. The server has neither bytecode nor kernels, and is timed from
when it listens until Explore shows its result and its first picture. Each figure is a median.
"""

import argparse
import os
import resource
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.browser_visitor import browser_visitor
from benchmarks.harness import ROOT, STREAMLIT_RUN, machine, processor_seconds, serve_cold
from benchmarks.socket_visitor import socket_visitor

SCRIPTS = {
    "import numpy": "import numpy",
    "import kbbbc_core": "import kbbbc_core",
    "from kbbbc_core import optimize": "from kbbbc_core import optimize",
    "kbbbc --help": "import sys; sys.argv[1:] = ['--help']; import kbbbc_core.cli as c; c.main()",
}


def script_seconds(script: str, checkout: Path) -> float:
    """Those of the whole process, with Python's own start."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    env = os.environ | {"PYTHONPATH": str(checkout)}
    subprocess.check_output([sys.executable, "-c", script], cwd=checkout, env=env)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def server_seconds(in_browser: bool, checkout: Path) -> float:
    with serve_cold(STREAMLIT_RUN, checkout) as server:
        before = processor_seconds(server.pid)
        with (browser_visitor if in_browser else socket_visitor)(server.url) as visitor:
            visitor.open("")
            visitor.wait_for_picture()
            visitor.wait_for("After 1,000 generations")
            return processor_seconds(server.pid) - before


def side_by_side(measure: Callable[[Path], float], other: Path, repeats: int) -> list[float]:
    """The two take turns, so that a change in the machine's load falls on both."""
    pairs = [(measure(other), measure(ROOT)) for _ in range(repeats)]
    return [median(seconds) for seconds in zip(*pairs, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("other", type=lambda text: Path(text).resolve())
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--browser", action="store_true")
    options = parser.parse_args()
    measures = {name: partial(script_seconds, script) for name, script in SCRIPTS.items()}
    measures["cold server"] = partial(server_seconds, options.browser)
    rows = {n: side_by_side(each, options.other, options.repeats) for n, each in measures.items()}
    numpy_seconds = median(rows["import numpy"])
    print(machine())
    print("| Measure | Other | This | Ratio | Other, in NumPy's imports | This, in the same |")
    print("|---|---|---|---|---|---|")
    for name, (other, this) in rows.items():
        print(
            f"| {name} | {other:.2f} s | {this:.2f} s | {this / other:.2f} "
            f"| {other / numpy_seconds:.1f} | {this / numpy_seconds:.1f} |"
        )


if __name__ == "__main__":
    main()
