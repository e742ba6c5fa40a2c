"""Each example's "Watch" line, checked on its run. A line that changes needs a new check."""

from dataclasses import replace
from functools import cache, partial
from types import SimpleNamespace

import numpy as np
import pytest

from kbbbc_core import Result, Run
from kbbbc_core.analysis import Cause, find_losses
from kbbbc_core.analysis.diagnosis import diagnose
from kbbbc_core.analysis.reclustering import Reclustering
from kbbbc_core.analysis.scorecard import Scorecard, Scores
from kbbbc_core.player.generations.sketches import reaction_path
from kbbbc_core.plots import Recording
from kbbbc_core.plots.comparisons.piles import deceiving_piles
from kbbbc_core.problems.builtin import arm, real
from pages.state.places import race_entries
from pages.state.presets import EXPLORE, FAILURES, QUANTIFY, RACES, TUNE, three_ks

pytestmark = pytest.mark.slow

PRESETS = {p.watch: p for group in (EXPLORE, FAILURES, QUANTIFY, TUNE) for p in group.values()}
CHECKS = {}


def checks(watch):
    return lambda check: CHECKS.setdefault(watch, check)


@cache
def ran(choices):
    recording = Recording(Run(*choices.resolve()))
    list(recording)
    result, losses = Result.of(recording.run), find_losses(recording.run, recording.held)
    return SimpleNamespace(
        choices=choices,
        problem=result.problem,
        result=result,
        held=recording.held.sum(axis=1),
        located=recording.located,
        losses=losses,
        failures=[loss for loss in losses if loss.cause is Cause.FAILURE],
        scores=np.append([np.nan, np.nan], result.quantification.scores),  # by number of groups
    )


def crowds(run, generation):
    """How many optima have points, and the share of the points that are within their radii."""
    optima = run.problem.optima
    nearest, distances = optima.nearest(run.result.replay(generation).points)
    return len(set(nearest)), np.mean(distances <= optima.radius[nearest])


@pytest.mark.parametrize("watch", PRESETS)
def test_the_watch_line_is_true_of_its_run(watch):
    CHECKS[watch](ran(PRESETS[watch].choices))


@pytest.mark.parametrize("watch", PRESETS)
def test_an_example_has_no_more_optima_than_its_problem_is_said_to_have(watch):
    """Or the page would score it out of a number that the sidebar does not show."""
    problem, _ = PRESETS[watch].choices.resolve()
    assert len(problem.optima) == problem.m


def test_explores_examples_keep_every_optimum_unless_their_names_say_otherwise():
    results = {name: ran(preset.choices).result.accuracy for name, preset in EXPLORE.items()}
    rough = results.pop("Bad: no elitism")
    assert rough.held.all()
    assert rough.a_src > 5 * results["Good: four valleys"].a_src
    for name, accuracy in results.items():
        assert accuracy.held.all() == name.startswith(("Good", "Shape", "Real")), name


@pytest.mark.parametrize("preset", RACES.values(), ids=RACES)
def test_the_watch_line_is_true_of_its_race(preset):
    CHECKS[preset.watch](partial(raced, preset))


def raced(preset, **changes):
    """The problem, and each algorithm's course."""
    choices = preset.choices.changed(**{name: float(text) for name, text in changes.items()})
    problem, settings = choices.resolve()
    entries = zip(choices.racers, race_entries(choices, problem, settings), strict=True)
    return problem, {racer: entry.run(problem) for racer, entry in entries}


def valleys_kept(problem, course):
    nearest, distances = problem.optima.nearest(course.snapshots[-1].kept)
    return len(set(nearest[distances <= problem.optima.radius[nearest]]))


@checks(
    "Plain DE drains into one valley. Crowding DE stays in all four, but closes in slowly, so "
    "its count lags."
)
def _(race):
    problem, courses = race()
    assert [valleys_kept(problem, courses[name]) for name in ("de", "crowding-de")] == [1, 4]
    assert courses["crowding-de"].located[-1] < 4 == courses["elitist"].located[-1]


