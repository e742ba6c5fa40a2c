"""Examples to start from, good and bad."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from kbbbc_core import Problem, Settings
from kbbbc_core.algorithm import derived_k
from kbbbc_core.problems import seconds_a_point
from kbbbc_core.rivals import Entry
from pages.server.own import algorithm_sources, named_problem, own_problems
from pages.server.problems import needs_reference
from pages.state.choices import Choices
from pages.state.parameters import PLACES, example_names
from pages.state.places import race_entries

_LENGTHS, _FIRST_RUN_SECONDS = (10, 30, 100, 300, 1000), 30  # for a function of one's own


@dataclass(frozen=True)
class Preset:
    choices: Choices
    watch: str


# What a visitor starts to shape, by the number of variables.
LANDSCAPES = {
    1: "valleys-180_70_60-500_100_80-800_50_40",
    2: "valleys-250_300_100_130-720_280_70_100-550_760_85_110",
}
EXPLORE = {
    "Good: four valleys": Preset(
        Choices("himmelblau"), "Scattered points gather into four crowds, one in each valley."
    ),
    "Good: one variable": Preset(
        Choices("key4"),
        "Step through bang, evaluate, cluster and crunch. Eight clusters share four valleys.",
    ),
    "Good: 121 optima": Preset(
        Choices("rastrigin"),
        "Every valley has a centre from the first generation. The number found climbs to 121 as "
        "the bang narrows.",
    ),
    "Good: four variables": Preset(
        Choices("key-4d"), "Switch to parallel coordinates: 48 paths emerge from the noise."
    ),
    "Bad: too few clusters": Preset(
        Choices("key24", k=24),
        "With k = m, a cluster that spans two valleys leaves a centre in only one. "
        "Eight optima are lost, and 16 are found.",
    ),
    "Bad: too few points": Preset(
        Choices("vincent", n=144),
        "With one new point a centre, the narrow valleys at the lower left are not reached.",
    ),
    "Bad: no elitism": Preset(
        Choices(elitist=False),
        "All four are found, but each generation forgets its best: the error in x ends over ten "
        "times as high.",
    ),
    "Original BBBC: one centre": Preset(
        Choices(m=1, k=1, n=100, elitist=False),
        "With k = 1 all points crunch to one centre, so only 1 of the 4 optima is found.",
    ),
    "Shape your own": Preset(
        Choices(LANDSCAPES[2]), "Three valleys, each with a crowd. Click to add one, or drag one."
    ),
    "Real: a robot arm": Preset(
        Choices("robot-arm"),
        "Two poses are left, elbow up and elbow down. The better one hits the obstacle.",
    ),
    "Real: a molecule": Preset(
        Choices("muller-brown"),
        "Three states are found, and the shallow one lies between the others.",
    ),
    "Real: a wave from four samples": Preset(
        Choices("sparse-wave"),
        "Nine optima are found. Three of them are waves that pass close to all four samples.",
    ),
}


FAILURES = {
    "Four optima, k = m": Preset(
        Choices("key4", k=4, seed=3),
        "With no cluster to spare, one slip of k-means loses an optimum.",
    ),
    "Many optima, k = m": Preset(
        Choices("key24", k=24), "Most losses come early, while the crowds still touch."
    ),
    "Two variables, k = m": Preset(
        Choices("himmelblau", k=4, seed=6), "The same slip, seen from above: one of four is lost."
    ),
    "Joining is tighter": Preset(
        Choices("cec2", k=5, seed=3, generations=300),
        "Here the clustering that joins two crowds is the tighter one, so most fresh tries do it.",
    ),
    "Spare clusters": Preset(
        Choices("key4"), "With k = 2·m·d, a slip uses up only a spare cluster."
    ),
}

QUANTIFY = {
    "Plateau": Preset(
        Choices("key24", k=24, seed=5),
        "Only 16 optima are found, and the curve is level from 16 groups on.",
    ),
    "Complete": Preset(Choices("key24"), "All 24 are found, and the curve peaks only at its end."),
    "Peak before a plateau": Preset(
        Choices("key24", k=24, seed=3, generations=300),
        "A shorter run leaves loose groups. The curve peaks at the 16 found, dips, and recovers.",
    ),
    "Uneven spacing": Preset(
        Choices("vincent"),
        "All 36 are counted. Raise the threshold to 0.5, and close optima pass for one.",
    ),
}

TUNE = {
    "24 optima in a row": Preset(Choices("key24"), "With k = m, a third of them are lost."),
    "Far too many clusters": Preset(
        Choices("key24", k=240, seed=3),
        "With k = 240 the centres find all 24, but they pile up, and the run returns only 23.",
    ),
    "Four valleys": Preset(Choices("himmelblau"), "In two variables the paper advises k = 4·m."),
}


RACES = {
    "Four valleys": Preset(
        Choices("himmelblau"),
        "Plain DE drains into one valley. Crowding DE stays in all four, but closes in slowly, so "
        "its count lags.",
    ),
    "k-BBBC wins: 24 dips": Preset(
        Choices("key24", racers=("elitist", "ring-pso", "sharing-ga", "mcs"), race_budget=10_000),
        "The dips differ in depth. k-BBBC finds all 24, and the swarm ends in only a few.",
    ),
    "k-BBBC loses: smooth valleys": Preset(
        Choices("himmelblau", racers=("elitist", "multistart", "find-optima"), race_budget=5_000),
        "Local searches find all four before k-BBBC has made five generations.",
    ),
    "k-BBBC loses: 121 optima": Preset(
        Choices("rastrigin", racers=("elitist", "crowding-de"), race_budget=100_000),
        "The budget pays for only ten generations of k-BBBC. Crowding DE finds far more.",
    ),
    "Sharing: too wide a radius": Preset(
        Choices(
            "cec2", racers=("sharing-ga", "crowding-de"), race_budget=10_000, within=1.0
        ).changed(**{"sharing-ga.radius": 1.0}),
        "Its radius spans all five peaks, so sharing ends on only some. Set the radius to 0.1, "
        "with the button beside its name, and it finds all five.",
    ),
    "Eq. 3 against 0.9^i": Preset(
        Choices(
            "himmelblau", racers=("elitist", "elitist-2"), race_budget=50_000, within=0.01
        ).changed(**{"elitist-2.schedule": "0.9^i"}),
        "The tolerance is tight. Eq. 3 narrows the bang so slowly that it finds only some of the "
        "four, while 0.9^i closes in on them all.",
    ),
    "With and without elites": Preset(
        Choices("himmelblau", racers=("elitist", "kbbbc"), race_budget=50_000),
        "Without elites each generation forgets its best points, so the count often falls back.",
    ),
}
_BY_PAGE = {"explore": EXPLORE, "kmeans-failure": FAILURES, "quantify": QUANTIFY}
_BY_PAGE |= {"tune": TUNE, "race": RACES}


def own_choices(name: str) -> Choices | None:
    """For a function that the host has loaded: m from a search, and a run that ends soon."""
    if (named := own_problems().get(name)) is None:
        return None
    choices = Choices(name, m_found=True)
    seconds = choices.n * seconds_a_point(named)
    fitting = [count for count in _LENGTHS if count * seconds <= _FIRST_RUN_SECONDS]
    return choices.changed(generations=max(fitting, default=_LENGTHS[0])).loosened()


def on_problem(choices: Choices, name: str) -> dict[str, Any]:
    """The changes that put another problem in use."""
    usual = own_choices(name) or Choices(name, m_found=needs_reference(name))
    changes = {"problem": name, "m_found": usual.m_found}
    # Each CEC'2013 problem has its own budget, and a slow function its own length.
    if usual.generations != choices.default("generations"):
        changes["generations"] = usual.typed.get("generations")
    return changes


def presets_of(page: str) -> dict[str, Preset]:
    """The server's own algorithms and functions come first."""
    presets = {}
    if page == "race" and (own := tuple(algorithm_sources())):
        run = opening(presets_of("") | RACES)  # the server's own function, if it has one
        presets["Your own algorithms"] = Preset(
            run.changed(racers=(*own, "elitist")[:PLACES]),
            "Edit your file and reload this page, to race the new code.",
        )
    for name, named in own_problems().items():
        choices = own_choices(name)
        assert choices
        presets[named.title if named.title not in presets else name] = Preset(
            choices, "Your own function. Tune looks for cheaper settings for it."
        )
    return presets | _BY_PAGE.get(page, {})


