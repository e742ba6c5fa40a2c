"""What is said of a loss, read back and checked against the points, their values and labels.

The checks work everything out anew, in NumPy. They share no code with `analysis/`.
"""

import re
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from kbbbc_core import iterate
from kbbbc_core.analysis import Cause, find_losses
from kbbbc_core.analysis.diagnosis import diagnose
from kbbbc_core.analysis.losses import Kind
from kbbbc_core.analysis.reclustering import Reclustering
from kbbbc_core.player.generations.inside import inside_data
from kbbbc_core.player.panels import RunPanel
from kbbbc_core.plots import failure_panels
from kbbbc_core.plots.losses import describe_loss
from pages.sections.failure.words import cause_heading, start_words
from tests.plots.test_recording import recorded

pytestmark = pytest.mark.slow
VARIANTS = [
    {},
    {"clustering": "pam"},
    {"clustering": "kmedoids"},
    {"restarts": 3},
    {"crunch": "weighted"},
    {"elitist": False},
    {"elitist": False, "crunch": "weighted"},
    {"elites": 3},
]
# A problem, k, generations, and how many seeds each variant gets.
RUNS = [
    ("key4", 4, 30, 40),
    ("key4", 2, 8, 4),
    ("key4", 5, 2, 4),
    ("himmelblau", 4, 20, 30),
    ("himmelblau", 3, 1, 2),
    ("cec2", 5, 20, 5),
    ("key24", 24, 50, 1),
    ("egg-crate", 9, 15, 3),
    ("muller-brown", 3, 15, 5),
    ("vincent", 20, 25, 1),
    ("key-4d", 16, 12, 1),
    ("d8", 12, 12, 1),
]
AT = r"(rank \d+|\([^)]*\)|-?[\d.]+(?:e-?\d+)?)"
CRUNCH = (
    rf" The crunch picks one best point per cluster, here nearer {AT}, so the optimum at {AT} is"
)


def optimum_named(problem, words):
    if words.startswith("rank"):
        return int(words[5:]) - 1
    x = np.array(words.strip("()").split(","), float)
    return np.linalg.norm(problem.optima.x - x, axis=1).argmin()


def placed(problem, points):
    """Each point's nearest optimum; and the same, or -1 if it is not in that one's valley."""
    x, radii = problem.optima.x, problem.optima.radius
    distances = np.linalg.norm(points[:, None] - x, axis=2)
    crowd = distances.argmin(axis=1)
    return crowd, np.where(distances.min(axis=1) <= radii[crowd], crowd, -1)


def facts(problem, generation):
    labels, costs = generation.labels, generation.values * (-1 if problem.maximize else 1)
    crowd, valley = placed(problem, generation.points)

    def best(among):
        return np.where(among, costs, np.inf).argmin()

    winners = np.array([best(labels == cluster) for cluster in range(labels.max() + 1)])
    return SimpleNamespace(labels=labels, crowd=crowd, valley=valley, best=best, winners=winners)


def check(problem, settings, generation, lost, text):
    seen = facts(problem, generation)
    labels, crowd, valley, winners = seen.labels, seen.crowd, seen.valley, seen.winners

    def named(pattern):
        match = re.match(pattern, text)
        return match and [optimum_named(problem, words) for words in match.groups()]

    parent_crowds, parent_valleys = placed(problem, generation.parents)
    end = rf", so the optimum at {AT} is lost"
    if said := named("The crunch before this bang pulled the centre out of the valley" + end):
        assert said == [lost] and settings.crunch == "weighted" and lost not in parent_valleys
        return
    if said := named("The bang throws every point out of the valley, and no elite stays" + end):
        assert said == [lost] and not settings.elitist
        assert lost in parent_valleys and lost not in valley
        return
    assert lost in valley
    cluster = labels[seen.best(valley == lost)]
    inside, winner = labels == cluster, winners[cluster]
    if said := named(
        "The crunch picks a point of the same crowd that lies outside the valley" + end
    ):
        assert said == [lost] and crowd[winner] == lost and valley[winner] == -1
        return

    other, centres = crowd[winner], Counter(crowd[winners])
    assert other != lost and named(".*" + CRUNCH) == [other, lost]
    if said := named(
        f"There are fewer clusters than optima, and none is spare: .* {AT} and {AT}. "
    ):
        assert said == [other, lost]
        assert len(centres) == len(winners) < len(problem.optima.x)
        return
    assert len(centres) < len(winners) or len(winners) >= len(problem.optima.x)  # one was spare
    if said := named(f"One cluster merges the crowds at {AT} and {AT}, while the crowd at {AT} is"):
        assert said[:2] == [other, lost] and said[2] not in said[:2] and centres[said[2]] > 1
        assert min(inside[crowd == each].mean() for each in (other, lost)) >= 0.75
    elif said := named(f"The crowd at {AT} is split, and one part shares a .* points at {AT}. "):
        assert set(said) == {other, lost} and 0 < inside[crowd == said[0]].mean() < 1
    else:
        said = named(f"The bang is so wide that the crowds at {AT} and {AT} run together, ")
        assert said == [other, lost] and all(inside[seen.best(crowd == each)] for each in said)
        starts = generation.family_starts
        throws = {
            (home, landing)
            for home, start, stop in zip(parent_crowds, starts, starts[1:], strict=False)
            for landing in crowd[start:stop]
        }
        assert throws & {(other, lost), (lost, other)}


