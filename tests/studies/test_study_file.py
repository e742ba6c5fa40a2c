import pandas as pd
import pytest

from kbbbc_core import InputError, optimize
from kbbbc_core.analysis.accuracy import is_found
from kbbbc_core.files import to_csv
from kbbbc_core.studies import read_study, run_study, summarise
from tests.studies.test_study import SAVED


def test_found_is_the_share_within_the_tolerance_and_stricter_than_detected():
    runs = run_study("himmelblau", "elitist", 3, generations=40, jobs=1)
    results = [optimize("himmelblau", seed=seed, generations=40) for seed in runs["seed"]]
    assert runs["found"].tolist() == [is_found(r.problem, r.x).mean() for r in results]
    assert 0 < runs["found"].mean() < 1 and (runs["detected"] == 4).all()


def test_found_is_absent_where_the_optima_are_unknown():
    runs = run_study("min x^2 on -1:1", "elitist", 1, generations=3, m=1, jobs=1)
    assert runs["found"].isna().all() and summarise(runs)["found"].isna().all()


@pytest.mark.parametrize("cut", [0, 30])
def test_a_released_file_has_no_found_and_its_new_runs_do(tmp_path, cut):
    out = tmp_path / "runs.csv"
    out.write_bytes(SAVED.read_bytes()[: -cut or None])
    before = read_study(out)
    run_study(["key4", "cec2"], ["elitist", "mcs"], 2, out, generations=50, jobs=1)
    after = read_study(out)
    pd.testing.assert_frame_equal(after.head(len(before)), before)
    assert after["found"].isna().tolist() == [True] * len(before) + [False] * (8 - len(before))


def test_algorithms_that_are_not_installed_are_read_and_follow_the_others():
    runs = read_study(SAVED).replace({"algorithm": {"elitist": "=mine"}})
    again = read_study(to_csv(runs).encode())
    assert summarise(again)["algorithm"].tolist() == ["mcs", "=mine"]
    with pytest.raises(InputError, match="line 2: found must be a share"):
        read_study(to_csv(runs.assign(found=4)).encode())
