"""How soon each page shows its finished example, and the silhouette curve at m = 379.

    python -m benchmarks.pages

Each page is the first request to a new server, from a new browser profile. Kernels are compiled.
"""

import time

from benchmarks.harness import chromium, machine, serve
from kbbbc_core import get_problem, quantify
from pages.widgets.warm_up import use_every_kernel

PAGE_SECONDS, CURVE_SECONDS = 5, 3
FINISHED = {
    "/": ".kb-stage[data-generation='1']",
    "/kmeans-failure": ".st-key-failure-3 .scatterlayer .point",
    "/quantify": ".st-key-silhouette-2 .scatterlayer .point",
    "/tune": ".kb-stage:nth-child(3)[data-generation='1000']",
    "/method": ".st-key-bbbc-3 .scatterlayer .point",
}


def main() -> None:
    print(machine())
    use_every_kernel()
    optima = get_problem("griewank").optima
    assert optima
    started = time.perf_counter()
    count = quantify(optima.x).count
    seconds = time.perf_counter() - started
    print(f"silhouettes of {count} optima: {seconds:.2f} s, {seconds / CURVE_SECONDS:.2f} of 3 s")
    with chromium() as browser:
        for path, finished in FINISHED.items():
            with serve() as server, browser.new_context() as profile:
                page, started = profile.new_page(), time.perf_counter()
                page.goto(server.url + path)
                page.wait_for_selector(finished, state="attached")
                seconds = time.perf_counter() - started
            print(f"{path:<16} {seconds:.1f} s, {seconds / PAGE_SECONDS:.2f} of {PAGE_SECONDS} s")


if __name__ == "__main__":
    main()
