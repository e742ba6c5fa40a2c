"""Studies of variants and methods."""

import threading

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from kbbbc_core import InputError, Variant, optimize
from kbbbc_core.cli.study import study as study_command
from kbbbc_core.rivals import load_algorithm
from kbbbc_core.studies import Repeat, read_study, run_study
from kbbbc_core.studies.plan import Plan, settings_in

LAB = """
import numpy as np
from kbbbc_core import Variant

wide = Variant("wide", bang=lambda rng, shape: rng.laplace(size=shape))

def sampling(f, bounds, rng):
    while True:
        points = rng.uniform(*bounds.T, (40, len(bounds)))
        yield points[f(points).argsort()[:10]]
"""
QUICK = Variant("quick", schedule="0.9^i")


def study(algorithms, seeds=2, out=None, **others):
    return run_study("key4", algorithms, seeds, out, **{"generations": 10, "jobs": 1} | others)


def comparable(runs):
    return runs.drop(columns=["seconds", "hardware"])


@pytest.fixture
def lab(tmp_path):
    (path := tmp_path / "lab.py").write_text(LAB)
    return path


def line_up(lab):
    exec(LAB, cell := {"__name__": "__main__"})
    return [
        *("elitist", QUICK, load_algorithm(f"{lab}:wide"), cell["sampling"]),
        lambda f, bounds, rng: cell["sampling"](f, bounds / 2 + bounds.mean() / 2, rng),
    ]


def test_variants_and_methods_get_the_same_budget_and_scoring(lab):
    runs = study([*line_up(lab), Variant("same")]).set_index("algorithm")
    assert list(runs.index[:6]) == ["elitist", "quick", "wide", "sampling", "lambda", "same"]
    assert set(runs["evaluations"]) == {1600} and set(runs["error"]) == {""}
    assert runs.loc["same", "a_src"].tolist() == runs.loc["elitist", "a_src"].tolist()
    alone = optimize("key4", seed=1, generations=10, **QUICK.changes)
    assert runs.loc["quick", "a_src"].iloc[0] == alone.accuracy.a_src


@pytest.mark.slow
def test_workers_give_the_same_rows_and_never_run_an_old_version(lab):
    algorithms = line_up(lab)[1:]
    pd.testing.assert_frame_equal(*(comparable(study(algorithms, jobs=j)) for j in (1, 2)))
    study(load_algorithm(f"{lab}:sampling"), jobs=2)
    lab.write_text(LAB.replace("[:10]", "[1 / 0]"))
    with pytest.warns(UserWarning, match=r"failed in 2 of 2 runs: .*lab.py, line 10: 'yield"):
        study(load_algorithm(f"{lab}:sampling"), jobs=2)


