"""A run, with what its pictures need to know about every generation."""

from collections.abc import Iterator

import numpy as np

from kbbbc_core.algorithm import Run
from kbbbc_core.analysis import measure
from kbbbc_core.plots.colours import steady_colours


class Recording:
    """Row i of each array is generation i + 1. Rows below `completed` are safe to read."""

    def __init__(self, run: Run) -> None:
        generations = run.settings.generations
        self.run = run
        self.completed = 0
        self.held = np.zeros((generations, len(run.problem.optima or ())), dtype=bool)
        self.a_src = np.full(generations, np.nan)
        self.a_obj = np.full(generations, np.nan)
        self.colours = np.zeros((generations, run.settings.k), dtype=np.uint8)
        self._centroids = np.empty((0, run.problem.d))

    @property
    def nbytes(self) -> int:
        arrays = (self.held, self.a_src, self.a_obj, self.colours)
        return self.run.nbytes + sum(array.nbytes for array in arrays)

    def __iter__(self) -> Iterator[int]:
        """Compute the generations that remain, yielding each one's number."""
        for generation in self.run:
            row, survivors = generation.index - 1, generation.survivors
            if accuracy := measure(self.run.problem, survivors.best, survivors.best_values):
                self.held[row] = accuracy.held
                self.a_src[row], self.a_obj[row] = accuracy.a_src, accuracy.a_obj
            centroids = generation.centroids
            self.colours[row, : len(centroids)] = steady_colours(
                centroids, self._centroids, self.colours[row - 1].astype(np.int64)
            )
            self._centroids, self.completed = centroids, generation.index
            yield generation.index
