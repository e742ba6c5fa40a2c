"""What the player, the figures and the losses say of a run with other operators."""

import json
import re

import numpy as np
import pytest
from sklearn.cluster import DBSCAN

from kbbbc_core import iterate
from kbbbc_core.analysis import Diagnosis, Kind, find_losses
from kbbbc_core.player.packets import pack
from kbbbc_core.player.panels import RunPanel
from kbbbc_core.player.requests import DetailKey
from kbbbc_core.player.scenes import Scene
from kbbbc_core.plots import Recording, describe_loss, failure_panels, lifeline_figure


def panel_of(problem="himmelblau", generations=6, seed=0, **changes):
    recording = Recording(iterate(problem, seed=seed, generations=generations, **changes))
    list(recording)
    return RunPanel(recording, generations, losses=find_losses(recording.run, recording.held))


def each_alone(points, k, rng):
    return np.arange(len(points))


def middle(points, values):
    return points.mean(axis=0)


def test_the_captions_count_what_dbscan_found_and_never_name_k_means():
    panel = panel_of(clustering=DBSCAN(eps=0.25), crunch=middle, k=2, n=320)
    opening = Scene([panel]).opening()
    outline, counts = opening["outline"], set()
    assert pack(opening) and outline["inside"] is None and "noise" in outline["toggles"]
    assert outline["code"]["cluster"] == "  DBSCAN(P)"
    assert outline["code"]["crunch"] == "  C ← middle(each cluster)"
    for step in range(1, 7):
        frame = panel.frame(step, exact=True)
        labels, captions = DBSCAN(eps=0.25).fit_predict(frame["points"]), frame["captions"]
        found, noise, centres = labels.max() + 1, (labels < 0).sum(), len(frame["centres"])
        assert captions["cluster"].startswith(f"DBSCAN finds {found or 'no'} cluster")
        assert f"leaves {noise if found else 'all'} as noise" in captions["cluster"]
        lone = re.search(r"(\d+) noise points? beat", captions["cluster"])
        assert found + int(lone[1] if lone else 0) == centres == len(frame["colours"])
        assert f"{(frame['labels'] < 0).sum()} noise points are dropped" in captions["crunch"]
        assert "that middle makes" in captions["crunch"] and "k-means" not in str(captions)
        counts.add(centres)
    assert len(counts) > 1 and min(counts) > 2


def test_a_trail_follows_the_parents_when_there_are_more_clusters_than_k():
    panel = panel_of("key4", clustering=each_alone, k=2, n=30, elites=2)
    assert "Only the best n = 30 clusters are kept" in panel.frame(2, True)["captions"]["cluster"]
    recording = panel.recording
    for step in range(2, 7):
        generation = recording.run.replay(step)
        for cluster, centre in enumerate(generation.centres):
            parent = generation.parents[recording.forebear(step, cluster)]
            assert abs(centre - parent) <= generation.reach
    assert panel.detail(DetailKey("trail", 6, 0))["end"] == 6


@pytest.mark.parametrize(
    ("changes", "line", "words"),
    [
        ({"schedule": "i/100"}, "reach ∝ i/100", "The schedule i/100 makes that 0.03 of the box."),
        ({"schedule": "0.5^i", "bang_strength": 2}, "0.5^i", "0.25 away.*2 × 0.125 of the box"),
        ({"schedule": lambda i, g: 1 - i / g}, r"schedule(i, g)", "up to 0.5 away"),
        ({"bang": "normal"}, "r ~ normal", "standard deviation of 1 ÷ 3 = 0.333"),
        ({"bang": "cauchy"}, "r ~ Cauchy", "median step of 1 ÷ 3"),
        ({"bang": lambda rng, shape: rng.laplace(size=shape)}, "r ~ draw", "draws of your func"),
    ],
)
def test_the_bang_is_told_and_drawn_as_it_is(changes, line, words):
    panel = panel_of("key4", **changes)
    outline = panel.setting()["outline"]
    assert line in "".join(outline["code"].values())
    assert re.search(words, panel.frame(3, True)["captions"]["bang"])
    assert set(panel.frame(6, True)["lines"]["bang"]) >= {"schedule", "draw"} & set(outline["code"])
    text = json.dumps(outline)
    assert text.count('"isDashed"') == text.count('"boxes"') * ("bang" in changes)


def test_an_optimum_whose_best_point_is_noise_is_said_to_be_lost_so():
    def one_side(points, k, rng):
        return np.where(points[:, 0] < 0.5, 0, -1)

    panels = (panel_of("key4", seed=s, clustering=one_side, n=12, k=1) for s in range(20))
    panel, loss = next((p, x) for p in panels for x in p.losses if x.kind is Kind.NOISE)
    recording, problem = panel.recording, panel.problem
    generation = recording.run.replay(loss.generation)
    distances = abs(generation.points - problem.optima.x[loss.optimum])[:, 0]
    valley = np.flatnonzero(distances <= problem.optima.radius[loss.optimum])
    assert generation.labels[valley[problem.cost(generation.values[valley]).argmin()]] == -1
    assert "left as noise" in describe_loss(problem, loss)
    assert Diagnosis.of(recording.run, loss) is None
    assert "Noise" in [t.name for t in failure_panels(recording, loss, 6)[loss.generation].data]
    assert Kind.NOISE in [t.name for t in lifeline_figure(problem, recording.held, [loss]).data]