@checks("The dips differ in depth. k-BBBC finds all 24, and the swarm ends in only a few.")
def _(race):
    problem, courses = race()
    found = {name: course.located[-1] for name, course in courses.items()}
    assert found.pop("elitist") == 24 > max(found.values())
    assert valleys_kept(problem, courses["ring-pso"]) <= 5


@checks("Local searches find all four before k-BBBC has made five generations.")
def _(race):
    courses = race()[1]
    fifth = [each.spent for each in courses["elitist"].snapshots].index(5 * 320)
    assert (
        courses["multistart"].located[fifth - 1] == courses["find-optima"].located[fifth - 1] == 4
    )
    assert courses["elitist"].located[-1] < 4


@checks("The budget pays for only ten generations of k-BBBC. Crowding DE finds far more.")
def _(race):
    ours, theirs = race()[1].values()
    assert ours.snapshots[-1].spent == 10 * ours.entry.settings.n
    assert theirs.located[-1] > 3 * ours.located[-1]


@checks(
    "Its radius spans all five peaks, so sharing ends on only some. Set the radius to 0.1, "
    "with the button beside its name, and it finds all five."
)
def _(race):
    problem, wide = race()
    narrow = race(**{"sharing-ga.radius": "0.1"})[1]
    assert wide["sharing-ga"].located[-1] <= valleys_kept(problem, wide["sharing-ga"]) < 5
    assert narrow["sharing-ga"].located[-1] == 5


@checks(
    "The tolerance is tight. Eq. 3 narrows the bang so slowly that it finds only some of the "
    "four, while 0.9^i closes in on them all."
)
def _(race):
    papers, geometric = race()[1].values()
    assert (papers.entry.settings.schedule, geometric.entry.settings.schedule) == ("1/i", "0.9^i")
    assert 0 < papers.located[-1] < 4 == geometric.located[-1]


@checks("Without elites each generation forgets its best points, so the count often falls back.")
def _(race):
    with_elites, without = ((np.diff(course.located) < 0).sum() for course in race()[1].values())
    assert without >= 10 and with_elites == 0


@checks("Three valleys, each with a crowd. Click to add one, or drag one.")
def _(run):
    assert crowds(run, 1000) == (3, 1)


@checks("Two poses are left, elbow up and elbow down. The better one hits the obstacle.")
def _(run):
    assert sorted(np.sign(run.result.x[:, 1])) == [-1, 1]
    assert arm.hits_obstacle(run.result.x).tolist() == [True, False]


@checks("Three states are found, and the shallow one lies between the others.")
def _(run):
    distances = np.linalg.norm(run.result.x[:, None] - reaction_path(), axis=2)
    first, last, middle = distances.argmin(axis=1)
    assert (
        run.result.located() == 3 and first < middle < last and distances.min(axis=1).max() < 0.05
    )


@checks("Nine optima are found. Three of them are waves that pass close to all four samples.")
def _(run):
    misses = abs(real.waves(run.result.x, real.SAMPLE_DAYS) - real.SAMPLE_VALUES).max(axis=1)
    assert (misses < 0.25).sum() == 3 and run.result.located() == 9


@checks("Scattered points gather into four crowds, one in each valley.")
def _(run):
    assert crowds(run, 1)[1] < 0.25 and crowds(run, 100) == (4, 1)


@checks("Step through bang, evaluate, cluster and crunch. Eight clusters share four valleys.")
def _(run):
    assert len(run.result.centres) == 8 and crowds(run, 1000) == (4, 1)


@checks(
    "Every valley has a centre from the first generation. The number found climbs to 121 as "
    "the bang narrows."
)
def _(run):
    assert run.held[0] == run.held[-1] == 121
    assert run.located[0] < run.located[9] < run.located[29] < run.located[-1] == 121


@checks("Switch to parallel coordinates: 48 paths emerge from the noise.")
def _(run):
    assert crowds(run, 1)[1] < 0.1 and crowds(run, 1000) == (48, 1)


@checks(
    "With k = m, a cluster that spans two valleys leaves a centre in only one. "
    "Eight optima are lost, and 16 are found."
)
def _(run):
    assert run.failures and Scorecard(run.result).scores == Scores(16, 0, 0, 8)
    assert all(loss.generation for loss in run.losses)


