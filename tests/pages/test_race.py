import pytest

from benchmarks.visitor import without_terms
from tests.apps import button, finish_tasks, open_app, settled, words

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def waits_for_a_click(monkeypatch):
    monkeypatch.setattr("pages.server.limits.UNASKED_RACE_SECONDS", 0)


def open_settings(app, place):
    app.session_state[f"settings_{place}"] = True
    return settled(app)


def verdicts(app):
    """Of the race on show, and of the many seeds."""
    return [without_terms(box[0].value) for box in (app.info, app.success)]


def test_a_link_gives_its_race_and_many_seeds_give_a_verdict():
    link = {"racers": "elitist,de", "budget": 2000, "de.population": 30}
    app = open_app("race", problem="key4", **link)
    assert open_settings(app, 1).number_input(key="de.population").value == 30
    assert "Storn and Price" in words(app) and "Thomsen" not in words(app)
    finish_tasks(button(app, "Run them").click().run(), "standings")
    this_race, many = verdicts(app)
    assert this_race.endswith("BBBC wins with 4 of 4 optima found, against 1 for Plain DE.")
    assert many.startswith("Over 20 seeds") and "BBBC wins" in many


def test_a_racer_that_cannot_pay_for_one_generation_gets_a_note_and_no_verdict():
    app = open_app("race", problem="rastrigin", racers="elitist,ring-pso", budget=5000)
    finish_tasks(button(app, "Run them").click().run(), "standings")
    (note,) = (without_terms(warning.value) for warning in app.warning)
    assert "BBBC is left out" in note and "n = 9,680" in note
    for verdict in verdicts(app):
        assert "Ring swarm" in verdict and "wins" not in verdict and "BBBC" not in verdict
    app = open_app("race", problem="rastrigin", racers="elitist,kbbbc", budget=5000)
    assert len(app.warning) == 2 and not app.info and not app.success


def test_choosing_a_racer_with_no_settings_twice_swaps_places():
    app = open_app("race", racers="elitist,de,find-optima", budget=2000)
    settled(app.selectbox(key="racer_0").set_value("find-optima").run())
    chosen = [app.selectbox(key=f"racer_{place}").value for place in range(4)]
    assert chosen == ["find-optima", "de", "elitist", "nobody"]


def test_a_bad_value_in_a_link_is_named_and_left_out():
    app = open_app("race", racers="elitist,elitist", budget=2000, **{"de.weight": "9"})
    assert "racers was left out" in words(app) and "weight must be a number from" in words(app)


def test_a_run_that_is_too_long_for_explore_does_not_stop_a_race():
    link = {"problem": "rastrigin", "n": 100_000, "generations": 10_000}
    assert "cannot run" in words(open_app("explore", **link))
    app = open_app("race", racers="de,ring-pso", budget=2000, **link)
    assert not app.error and "This race" in words(app)


def test_a_race_that_is_too_large_or_cannot_be_scored_says_so():
    assert "must be at most 300,000" in words(open_app("race", problem="d4", budget=400_000))
    assert "this problem's are unknown" in words(open_app("race", problem="min 0*x on 0:1"))


def test_a_typed_parameter_is_marked_and_has_a_way_back():
    app = open_settings(open_app("race", racers="sharing-ga,de", budget=2000), 0)
    usual = app.number_input(key="sharing-ga.radius").value
    app.number_input(key="sharing-ga.radius").set_value(0.33).run()
    app.selectbox(key="problem").set_value("key8").run()
    radius = app.number_input(key="sharing-ga.radius")
    assert radius.value == 0.33 and radius.label.endswith("typed") and "was typed" in words(app)
    button(app, "Use the usual value").click().run()
    assert app.number_input(key="sharing-ga.radius").value not in (0.33, usual)
