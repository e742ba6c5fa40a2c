"""Schedules in the tuner, in sweeps and in sessions."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

from kbbbc_core import InputError, Settings, get_problem, optimize, tune
from kbbbc_core.cli.tune import tune as command
from kbbbc_core.studies import Sweep, TuningSession, run_trial, runs_table
from kbbbc_core.tuning.candidates import LENGTHS, Candidate

KEY4 = get_problem("key4")
SMALL = Settings(4, 8, 32, seed=0, generations=10)


@pytest.mark.parametrize("schedule", ["0.8^i", "(1 - i/g)^3", "1 - i/20", lambda i, g: 0.01 / g])
def test_each_length_has_the_score_of_a_run_of_that_length(schedule):
    candidate = Candidate(replace(SMALL, schedule=schedule))
    list(candidate.run(KEY4, 5, 32 * 40, 2e-3))
    (shares,) = candidate.runs
    assert LENGTHS[len(shares) - 1] >= 15
    for step, share in enumerate(shares):
        settings = replace(candidate.at(step), seed=5)
        assert settings.generations == LENGTHS[step]
        assert share == optimize(KEY4, **vars(settings)).located(2e-3) / 4


def test_a_geometric_choice_is_in_the_result_the_recipe_and_the_session(tmp_path):
    file = tmp_path / "session.json"
    words = ["key4", "--geometric", "--tolerance=1e-5", "--target=0.7", "--bang=normal"]
    output = CliRunner().invoke(command, [*words, "--save", str(file)]).output
    session = TuningSession.from_json(file.read_text())
    schedule = session.tuning.arguments["schedule"]
    assert schedule.endswith("^i") and session.tuning.geometric
    assert f"schedule {schedule}" in session.tuning.message and schedule in output.splitlines()[-1]
    assert (session.link["geometric"], session.link["bang"]) == ("true", "normal")
    assert "schedule" in session.tuning.to_frame()
    assert "1/i" in {each.settings.schedule for each in session.tuning.dropped}


def test_the_tuner_keeps_a_given_schedule_or_chooses_one():
    tuning = tune("key4", schedule="1/i^2", budget=3_000)
    assert {each.settings.schedule for each in tuning.dropped} == {"1/i^2"}
    with pytest.raises(InputError, match="only one of the two"):
        tune("key4", schedule="1/i^2", geometric=True)


def test_a_sweep_takes_formulas_and_functions():
    def halving(i, g):
        return 0.5**i

    sweep = Sweep(KEY4, SMALL, {"schedule": ["0.5^i", halving], "bang": ["cauchy"]}, seeds=1)
    outcomes = {settings: run_trial(KEY4, settings) for settings in sweep.trials()}
    typed, own = sweep.cells(outcomes)
    assert typed.a_src.value == own.a_src.value
    assert own.label == "schedule = halving, bang = cauchy"
    assert "halving" in runs_table(KEY4, outcomes)["schedule"][1]
    with pytest.raises(InputError, match="Python object"):
        TuningSession({}, outcomes).to_json()


def test_a_session_has_the_lowest_version_that_holds_it_and_a_bounded_cost():
    outcome = replace(run_trial(KEY4, SMALL), seconds=1.0)
    for changes, version in (({}, 2), ({"bang": "normal"}, 3), ({"schedule": "0.9^i"}, 3)):
        session = TuningSession({}, {replace(SMALL, **changes): outcome})
        content = json.loads(session.to_json())
        assert (
            content["version"] == version and TuningSession.from_json(session.to_json()) == session
        )
    content["runs"][0]["settings"]["generations"] = 10**9
    with pytest.raises(InputError, match="too many different schedules"):
        TuningSession.from_json(json.dumps(content))
