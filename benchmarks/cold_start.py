"""The first visitor to a new server with nothing compiled, on part of one core. Linux only.

    python -m benchmarks.cold_start [--share 0.25]

The app is served from a copy in which no cache can be made, as in a read-only install. Times are
from the moment that the server first answers. The browser has the other cores.
"""

import argparse
import time

from benchmarks.harness import STREAMLIT_RUN, chromium, machine, on_one_core, serve_cold
from benchmarks.small_host import throttled

PICTURE_SECONDS, RUN_SECONDS = 6, 15
PICTURE, RUN = ".kb-stage .imagelayer image", "text=After 1,000 generations"


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--share", type=float, default=0.25)
    share, command = parser.parse_args().share, on_one_core(STREAMLIT_RUN)
    print(machine())
    with chromium() as browser:
        page = browser.new_page()
        time.sleep(2)  # for the browser's own start
        with serve_cold(command) as server, throttled(server.pid, share):
            started = time.perf_counter()
            page.goto(server.url, timeout=120_000)
            for name, selector, aim in (
                ("picture", PICTURE, PICTURE_SECONDS),
                ("run", RUN, RUN_SECONDS),
            ):
                page.wait_for_selector(selector, state="attached", timeout=180_000)
                seconds = time.perf_counter() - started
                print(f"first {name}: {seconds:.1f} s, {seconds / aim:.2f} of {aim} s")


if __name__ == "__main__":
    main()
