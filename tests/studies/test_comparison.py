import json
import shutil
import subprocess
from math import exp, isnan, nan

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import PermutationMethod, mannwhitneyu

from kbbbc_core import InputError
from kbbbc_core.cli import main
from kbbbc_core.files import to_csv
from kbbbc_core.studies import Comparison, rank_sum_tests, read_study
from kbbbc_core.studies.comparison.escaping import escaped
from kbbbc_core.studies.comparison.statistics import critical_difference, friedman, holm, rank_sum
from tests.studies.test_study import SAVED

ROW = read_study(SAVED).iloc[0].to_dict()  # on Key4, with all four optima detected
SMALL, LARGE = [1, 2, 3, 4, 5], [160, 320, 480, 640, 800]
AWKWARD = [
    "_a^b%c&d#e~f$g$",
    r"\input{x} }{ ^^M \\",
    "[1] é ç ß σ 中 🙂 ą",
    "* min x^2 + sin(5x) on -2:2, --|<>\"`'' and then some more",
]


def study(cells, column="a_src"):
    """From the values of each (problem, algorithm). A dict gives several columns of one run."""
    return pd.DataFrame(
        ROW
        | {"problem": problem, "algorithm": algorithm, "seed": seed}
        | (value if isinstance(value, dict) else {column: value})
        for (problem, algorithm), values in cells.items()
        for seed, value in enumerate(values, start=1)
    )


def pair(a, b, metric, column=None, **options):
    runs = study({("key4", "a"): a, ("key4", "b"): b}, column or metric)
    return rank_sum_tests(runs, metric=metric, **options).iloc[0]


@pytest.mark.parametrize(
    ("metric", "better"),
    [*((name, "a") for name in ("a_src", "a_obj", "seconds", "evaluations")), ("found", "b")],
)
def test_each_measure_has_its_direction(metric, better):
    test = pair(np.divide(SMALL, 800), np.divide(LARGE, 800), metric)
    assert (test["p"], test["better"]) == (pytest.approx(2 / 252), better)
    assert test["a12"] == (better == "a")


def test_without_a_metric_the_test_is_still_of_success():
    test = pair(SMALL, LARGE, None, "a_src")
    assert test[["p", "better", "a12"]].tolist() == [1, "", 0.5]
    assert pair([4] * 3, [2] * 3, None, "detected")["p"] == pytest.approx(0.046854, abs=1e-6)


def test_a_column_of_ones_own_needs_its_direction():
    assert pair(SMALL, LARGE, "mine", maximize=True)["better"] == "b"
    with pytest.raises(InputError, match="say whether more of 'mine' is better"):
        pair(SMALL, LARGE, "mine")


@pytest.mark.parametrize(
    "worse",
    [
        {"detected": 1, "a_src": 1e-9},
        {"detected": 0, "a_src": nan},
        {"detected": nan, "a_src": nan, "error": "it broke"},
    ],
)
def test_an_error_cannot_be_improved_by_finding_less_or_by_failing(worse):
    runs = study({("key4", "a"): [worse] * 5, ("key4", "b"): SMALL})
    comparison = Comparison(runs, "a_src")
    assert comparison.tests["better_holm"].tolist() == ["b"]
    assert comparison.mean_ranks.to_dict() == {"a": 2, "b": 1}
    assert comparison.summary().iloc[0, 0].endswith("†")


def test_optima_beyond_m_neither_add_to_the_error_nor_win():
    six = [{"detected": 6, "a_src": 6 * error} for error in SMALL]
    assert pair(six, [4 * error for error in SMALL], "a_src")["a12"] == 0.5


def test_an_absent_value_is_left_out_and_is_not_zero():
    failed = {"found": nan, "error": "it broke"}
    cells = {("key4", "a"): [1, 1], ("key4", "b"): [0.5, failed], ("key4", "old"): [nan, failed]}
    cells |= {("key8", name): [1, nan] for name in ("a", "b", "old")}
    comparison = Comparison(study(cells, "found"), "found")
    assert comparison.summary().iloc[0].tolist() == ["1.000 (0.000)", "0.250 (0.354) ≈", "n/a"]
    assert comparison.mean_ranks.tolist() == [2, 2, 2] and isnan(comparison.friedman_p)
    assert "The means over problems leave out 1 problem" in " ".join(comparison.notes())
    with pytest.raises(InputError, match="no run has 'found'"):
        rank_sum_tests(read_study(SAVED), metric="found")


def test_few_runs_prove_nothing():
    assert pair([1] * 3, [0] * 3, "found")[["p", "better"]].tolist() == [pytest.approx(0.1), ""]
    one_seed = Comparison(study({("key4", "a"): [1], ("key4", "b"): [2]}), "a_src")
    assert one_seed.tests["p"].tolist() == [1] and "so few runs" in one_seed.notes()[-1]
    assert "nan" not in one_seed.to_latex()


samples = st.lists(st.integers(0, 4), min_size=2, max_size=5).map(np.array)


@settings(max_examples=30)
@given(samples, samples)
def test_p_is_the_permutation_tests_and_a12_counts_the_pairs(a, b):
    p, a12 = rank_sum(a, b)
    assert p == pytest.approx(mannwhitneyu(a, b, method=PermutationMethod()).pvalue)
    assert a12 == pytest.approx(np.mean([(x > y) + (x == y) / 2 for x in a for y in b]))
    assert rank_sum(b, a) == pytest.approx((p, 1 - a12))