@checks("With one new point a centre, the narrow valleys at the lower left are not reached.")
def _(run):
    missed = run.problem.optima.x[[loss.optimum for loss in run.losses]]
    assert run.result.settings.n == run.result.settings.k
    assert not any(loss.generation for loss in run.losses)
    assert (missed.min(axis=1) < 1).all() and (missed.max(axis=1) < 2.5).sum() >= 5


@checks(
    "All four are found, but each generation forgets its best: the error in x ends over ten "
    "times as high."
)
def _(run):
    with_elites = ran(run.choices.changed(elitist=True)).result.accuracy
    assert run.result.located() == 4 and run.result.accuracy.a_src > 10 * with_elites.a_src


@checks("With k = 1 all points crunch to one centre, so only 1 of the 4 optima is found.")
def _(run):
    assert len(run.result.centres) == 1 and Scorecard(run.result).scores == Scores(1, 0, 0, 3)


@checks("With no cluster to spare, one slip of k-means loses an optimum.")
def _(run):
    assert len(run.failures) == len(run.losses) == 1


@checks("Most losses come early, while the crowds still touch.")
def _(run):
    # A bang reaches 1 / i to each side, and the dips are 1 / 24 apart.
    assert np.mean([2 / loss.generation >= 1 / 24 for loss in run.losses]) > 0.5


@checks("The same slip, seen from above: one of four is lost.")
def _(run):
    assert (
        run.problem.d == 2 and run.failures and Scorecard(run.result).scores == Scores(3, 0, 0, 1)
    )


@checks("Here the clustering that joins two crowds is the tighter one, so most fresh tries do it.")
def _(run):
    loss, result = run.failures[0], run.result
    again = Reclustering(run.problem, result.settings, result.replay(loss.generation))
    found = diagnose(again, loss, attempts=200)
    assert found.is_merging_cheaper and found.wrong > 100


@checks("With k = 2·m·d, a slip uses up only a spare cluster.")
def _(run):
    centres = (run.result.run.survivors(i).centres for i in range(20, 1001))
    fewest = min(np.bincount(run.problem.optima.nearest(c)[0], minlength=4).min() for c in centres)
    assert fewest == 1 and not run.losses


@checks("Only 16 optima are found, and the curve is level from 16 groups on.")
def _(run):
    count = run.result.located()
    assert count == 16 and run.scores[count - 1] < 0.95 and run.scores[count:].min() > 0.99


@checks("All 24 are found, and the curve peaks only at its end.")
def _(run):
    assert run.result.quantified == run.result.located() == np.nanargmax(run.scores) == 24
    assert np.nanmax(run.scores[:24]) < 0.95


@checks("A shorter run leaves loose groups. The curve peaks at the 16 found, dips, and recovers.")
def _(run):
    assert run.result.located() == run.result.quantified == np.nanargmax(run.scores[:24]) == 16
    assert run.scores[17:19].min() + 0.05 < run.scores[19:].min()


@checks("All 36 are counted. Raise the threshold to 0.5, and close optima pass for one.")
def _(run):
    assert run.result.quantified == run.held[-1] == 36
    assert replace(run.result.quantification, threshold=0.5).count < 30


@checks("With k = m, a third of them are lost.")
def _(run):
    first = ran(next(iter(three_ks(run.choices).values())))
    assert Scorecard(first.result).scores == Scores(16, 0, 0, 8)


@checks("With k = 240 the centres find all 24, but they pile up, and the run returns only 23.")
def _(run):
    piles = deceiving_piles(run.result)
    assert Scorecard(run.result).scores == Scores(23, 0, 1, 0) and len(piles.dropped) == 1
    assert piles.centres[piles.chosen.argmax()] > 2 * 240 / 24
    assert run.choices in three_ks(run.choices).values()


@checks("In two variables the paper advises k = 4·m.")
def _(run):
    assert run.problem.d == 2 and run.result.settings.k == 4 * run.result.settings.m