def test_every_sentence_is_true_of_its_generation_and_every_kind_occurs():
    kinds = Counter()
    for name, k, generations, seeds in RUNS:
        for options, seed in ((options, seed) for options in VARIANTS for seed in range(seeds)):
            run = iterate(name, k=k, seed=seed, generations=generations, **options)
            problem, steps = run.problem, list(run)
            everyone = np.arange(len(problem.optima.x))
            held = np.array(
                [np.isin(everyone, (s := facts(problem, g)).valley[s.winners]) for g in steps]
            )
            losses = find_losses(run, held)
            assert sorted(loss.optimum for loss in losses) == everyone[~held[-1]].tolist()
            for loss in losses:
                text, had = describe_loss(problem, loss), np.flatnonzero(held[:, loss.optimum])
                kinds[loss.kind] += 1
                assert ("not reached" in text) == (len(had) == 0) != ("lost for good" in text)
                if len(had):
                    assert loss.generation == had[-1] + 2
                    check(problem, run.settings, steps[had[-1] + 1], loss.optimum, text)
    assert set(kinds) == set(Kind) - {Kind.NOISE}  # which takes an own clustering
    assert kinds.total() - kinds[Kind.NOT_REACHED] > 500


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_the_timeline_the_inside_and_the_plots_tell_one_story(options):
    drawn = set()
    for seed in range(12):
        recording = recorded("himmelblau", k=4, seed=seed, generations=16, **options)
        losses = find_losses(recording.run, recording.held)
        for mark in RunPanel(recording, 16, losses=losses).status(0)["losses"]:
            story = inside_data(recording, mark["generation"], 0)
            told = mark["text"].split(" for good")[0]
            assert story["isWrong"] and f"\n{told}." in story["moments"][-1]["caption"]
        for loss in losses:
            if loss.kind not in drawn and loss.generation != 16:
                drawn.add(loss.kind)
                assert len(failure_panels(recording, loss, 16)) == 3
    assert drawn


@pytest.mark.parametrize("options", VARIANTS[:4], ids=str)
def test_the_start_points_are_counted_as_the_player_shows_them(options):
    numbers, checked = {"no": 0, "none": 0, "one": 1, "two": 2, "three": 3, "four": 4}, 0
    for seed in range(25):
        recording = recorded("key4", k=4, seed=seed, generations=25, **options)
        run, problem = recording.run, recording.run.problem
        for loss in find_losses(run, recording.held):
            if loss.cause is not Cause.FAILURE:
                continue
            generation, checked = run.replay(loss.generation), checked + 1
            found = diagnose(Reclustering(problem, run.settings, generation), loss, 0)
            text = start_words(problem, run.settings, found)
            moments = inside_data(recording, loss.generation, 0)["moments"]
            first = next(moment for moment in moments if "labels" in moment)
            starts = Counter(placed(problem, first["means"])[0])
            said = re.findall(rf"(\w+)(?: start points? in the crowd)? at {AT}\b", text)
            assert len(said) >= 2
            assert all(starts[optimum_named(problem, at)] == numbers[n] for n, at in said)
            if "no start point" in cause_heading(found):
                assert 0 in (starts[loss.optimum], starts[loss.merged_with])
            at_first = SimpleNamespace(
                points=generation.points, values=generation.values, labels=first["labels"]
            )
            seen = facts(problem, at_first)
            assert ("from the start" in text) == (loss.optimum not in seen.valley[seen.winners])
    assert checked
