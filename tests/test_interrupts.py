"""Ctrl-C at any moment gives what there is."""

import json
import os
import signal
import sys
import threading
import time
import warnings
from functools import partial

import numpy as np
import pytest

from kbbbc_core import Result, find_optima, iterate, optimize, tune
from kbbbc_core.files import SavedRun
from kbbbc_core.interrupts import check
from kbbbc_core.studies import read_study, run_study, study
from tests.commands import ended, press_ctrl_c, start, usual_handler, wait_until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals"),
]
MOMENTS = np.geomspace(0.0005, 0.15, 14).tolist()  # seconds after the work has a first result


class Finger:
    """Presses Ctrl-C once, a while after its first call."""

    def __init__(self, seconds):
        self.timer = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))

    def __call__(self, *_):
        if self.timer.ident is None:
            self.timer.start()


def interrupted(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = work()
        except KeyboardInterrupt:  # which would end the whole of pytest
            pytest.fail("Ctrl-C lost the result")
    assert sum("interrupted" in str(each.message) for each in caught) == 1
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    return result


@pytest.fixture(autouse=True)
def hears_ctrl_c():
    with usual_handler():
        yield


@pytest.mark.parametrize("problem", ["himmelblau", "griewank"])
def test_a_run_returns_its_last_whole_generation(problem):
    for seconds in MOMENTS:
        options = {"generations": 10**6, "seed": 0}
        result = interrupted(partial(optimize, problem, callback=Finger(seconds), **options))
        again = optimize(problem, callback=lambda g: g.nit == result.nit, **options)  # noqa: B023
        assert np.array_equal(result.x, again.x) and not result.success


def test_a_search_returns_what_it_has_found():
    for seconds in MOMENTS:
        options = {"global_only": True, "budget": 10**7, "callback": Finger(seconds)}
        found = interrupted(partial(find_optima, "cec9", **options))
        assert len(found.x) == len(found.fun) and found.nfev and not found.success


def test_tuning_returns_what_it_has_tried():
    for seconds in MOMENTS[::2]:
        press = Finger(seconds)

        def cost(points, press=press):
            press()
            return np.sin(9 * points).sum(axis=1)

        assert not interrupted(lambda: tune(cost, [(0, 3)] * 2, vectorized=True)).success


def pressed_and_checked(press):
    """A study checks for Ctrl-C after each run, so this presses it once the runs are under way."""
    press()
    check()


def test_a_study_records_no_failure_and_goes_on(tmp_path, monkeypatch):
    file, plan = tmp_path / "runs.csv", {"seeds": 10**3, "generations": 200, "jobs": 1}
    run_study("himmelblau", "elitist", **plan | {"seeds": 1}, out=file)
    for seconds in MOMENTS[-6:]:
        monkeypatch.setattr(study, "check", partial(pressed_and_checked, Finger(seconds)))
        runs = interrupted(lambda: run_study("himmelblau", "elitist", out=file, **plan))
        assert set(runs["error"]) == {""} and len(read_study(file)) == len(runs)
        assert runs["seed"].tolist() == list(range(1, len(runs) + 1))


def test_stepping_goes_on_from_the_last_whole_generation():
    whole = optimize("himmelblau", generations=400, seed=0)
    for seconds in MOMENTS[:8]:
        run, press = iterate("himmelblau", generations=400, seed=0), Finger(seconds)
        with pytest.raises(KeyboardInterrupt):
            for _ in run:
                press()
            time.sleep(60)
        list(run)
        assert np.array_equal(Result.of(run).x, whole.x)


def test_a_slow_function_is_not_waited_for():
    def cost(x):
        if len(calls) == 500:
            Finger(0.01)()
            time.sleep(600)
        calls.append(x)
        return x[0] ** 2

    calls = []
    assert interrupted(lambda: optimize(cost, [(-1, 1)], m=1, n=40, seed=0)).nit == 12


MODEL = """\
import pathlib
import numpy as np
calls = 0

def f(x):
    global calls
    calls += 1
    if calls == 3000:
        pathlib.Path("under way").touch()
    return float(np.sin(9 * x).sum())
"""
OWN = ["model.py:f", "--bounds=0:3,0:3", "--json"]


@pytest.mark.parametrize(
    "words",
    [
        ["run", *OWN, "--generations=1000000", "--save=saved.json"],
        ["run", *OWN, "--generations=1000000", "--save=saved.json", "--workers=2"],
        ["find", *OWN, "--global-only", "--budget=100000000"],
        ["tune", *OWN],
        ["study", *OWN, "--algorithms=elitist", "--generations=3", "--seeds=999", "--jobs=2"],
    ],
    ids=["run", "workers", "find", "tune", "study"],
)
def test_a_command_prints_what_there_is(words, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    process = start(words, tmp_path)
    wait_until(lambda: (tmp_path / "under way").exists() or process.poll() is not None)
    press_ctrl_c(process)
    status, out, errors = ended(process)
    assert status == 130 and "Traceback" not in errors and "interrupted" in errors
    report = json.loads(out)
    assert report.get("nfev") or (report["runs"] and not report["failed"])
    if words[0] == "run":
        assert SavedRun.from_json((tmp_path / "saved.json").read_text()).nit == report["nit"]


@pytest.mark.parametrize("module", ["numpy", "numba", "click", "scipy"])
def test_during_the_imports_there_is_no_traceback(module, tmp_path):
    script = f"""
import os, signal, sys
def hook(event, details, pressed=[]):
    if event == "import" and details[0].partition(".")[0] == {module!r} and not pressed:
        pressed.append(os.kill(os.getpid(), signal.SIGINT))
sys.addaudithook(hook)
from kbbbc_core.cli import main
main()
"""
    process = start(["run", "key4", "--generations=9999"], tmp_path, [sys.executable, "-c", script])
    status, _, errors = ended(process)
    assert status == 130 and "Traceback" not in errors
