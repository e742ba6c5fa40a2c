import io
import os
import shlex
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.harness import ROOT, serve
from kbbbc_core import InputError, Problem, get_problem, optimize
from kbbbc_core.analysis.outcome import Outcome
from kbbbc_core.cli import main
from kbbbc_core.studies import peak_ratios, rank_sum_tests, read_study, run_study, summarise
from kbbbc_core.studies.parallel import Finished
from kbbbc_core.studies.plan import PRESETS, Plan
from kbbbc_core.studies.progress import Forecast
from kbbbc_core.studies.table import KEY
from tests.commands import ended, start, wait_until

SMALL = {"problems": ["key4", "f10"], "seeds": 2, "generations": 40, "mcs_stop": "evaluations"}
SAVED = ROOT / "tests/studies/study-v1.csv"


def results(table):
    return table.drop(columns=["seconds", "hardware", "version"])


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "runs.csv"
    return run_study(**SMALL, out=path, jobs=1), path.read_bytes()


def test_a_row_is_the_run_that_the_library_makes(small):
    table, content = small
    row = table.set_index(KEY).loc["himmelblau", "kbbbc", 2]
    result = optimize("himmelblau", seed=2, generations=40, elitist=False)
    assert (row["a_src"], row["evaluations"]) == (result.accuracy.a_src, result.nfev)
    assert len(table) == len(pd.read_csv(io.BytesIO(content))) == 2 * 4 * 2


@pytest.mark.slow
def test_every_core_gives_the_same_rows(small):
    pd.testing.assert_frame_equal(results(run_study(**SMALL, jobs=2)), results(small[0]))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_rows_though_it_loses_a_worker(small, tmp_path):
    dask, out = [sys.executable, "-m"], tmp_path / "runs.csv"
    listening = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with serve([*dask, "distributed.cli.dask_scheduler", *listening, "--port"]) as scheduler:
        address = scheduler.url.replace("http", "tcp")
        worker = [*dask, "distributed.cli.dask_worker", address, *listening, "--no-nanny"]
        workers = [subprocess.Popen([*worker, "--nthreads=1"], cwd=tmp_path) for _ in range(2)]
        command = shlex.split(small[0]["command"][0])[1:]
        study = start([*command, "--scheduler", address, "--out", out], tmp_path)
        try:
            wait_for_rows(study, out, 2)
            workers[0].kill()
            assert ended(study)[0] == 0
        finally:
            for process in (study, *workers):
                process.kill()
    remote = read_study(out).sort_values(KEY, ignore_index=True)
    assert remote["hardware"].str.contains("Dask").all()
    pd.testing.assert_frame_equal(
        results(remote), results(small[0].sort_values(KEY, ignore_index=True))
    )


def wait_for_rows(study, path, count):
    def has_them():
        return path.exists() and path.read_bytes().count(b"\n") > count

    wait_until(lambda: has_them() or study.poll() is not None)
    assert has_them()


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="it signals a process group")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_after_an_interruption_nothing_is_lost_or_doubled(ending, tmp_path):
    out = tmp_path / "runs.csv"
    plan = ["key24", "--algorithms=elitist", "--seeds=14", "--generations=400"]
    study = start(["study", *plan, "--jobs=2", "--out", out], tmp_path)
    wait_for_rows(study, out, 2)
    os.killpg(study.pid, getattr(signal, ending))
    complaint = study.communicate(timeout=60)[1]
    before = out.read_bytes()
    assert before.count(b"\n") < 15
    if ending == "SIGINT":
        assert (study.returncode, "Traceback" in complaint) == (130, False)
    table = run_study("key24", "elitist", 14, out, generations=400, jobs=1)
    assert table["seed"].tolist() == list(range(1, 15))
    assert out.read_bytes().startswith(before)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 600))
