"""A server on which a run lasts as long as a test needs, on any machine and at little cost.

    python -m tests.browser.paced FOLDER run app.py

A run pauses after each generation for as long as the folder has a file named after its seed.
"""

import sys
import time
from pathlib import Path

PAUSE_SECONDS = 0.5


def main():
    from streamlit.web import cli

    from kbbbc_core.plots import Recording
    from pages.server import limits, warm_up

    folder, generations = Path(sys.argv.pop(1)), Recording.__iter__

    def paced(recording):
        for generation in generations(recording):
            yield generation
            if (folder / str(recording.run.settings.seed)).exists():
                time.sleep(PAUSE_SECONDS)

    Recording.__iter__ = paced
    limits.JOB_SECONDS = float("inf")  # so that a very long run is not refused
    warm_up.compile_in_background = lambda *_: None  # no test here opens the examples
    cli.main()


if __name__ == "__main__":
    main()
