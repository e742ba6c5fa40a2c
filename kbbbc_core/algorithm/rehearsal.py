"""Compile the engine ahead of time, so that no run waits for it or is charged for it."""

from kbbbc_core.algorithm.loop import evolve
from kbbbc_core.algorithm.settings import Settings
from kbbbc_core.problems import get_problem


def rehearse(clustering: str = "kmeans") -> None:
    # Only k-means needs many points: to pass over the stand-in, and to split into islands.
    n = 40_000 if clustering == "kmeans" else 160
    settings = Settings(4, 8, n, 0, generations=4, clustering=clustering, bang_strength=0.01)
    list(evolve(get_problem("key4"), settings))
