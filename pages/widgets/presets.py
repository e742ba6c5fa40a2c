"""Examples to start from, good and bad."""

from dataclasses import dataclass

from pages.widgets.choices import Choices


@dataclass(frozen=True)
class Preset:
    choices: Choices
    watch: str


PRESETS = {
    "Good: four valleys": Preset(
        Choices(), "Scattered points gather into four groups, one in each valley."
    ),
    "Good: one variable": Preset(
        Choices("key4"),
        "Step through bang, evaluate, cluster and crunch. Eight clusters share four dips.",
    ),
    "Good: 121 optima": Preset(
        Choices("rastrigin"), "The count of optima held climbs to 121 as the bang narrows."
    ),
    "Good: four variables": Preset(
        Choices("key-4d"), "Switch to parallel coordinates: 48 paths emerge from the noise."
    ),
    "Bad: too few clusters": Preset(
        Choices("key24", k=24),
        "With k = m, a cluster that spans two dips keeps only one. "
        "At the end, the silhouette's plateau counts the losses.",
    ),
    "Bad: too few points": Preset(
        Choices("rastrigin", n=484),
        "With one offspring a centre, the search is too thin, and optima are missed.",
    ),
    "Bad: no elitism": Preset(
        Choices(elitist=False),
        "The valleys are found, but each generation forgets its best: the error stays high.",
    ),
    "Original BBBC: one centre": Preset(
        Choices(m=1, k=1, n=100, elitist=False),
        "With k = 1 everything crunches to one point, and three valleys are given up.",
    ),
}


def matching_preset(choices: Choices) -> str | None:
    spelled = choices.spelled_out()
    return next((n for n, p in PRESETS.items() if p.choices.spelled_out() == spelled), None)
