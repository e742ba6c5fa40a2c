"""Store the run with which Explore opens, so that a new server need not compute it.

python -m benchmarks.stored_run
"""

from kbbbc_core import Run
from kbbbc_core.analysis.recording.recording import Recording
from kbbbc_core.analysis.recording.stored import store_recording
from pages.server.runs import OPENING_RUN
from pages.state.presets import EXPLORE, opening


def main() -> None:
    recording = Recording(Run(*opening(EXPLORE).resolve()))
    list(recording)
    store_recording(recording, OPENING_RUN)
    print(f"{OPENING_RUN.name}: {OPENING_RUN.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main()