def test_holms_correction_of_a_worked_example():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@given(st.lists(st.floats(0, 0.2), max_size=8))
def test_holm_rejects_what_the_step_down_procedure_does(p):
    ordered = sorted(p)
    first_kept = next((x for n, x in enumerate(ordered) if x * (len(p) - n) > 0.05), 1)
    assert (holm(np.array(p)) <= 0.05).tolist() == [x < first_kept for x in p]


def test_the_correction_is_for_the_tests_that_are_returned():
    cells = {(f"p{n}", name): SMALL for n in range(4) for name in "bc"}
    runs = study(cells | {(f"p{n}", "a"): LARGE for n in range(4)})
    against_b = rank_sum_tests(runs, metric="a_src", control="b").iloc[0]
    assert against_b[["first", "second", "better", "better_holm"]].tolist() == ["a", "b", "b", ""]
    assert against_b["p_holm"] == pytest.approx(8 * 2 / 252)
    assert rank_sum_tests(runs, metric="a_src")["p_holm"].min() == pytest.approx(12 * 2 / 252)


def test_friedmans_test_agrees_with_its_formula():
    errors = [[1, 2, 3], [1, 2, 3], [10, 30, 20], [1, 5, 9], [2, 1, 3]]
    cells = {
        (f"p{n}", name): [row["abc".index(name)]] for n, row in enumerate(errors) for name in "abc"
    }
    comparison = Comparison(study(cells | {("partial", "c"): [0.1]}), "a_src")
    assert comparison.mean_ranks.tolist() == pytest.approx([1.2, 2, 2.8])
    chi_square = 12 * 5 / (3 * 4) * (0.8**2 + 0 + 0.8**2)
    assert comparison.friedman_p == pytest.approx(exp(-chi_square / 2))  # two degrees of freedom
    assert critical_difference(problems=14, algorithms=4) == pytest.approx(
        2.569 * (20 / 84) ** 0.5, 1e-3
    )


def test_friedmans_test_with_two_algorithms_or_only_ties():
    assert friedman(np.array([[1, 2]] * 6 + [[1.5, 1.5]])) == pytest.approx(2 / 2**6)
    assert friedman(np.full((4, 3), 2)) == 1


def test_equal_means_tie_whatever_the_order_of_their_runs():
    runs = study({("key4", "a"): [0.1, 0.2], ("key4", "b"): [0.3, 0.0]}, "found")
    assert Comparison(runs).mean_ranks.tolist() == [1.5, 1.5]


@given(st.text())
def test_escaped_text_is_ascii_with_no_sign_that_latex_acts_on(text):
    written = escaped(text)
    assert written.isascii() and written.isprintable()
    for sign in "%&#$_{}":
        written = written.replace(f"\\{sign}", "")
    assert not set("%&#$_") & set(written) and written.count("{") == written.count("}")


def awkward_study():
    return study({(p, a): np.add(SMALL, len(a)) for p in AWKWARD for a in AWKWARD}).assign(
        command="a\nb \x7f", definition="é\r\\"
    )


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex, with booktabs")
@pytest.mark.filterwarnings("error")
def test_the_document_compiles_whatever_the_names_hold(tmp_path):
    characters = "".join(map(chr, [*range(1, 0x180), *range(0x391, 0x3CA), *range(0x2010, 0x2030)]))
    names = [characters[start : start + 14] for start in range(0, len(characters), 14)]
    more = study({(name, AWKWARD[0]): [0.0, 1e-7] for name in names}).assign(definition=nan)
    document, *_ = Comparison(pd.concat([awkward_study(), more]), "a_src").save(tmp_path)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", document.name]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    assert b"Overfull" not in log and b"too large" not in log


@pytest.mark.slow
def test_the_command_writes_what_the_library_gives_and_can_be_repeated(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    runs = study({(p, a): v for p in ("key4", "key8") for a, v in (("a", SMALL), ("b", LARGE))})
    for name, own in runs.groupby("algorithm"):
        (tmp_path / f"{name}.csv").write_text(to_csv(own))
    main(["compare", "a.csv", "b.csv", "--metric=a_src"])
    assert "0/2/0" in capsys.readouterr().out
    main(["compare", "a.csv", "b.csv", "--metric=a_src", "--control=b", "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["mean_ranks"] == {"b": 2, "a": 1} and len(report["files"]) == 5
    written = {path.name: path.read_bytes() for path in (tmp_path / "comparison").iterdir()}
    assert written == Comparison(runs, "a_src", control="b").files()
    assert written["a-src-ranks.pdf"].startswith(b"%PDF")


def test_a_file_of_the_users_is_not_replaced_and_nothing_is_written(tmp_path):
    (tmp_path / "success-tests.tex").write_text("mine")
    with pytest.raises(InputError, match="it exists and is not a file of kbbbc compare"):
        Comparison(read_study(SAVED), "success").save(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda runs: "runs.csv", {}, "must be a table"),
        (lambda runs: runs[:0], {}, "no run has"),
        (lambda runs: runs[:2], {}, "needs two algorithms"),
        (lambda runs: pd.concat([runs, runs]), {}, "is there twice"),
        (lambda runs: runs.assign(m=[1, 2, 3, 4]), {}, "differ in their m"),
        (lambda runs: runs.assign(definition=list("abcd")), {}, "differ in their definition"),
        (pd.DataFrame.copy, {"metric": "a_scr"}, "did you mean 'a_src'"),
        (pd.DataFrame.copy, {"control": "de"}, "unknown control"),
        (pd.DataFrame.copy, {"accuracy": 0.5}, "accuracy must be one of"),
    ],
)
def test_bad_input_is_named(change, options, cause):
    with pytest.raises(InputError, match=cause):
        Comparison(change(read_study(SAVED)), **options)