@pytest.mark.slow
def test_dask_gives_the_same_rows(lab):
    from distributed import LocalCluster

    algorithms = line_up(lab)[1:]
    lab.unlink()
    options = {
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        runs = study(algorithms, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(comparable(runs), comparable(study(algorithms)))


@pytest.mark.parametrize("setting", ["bang", "clustering", "crunch"])
def test_an_operators_error_is_recorded_with_its_line(setting):
    broken = Variant("broken", **{setting: lambda *_: 1 / 0})
    with pytest.warns(UserWarning, match=r"line \d+: 'broken = Variant.* raised ZeroDivisionError"):
        study(broken, seeds=1)


def test_a_schedule_that_fails_late_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"late cannot run on key4: test_own_algorithms.py, line"):
        study(Variant("late", schedule=lambda i, g: 1 / (7 - i)))


def test_a_method_that_cannot_be_sent_says_so():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent to a worker .*one job"):
        study(lambda f, bounds, rng: lock, jobs=2)


def test_an_endless_loop_ends_the_study_at_its_first_run():
    started = []

    def spinning(f, bounds, rng):
        started.append(1)
        while True:
            pass

    spinning.patience = 0.05
    with pytest.raises(InputError, match=r"spinning evaluated nothing .*patience = 1\. "):
        study(spinning, seeds=25)
    assert started == [1]


def test_a_variants_sizes_are_recorded_and_its_budget_is_the_studys():
    runs = study([Variant("few", m=2), Variant("odd", k=7, n=300)], seeds=1)
    columns = ["m", "k", "n", "generations", "evaluations"]
    assert runs[columns].to_numpy().tolist() == [[4, 4, 80, 20, 1600], [4, 7, 300, 5, 1500]]
    for generations, spent, words in [(4, 640, "leaves the rest"), (50, 1600, "makes only those")]:
        with pytest.warns(UserWarning, match=words):
            assert study(Variant("v", generations=generations), 1)["evaluations"][0] == spent


def elitist(f, bounds, rng):
    yield


@pytest.mark.parametrize(
    "algorithms, message",
    [
        ([elitist], "built-in algorithm's name"),
        ([QUICK, Variant("quick", k=9)], "two algorithms are called 'quick'"),
        ([lambda f, b, r: 1, lambda f, b, r: 2], "two algorithms are called 'lambda'"),
        ([Variant("huge", n=5000)], "more than the 1,600 evaluations"),
        ([Variant("early", schedule="1 - i/5")], "early cannot run on key4: .*generation 6"),
        ("quick(k=2, k=3)", "each setting once"),
        ("quick(shedule=1/i)", "did you mean 'schedule'"),
        ("lab.py:sampling", "only the kbbbc command"),
        ([3], "a name, a Variant or a method"),
    ],
)
def test_a_wrong_line_up_is_refused_before_any_run(algorithms, message):
    with pytest.raises(InputError, match=message):
        study(algorithms)


def test_a_study_goes_on_only_with_the_same_code_and_settings(lab, tmp_path):
    def resume(seeds, file=lab, variant=QUICK):
        return study([variant, load_algorithm(f"{file}:sampling")], seeds, out)

    out = tmp_path / "study.csv"
    lab.write_text(LAB.replace("[:10]", "[1 / 0]"))
    with pytest.warns(UserWarning, match="sampling failed"):
        failed = resume(1)
    lab.write_text(LAB)
    mended = resume(1)
    assert mended["error"].tolist() == ["", ""] and mended["seconds"][0] == failed["seconds"][0]
    (moved := tmp_path / "moved.py").write_text(f"# A comment.{LAB}")
    assert resume(2, moved)["seconds"][:2].tolist() == mended["seconds"].tolist()
    before = out.read_bytes()
    with pytest.raises(InputError, match=r"quick has changed .* to 'schedule=0.8\^i'"):
        resume(3, variant=Variant("quick", schedule="0.8^i"))
    lab.write_text(LAB.replace("40", "20"))
    with pytest.raises(InputError, match="sampling has changed"):
        resume(3)
    assert out.read_bytes() == before


def test_a_file_opens_without_the_code_and_its_plain_variants_can_be_repeated(lab, tmp_path):
    small = Variant("small, quick", n=80, schedule="max(0.9^i, 0.1)", elitist=False)
    loaded = [load_algorithm(f"{lab}:{name}") for name in ("sampling", "wide")]
    study([small, *loaded], out=(out := tmp_path / "study.csv"))
    lab.unlink()
    rows = dict(list(read_study(out).groupby("algorithm")))
    again = [trial.run().a_src for trial in Repeat(rows[small.name]).trials]
    np.testing.assert_allclose(again, rows[small.name]["a_src"])
    for name in ("sampling", "wide"):
        with pytest.raises(InputError, match="needs its author's code"):
            Repeat(rows[name])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.text("aé1 .=-", max_size=6).map("v{}_".format),
    st.fixed_dictionaries(
        {},
        optional={
            "schedule": st.sampled_from(["0.9^i", "(1 - i/g)^3", "max(1/i, 0.01)", "0.1"]),
            "k": st.integers(1, 8),
            "elitist": st.booleans(),
            "bang": st.sampled_from(["normal", "cauchy"]),
            "bang_strength": st.floats(1e-9, 1e3),
        },
    ),
)
def test_a_studys_command_spells_out_its_variants(name, changes):
    plan = Plan.of("key4", ["de", Variant(name, **changes), QUICK], generations=10)
    again = Plan.of("key4", settings_in(plan.command)["--algorithms"], generations=10)
    assert again.command == plan.command
    assert changes.items() <= again.own[name].variant.changes.items()


def test_the_command_takes_algorithms_from_a_file(lab, monkeypatch):
    monkeypatch.chdir(lab.parent)
    algorithms = "elitist,lab.py:sampling,lab.py:wide,quick(schedule=0.9^i)"
    words = ["key4", "--algorithms", algorithms, "--seeds=1", "--generations=5", "--jobs=1"]
    assert CliRunner().invoke(study_command, words).exit_code == 0
    runs = read_study("study.csv")
    assert runs["algorithm"].tolist() == ["elitist", "sampling", "wide", "quick"]
    assert settings_in(runs["command"][0])["--algorithms"] == algorithms
