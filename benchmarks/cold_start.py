"""The first visitor to a new server on one core, with nothing compiled. Linux only.

    python -m benchmarks.cold_start [--unpinned]

The app is served from a copy in which no cache can be made, as in a read-only install. Times are
from the moment that the server first answers. Pinned, the browser has only the other cores.
"""

import sys
import time

from benchmarks.harness import STREAMLIT_RUN, chromium, machine, on_one_core, serve_cold

PICTURE_SECONDS, RUN_SECONDS = 5, 20
PICTURE, RUN = ".kb-stage .imagelayer image", "text=After 1,000 generations"


def main() -> None:
    print(machine())
    command = STREAMLIT_RUN if "--unpinned" in sys.argv else on_one_core(STREAMLIT_RUN)
    with chromium() as browser:
        page = browser.new_page()
        time.sleep(2)  # for the browser's own start
        with serve_cold(command) as server:
            started = time.perf_counter()
            page.goto(server.url)
            for name, selector, aim in (
                ("picture", PICTURE, PICTURE_SECONDS),
                ("run", RUN, RUN_SECONDS),
            ):
                page.wait_for_selector(selector, state="attached", timeout=120_000)
                seconds = time.perf_counter() - started
                print(f"first {name}: {seconds:.1f} s, {seconds / aim:.2f} of {aim} s")


if __name__ == "__main__":
    main()
