"""What a run found."""

from dataclasses import dataclass

from kbbbc_core.algorithm import Generation, Run, Settings
from kbbbc_core.analysis.base import BaseResult
from kbbbc_core.analysis.identification import Identification, identify_for
from kbbbc_core.analysis.quantification import Quantification, quantify
from kbbbc_core.arrays import Floats
from kbbbc_core.caching import cached_property
from kbbbc_core.problems import Problem
from kbbbc_core.problems.failures import failure_words, first_failure
from kbbbc_core.wording import counted


@dataclass(frozen=True, eq=False, repr=False)
class Result(BaseResult):
    """What `optimize` returns: the optima are in `x` and `fun`, and their count in `quantified`.

    `show`, `plot`, `to_frame` and `to_html` present it.

    Attributes:
        run: The run, which can be replayed.
        nit: The generation that this is the result of.
        centres: That generation's centres of mass, one for each cluster.
        identification: The m optima that Algorithm 3 picks from the clusters' best points.
    """

    run: Run
    nit: int
    centres: Floats
    identification: Identification

    @classmethod
    def of(cls, run: Run, generation: int | None = None) -> "Result":
        """The result at a generation; by default, the last one computed."""
        nit = run.completed if generation is None else generation
        survivors = run.survivors(nit)
        found = identify_for(run.problem, survivors.best, survivors.best_values, run.settings.m)
        return cls(run, nit, survivors.centres.copy(), found)

    @property
    def problem(self) -> Problem:
        """What was optimised."""
        return self.run.problem

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables' names."""
        return tuple(self.problem.variables)

    @property
    def settings(self) -> Settings:
        """The run's settings, with its seed."""
        return self.run.settings

    @property
    def x(self) -> Floats:
        """The identified optima, best first: m rows, or fewer if there are fewer centres."""
        return self.identification.x

    @property
    def fun(self) -> Floats:
        """The function's value at each row of x."""
        return self.identification.fun

    @property
    def nfev(self) -> int:
        """The number of points at which the run evaluated the function."""
        return self.settings.n * self.nit

    @property
    def failures(self) -> int:
        """How many of those points had no value: NaN, or a failure under `on_error="worst"`."""
        return self.run.failures(self.nit)

    @property
    def success(self) -> bool:
        """Whether the run made all its generations. It does not say that it found every optimum."""
        return self.nit == self.settings.generations

    @property
    def message(self) -> str:
        """The count, any doubt about it, and how far the run went, in sentences."""
        from kbbbc_core.analysis.doubts import doubts  # which imports this module

        planned = f" of {self.settings.generations:,}" * (not self.success)
        count = (
            f"{self.quantified} of m = {self.settings.m} optima counted by the silhouette, after "
            f"{self.nit:,}{planned} generations and {self.nfev:,} evaluations. "
            f"Seed {self.settings.seed}."
        )
        if self.settings.has_own_clustering and len(self.centres) < self.settings.m:
            count += f" The clustering ended with only {counted(len(self.centres), 'cluster')}."
        failures = failure_words(self.failures, self.nfev, first_failure(self.problem))
        return " ".join([count, *doubts(self, self.quantification).values()]) + failures

    @cached_property
    def quantification(self) -> Quantification:
        """The silhouette curve of x, computed on first use."""
        return quantify(self.problem.scales.embedded(self.x))

    @property
    def quantified(self) -> int:
        """Algorithm 4's count of the different optima in x."""
        return self.quantification.count

    def replay(self, generation: int) -> Generation:
        """Generation number `generation`, from 1, exactly as it was."""
        return self.run.replay(generation)