def test_a_file_cut_anywhere_is_completed(tmp_path_factory, length):
    out = tmp_path_factory.mktemp("cut") / "runs.csv"
    whole = run_study("key4", "elitist", 2, out, generations=5, jobs=1)
    out.write_bytes(out.read_bytes()[:length])
    run_study("key4", "elitist", 2, out, generations=5, jobs=1)
    pd.testing.assert_frame_equal(results(read_study(out)), results(whole))


@pytest.mark.slow
def test_a_worker_that_dies_is_replaced(tmp_path):
    def fatal_once(points):
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return points[:, 0] ** 2

    table = run_study(Problem(fatal_once, ((-1, 1),)), "elitist", 3, generations=5, jobs=2)
    assert (table["error"].tolist(), (tmp_path / "died").exists()) == ([""] * 3, True)


def test_a_failed_run_is_a_row_and_its_words_stay_text(tmp_path):
    def broken(points):
        raise RuntimeError("=1+1,\n'no licence'")

    problem, out = Problem(broken, ((0, 1),), name="=SUM(1)"), tmp_path / "runs.csv"
    for _ in range(2):
        table = run_study([problem, "key4"], "elitist", 1, out, generations=5, jobs=1)
        assert table["error"].tolist() == ["RuntimeError: =1+1, 'no licence'", ""]
    assert pd.read_csv(out)["problem"].tolist() == ["'=SUM(1)", "key4"]
    assert summarise(table).set_index("problem")["failed"].to_dict() == {"=SUM(1)": 1, "key4": 0}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"generations": 41}, "--generations '40', not '41'"),
        ({"seeds": 1}, "--seeds '2', not '1'"),
        ({"problems": "key4"}, "problems 'key4 himmelblau', not 'key4'"),
        ({"algorithms": "mcs"}, "--algorithms"),
        ({"m": 3}, "--m 'unset', not '3'"),
    ],
)
def test_other_settings_are_refused_and_the_file_is_left_alone(small, tmp_path, change, cause):
    out = tmp_path / "runs.csv"
    out.write_bytes(small[1][:-20])
    with pytest.raises(InputError, match=cause):
        run_study(**SMALL | change, out=out)
    assert out.read_bytes() == small[1][:-20]


def test_another_file_or_a_second_writer_is_refused(tmp_path):
    out = tmp_path / "notes.csv"
    out.write_text("a,b\n1,2")
    with pytest.raises(InputError, match="no study file"):
        run_study(out=out)
    with FileLock(f"{out}.lock"), pytest.raises(InputError, match="another study is writing"):
        run_study(out=out)
    assert out.read_text() == "a,b\n1,2"


def test_a_file_of_format_1_opens_whole_and_takes_more_seeds(tmp_path):
    out = tmp_path / "runs.csv"
    out.write_bytes(SAVED.read_bytes())
    saved = read_study(SAVED)
    assert (len(saved), saved["peaks_1e-1"].max(), saved["a_src"].count()) == (4, 5, 4)
    table = run_study(["key4", "cec2"], ["elitist", "mcs"], 2, out, generations=50, jobs=1)
    assert len(table) == 8
    pd.testing.assert_frame_equal(read_study(out).head(4), saved)


