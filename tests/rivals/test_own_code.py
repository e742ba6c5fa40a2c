"""A user's code that exits, that is spread over a package, or that is misnamed."""

import os
import pickle
import sys

import pytest

from kbbbc_core import InputError, Variant, optimize
from kbbbc_core.cli import main
from kbbbc_core.rivals import load_algorithm
from kbbbc_core.studies import run_race, run_study, summarise


def exits(*_):
    sys.exit(0)


def runs_dry(*_):
    next(iter([]))


@pytest.mark.parametrize("setting", ["schedule", "bang", "clustering", "crunch"])
@pytest.mark.parametrize("operator, words", [(exits, "sys.exit"), (runs_dry, "next")])
def test_an_operator_that_exits_or_runs_dry_is_reported_at_its_line(setting, operator, words):
    def later(i, g):  # a variant tries generation 2 as it is made
        return 1 if i == 2 else operator()

    variant = Variant("mine", **{setting: later if setting == "schedule" else operator})
    with pytest.raises(InputError, match=rf"line \d+: '{words}"):
        run_race("key4", variant, 500, seed=0)


def test_a_study_goes_on_after_an_operator_exits():
    with pytest.warns(UserWarning, match="failed in 2 of 2"):
        runs = run_study("key4", [Variant("mine", crunch=exits)], seeds=2, generations=2, jobs=1)
    assert ["SystemExit" in error for error in runs["error"]] == [True, True]


def test_a_method_that_runs_dry_is_reported_at_its_line():
    def mine(f, bounds, rng):
        yield runs_dry()

    with pytest.raises(InputError, match=r"line \d+: 'next"):
        run_race("key4", mine, 500, seed=0)


@pytest.mark.parametrize("has_init", [False, True])
@pytest.mark.parametrize(
    "source",
    [
        "import PACKAGE.steps\ndef mine(f, bounds, rng):\n f(X := PACKAGE.steps.X)\n yield X",
        "from PACKAGE import steps\ndef mine(f, bounds, rng):\n f(steps.X)\n yield steps.X",
        "def mine(f, bounds, rng):\n from PACKAGE.steps import X\n f(X)\n yield X",
    ],
)
def test_an_edit_in_a_package_gives_new_code_and_a_new_definition(
    tmp_path, monkeypatch, source, has_init
):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    (package := tmp_path / tmp_path.name).mkdir()
    if has_init:
        (package / "__init__.py").touch()
    (lab := tmp_path / "lab.py").write_text(source.replace("PACKAGE", package.name))
    definitions = set()
    for x in (1, 2):
        (steps := package / "steps.py").write_text(f"X = [0.{x}]")
        os.utime(steps, ns=(x, 10**18 + x))  # both edits fall in one second
        rival = pickle.loads(pickle.dumps(load_algorithm(f"{lab}:mine")))
        definitions.add(rival.definition)
        [course] = run_race("key4", rival, 500, seed=0).courses
        assert course.snapshots[-1].kept.tolist() == [[x / 10]]
    assert len(definitions) == 2


def test_a_name_that_is_like_no_choice_gets_no_guess():
    with pytest.raises(InputError, match=r"'gaussian'\. The choices are uniform, normal"):
        optimize("key4", bang="gaussian")


def test_a_file_without_a_name_is_told_how_to_give_one(capsys, tmp_path):
    with pytest.raises(SystemExit):
        main(["study", "key4", "--algorithms", "lab.py", "--out", str(tmp_path / "runs.csv")])
    assert "FILE.py:NAME" in capsys.readouterr().err


def test_no_mean_of_found_is_given_for_only_some_of_the_runs():
    runs = run_study("key4", ["kbbbc", "elitist"], seeds=2, generations=2, jobs=1)
    runs.loc[runs.index[0], "found"] = float("nan")
    assert summarise(runs)["found"].isna().tolist() == [True, False]