def opening(presets: dict[str, Preset]) -> Choices:
    """The first preset's choices, with which a page opens."""
    return next((preset.choices for preset in presets.values()), Choices())


def three_ks(choices: Choices) -> dict[str, Choices]:
    m, d = choices.m, named_problem(choices.problem).d
    rules = {"m": m, "2·m·d": derived_k(m, d), "5·m·d": 5 * m * d}
    runs = {f"k = {rule} = {k}": choices.changed(k=k, n=None) for rule, k in rules.items()}
    if choices.k > 5 * m * d:  # a larger k of the visitor's own replaces the largest rule
        runs.popitem()
        runs[f"k = {choices.k}"] = choices.changed(n=None)
    return runs


def opening_runs() -> Iterator[tuple[Problem, Settings]]:
    """The runs that the pages show first, for warming up the cache."""
    examples = [opening(presets) for presets in (EXPLORE, FAILURES, QUANTIFY)]
    return (choices.resolve() for choices in (*examples, *three_ks(opening(TUNE)).values()))


def opening_race() -> tuple[Problem, list[Entry]]:
    problem, settings = opening(RACES).resolve()
    return problem, race_entries(opening(RACES), problem, settings)


def matching_preset(page: str, choices: Choices) -> str | None:
    own = {name: choices[name] for name in example_names(page) if name != "m_found"}
    for title, preset in presets_of(page).items():
        if all(preset.choices[name] == value for name, value in own.items()):
            return title
    return None