@pytest.mark.slow
@given(st.integers(0, 1500), st.binary(max_size=6), st.integers(0, 6))
def test_a_damaged_file_is_read_or_refused(at, inserted, removed):
    content = SAVED.read_bytes()
    try:
        table = read_study(content[:at] + inserted + content[at + removed :])
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert len(summarise(table)) + len(peak_ratios(table)) == len(table)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"study-1", b"study-2", "this release reads kbbbc-study-1"),
        (b"key4,elitist,1,4", b"key4,elitist,1,x", "line 2: m must be a whole number"),
        (b"key4,mcs", b"k\xe9y4,mcs", "not Unicode"),
        (b"key4,mcs", b"key4,elitist", "new to its problem"),
    ],
)
def test_a_fault_in_a_file_is_named(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_study(SAVED.read_bytes().replace(old, new))


@pytest.mark.slow
def test_cec2013_keeps_every_algorithm_inside_its_budget():
    table = run_study("cec2", ["kbbbc", "elitist", "mcs", "find-optima"], 1, jobs=1)
    assert table["evaluations"].between(49_000, 50_000).all()
    assert peak_ratios(table, 1e-1)["success_rate"].tolist() == [1.0] * 4


@pytest.mark.slow
def test_cuckoo_search_finds_the_optima_given_as_many_evaluations():
    table = run_study(["key8", "himmelblau"], "mcs", 2, mcs_stop="evaluations", jobs=1)
    assert (table["detected"] == table["m"]).all()
    assert (table["a_src"] < 0.01).all()


def test_cuckoo_search_takes_its_time_from_kbbbc():
    trial = Plan.of("key4", "mcs", 1).trials()[0]
    assert trial.equal_time
    short, long = (replace(trial, seconds=seconds).run() for seconds in (0.01, 0.2))
    assert long.seconds >= 0.2 and long.evaluations > short.evaluations


def test_the_summary_marks_differences_only_at_the_papers_settings():
    runs = read_study(SAVED).query("problem == 'key4'").assign(detected=[4, 2], a_src=[1e-8, 1.0])
    assert summarise(runs)["paper_success"].isna().all()
    summary = summarise(runs.assign(generations=1000))
    assert summary[["success_differs", "a_src_differs"]].to_numpy().tolist() == [[0, 1], [-1, -1]]


def test_the_rank_sum_test_names_the_better_only_with_enough_runs():
    def tested(seeds):
        runs = read_study(SAVED).query("problem == 'cec2'").iloc[np.tile([0, 1], seeds)]
        peaks = np.column_stack([np.arange(seeds), 100 + np.arange(seeds)]).ravel()
        return rank_sum_tests(runs.assign(**{"peaks_1e-4": peaks})).iloc[0]

    assert (tested(3)["p"], tested(3)["better"]) == (pytest.approx(2 / 20), "")
    assert (tested(5)["p"], tested(5)["better"]) == (pytest.approx(2 / 252), "mcs")


def test_time_left_weighs_runs_by_their_length():
    small, large, *rest = Plan.of(["key4", "key96"], "elitist", 2).trials()
    forecast = Forecast([small, large, *rest], read_study(SAVED)[:0])
    forecast.note(Finished(small, Outcome(4, 4, 0, 0, 1, seconds=1.0)))
    assert forecast.seconds_left(elapsed=0.5) == pytest.approx(0.5 * (1 + 2 * 24))


def test_presets_are_the_papers_experiments():
    assert [len(PRESETS[name].problems) for name in ("low", "high", "cec2013")] == [20, 4, 20]
    trial = Plan.of("cec2013").trial(get_problem("cec9"), "elitist", 1)
    assert (trial.settings.n, trial.settings.generations) == (25_920, 15)


@pytest.mark.slow
def test_the_command_prints_both_kinds_of_table(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    arguments = ["study", "f2", "cec2", "--seeds=1", "--algorithms=kbbbc,elitist", "--jobs=1"]
    main(arguments)
    printed = capsys.readouterr()
    assert all(words in printed.out for words in ("1.75e-07", "PR 1e-5", "2 alike", "study.csv"))
    assert "1 of 4 runs, about" in printed.err
    main([*arguments, "--json"])
    assert pd.read_json(io.StringIO(capsys.readouterr().out), typ="series")["runs"] == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["lwo"], "The presets are quick, low"),
        (["--algorithms=cuckoo"], "unknown algorithm"),
        (["--seeds=0"], "seeds must be at least 1"),
        (["--jobs=0"], "jobs must be at least 1"),
        (["--out=nowhere/runs.csv"], "cannot write"),
        (["--scheduler=no address"], "is no address"),
        (["cec1", "--m=5000"], "more than the budget"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit) as stop:
        main(["study", *arguments])
    (line,) = capsys.readouterr().err.splitlines()
    assert stop.value.code == 2 and cause in line
    assert list(tmp_path.iterdir()) == []
