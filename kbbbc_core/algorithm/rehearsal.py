"""Compile the engine ahead of time, so that no run waits for it or is charged for it."""

from kbbbc_core.algorithm.loop import evolve
from kbbbc_core.algorithm.settings import Settings
from kbbbc_core.problems import get_problem


def rehearse(clustering: str = "kmeans") -> None:
    # Large enough to pass over the stand-in, and tight enough to split into islands.
    settings = Settings(4, 8, 40_000, 0, generations=4, clustering=clustering, bang_strength=0.01)
    list(evolve(get_problem("key4"), settings))
