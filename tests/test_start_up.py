"""What is imported when, and the stored run with which Explore opens."""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.harness import ROOT
from kbbbc_core import Result, Run
from kbbbc_core.analysis import find_losses, restore_recording
from kbbbc_core.cli.commands import SUMMARIES
from kbbbc_core.clustering.kmeans import lloyd
from kbbbc_core.lazy import LazyModule
from kbbbc_core.plots import Recording
from kbbbc_core.problems import as_problem
from pages.server.runs import OPENING_RUN
from pages.state.presets import EXPLORE, opening

SLOW = {
    "numba",
    "scipy",
    "pandas",
    "plotly",
    "sklearn",
    "matplotlib",
    "kbbbc_core.formulas.parsing",
    "kbbbc_core.search.surveys",
}
# Each subpackage is imported, and then each of its exports.
EVERY_EXPORT = """
import kbbbc_core, pkgutil
for each in pkgutil.iter_modules(kbbbc_core.__path__):
    if each.ispkg and each.name != "_app":
        exec(f"from kbbbc_core.{each.name} import *")
from kbbbc_core import *
"""
EXPLORE_PAGE = """
from streamlit.testing.v1 import AppTest
from pages.server import warm_up
warm_up._wait_for_quiet = __import__("threading").Event().wait  # so that it never compiles
from pages.state import work
work._QUICK_RUN_SECONDS = 60
app = AppTest.from_file("app.py", default_timeout=60).run()
assert not app.exception and any("After 1,000 generations" in h.value for h in app.header)
"""


def modules_after(script):
    command = [sys.executable, "-c", f"{script}\nimport sys; print(*sys.modules)"]
    return set(subprocess.check_output(command, cwd=ROOT, text=True).splitlines()[-1].split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "absent"),
    [
        ("import kbbbc_core", SLOW | {"numpy"}),
        ("from kbbbc_core.cli import main; main(['--help'])", SLOW | {"kbbbc_core.problems"}),
        (EVERY_EXPORT, SLOW),
        (EXPLORE_PAGE, SLOW - {"scipy", "pandas", "plotly"} | {"scipy.optimize", "scipy.stats"}),
    ],
    ids=["import", "help", "exports", "explore"],
)
def test_slow_modules_are_not_imported_until_they_are_needed(script, absent):
    assert modules_after(script) & absent == set()


def test_the_help_lists_every_command():
    sources = (ROOT / "kbbbc_core" / "cli").glob("*.py")
    commands = [path.stem for path in sources if "@click.command" in path.read_text("utf-8")]
    assert list(SUMMARIES) == sorted(commands)


@pytest.fixture
def slow_module(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path / "slow_module.py"
    sys.modules.pop("slow_module", None)


@pytest.mark.skipif(os.name == "nt", reason="there, raising SIGINT ends the process")
def test_ctrl_c_waits_for_the_end_of_an_import(slow_module):
    slow_module.write_text("import signal\nsignal.raise_signal(signal.SIGINT)\nlast = 1\n")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            _ = LazyModule("slow_module").last
    finally:
        signal.signal(signal.SIGINT, before)
    assert sys.modules["slow_module"].last == 1


def test_threads_never_see_a_half_imported_module(slow_module):
    slow_module.write_text("import time\ntime.sleep(0.05)\nlast = 1\n")
    module = LazyModule("slow_module")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: module.last, range(4))) == [1] * 4


def test_a_kernel_and_a_lazy_module_can_be_pickled():
    assert pickle.loads(pickle.dumps(lloyd)) is lloyd
    assert pickle.loads(pickle.dumps(LazyModule("math"))).pi == np.pi


def new_recording(*memory, **changes):
    problem, settings = opening(EXPLORE).resolve()
    return Recording(Run(problem, replace(settings, **changes), *memory))


def test_the_stored_run_is_a_fresh_one():
    """If it is not, make it again: python -m benchmarks.stored_run."""
    fresh = new_recording()
    list(fresh)
    # The second has room for few generations, and replays the others.
    for stored, step in (new_recording(), 1), (new_recording(50_000), 333):
        assert restore_recording(stored, OPENING_RUN) and list(stored) == []
        assert (stored.completed, stored.run.completed) == (1000, 1000)
        for name, expected in vars(fresh).items():
            if isinstance(expected, np.ndarray):
                np.testing.assert_allclose(getattr(stored, name), expected, 1e-12, err_msg=name)
        for index in range(1, 1001, step):
            for part in ("centres", "elites", "elite_values"):
                pair = (getattr(each.run.survivors(index), part) for each in (stored, fresh))
                assert np.array_equal(*pair)
        assert np.array_equal(stored.run.replay(500).points, fresh.run.replay(500).points)
        assert Result.of(stored.run).message == Result.of(fresh.run).message
        assert len(find_losses(stored.run, stored.held)) == len(find_losses(fresh.run, fresh.held))
    assert stored.run.nbytes <= 50_000


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": 12345},
        {"generations": 999},
        {"m": 3},
        {"restarts": 2},
        {"schedule": "0.9^i"},
        {"bang": "normal"},
        {"crunch": lambda points, values: points[values.argmin()]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_the_stored_run_is_not_given_for_other_settings(changes):
    recording = new_recording(**changes)
    assert not restore_recording(recording, OPENING_RUN)
    assert recording.completed == recording.run.completed == 0


def test_the_stored_run_is_not_given_for_another_problem():
    problem, settings = opening(EXPLORE).resolve()
    for other in (
        as_problem(problem.name, [(-5, 5.5)] * 2),
        as_problem(problem.name, problem.bounds, True),
        replace(problem, function=lambda points: (points**2).sum(axis=1)),  # under the same name
    ):
        assert not restore_recording(Recording(Run(other, settings)), OPENING_RUN)


def test_a_missing_damaged_or_pickled_file_is_not_used(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    whole, path = OPENING_RUN.read_bytes(), tmp_path / "run.npz"
    assert not restore_recording(new_recording(), path)
    for content in b"", whole[:9000], whole[:9000] + bytes(99) + whole[9099:], pickle.dumps(Trap()):
        path.write_bytes(content)
        assert not restore_recording(new_recording(), path)
    np.savez(path, key=np.array(Trap()))
    assert not restore_recording(new_recording(), path)
    assert not (tmp_path / "unpickled").exists()
