"""A run's result in words and figures."""

from dataclasses import dataclass

import numpy as np

from kbbbc_core.analysis.accuracy import TOLERANCE, is_found, measure, nearest_in_box
from kbbbc_core.analysis.result import Result
from kbbbc_core.arrays import Ints
from kbbbc_core.caching import cached_property
from kbbbc_core.problems.builtin.cec2013 import ACCURACIES, rules_of
from kbbbc_core.wording import counted


@dataclass(frozen=True)
class Scores:
    """What became of the true optima. Each is counted in exactly one attribute.

    Attributes:
        found: A point that the run returns is within the tolerance of it.
        not_yet: One is in its valley, but farther off.
        left_out: A centre is in its valley, but none of the m points that the run returns.
        lost: No centre is in its valley: it was lost, or not reached.
    """

    found: int
    not_yet: int
    left_out: int
    lost: int

    @property
    def total(self) -> int:
        return self.found + self.not_yet + self.left_out + self.lost


@dataclass(frozen=True)
class Scorecard:
    """A run's result against the true optima, as the command and the app report it.

    Provisional: it may still change.
    """

    result: Result

    @cached_property
    def scores(self) -> Scores | None:
        """What became of the true optima; None where they are unknown."""
        result, survivors = self.result, self.result.run.survivors(self.result.nit)
        by_centres = measure(result.problem, survivors.best, survivors.best_values)
        if by_centres is None or result.accuracy is None:
            return None
        found, returned = is_found(result.problem, result.x), result.accuracy.held
        kinds = np.select([found, returned, by_centres.held], [0, 1, 2], 3)
        return Scores(*np.bincount(kinds, minlength=4).tolist())

    @property
    def shortfalls(self) -> list[str]:
        """Sentences that explain why some true optima were not found."""
        result, got = self.result, self.scores
        if got is None:
            return []
        m, reasons = result.settings.m, []
        if m < got.total:
            reasons.append(f"The run looks for only m = {m} of them.")
        if got.not_yet:
            reasons.append(
                f"{counted(got.not_yet, 'optimum has', 'optima have')} a point in the right "
                "valley, but not within the tolerance."
            )
        if got.left_out:
            reasons.append(
                f"The run's centres reach {counted(got.left_out, 'more valley')} than the points "
                "that it returns do."
            )
        if got.lost and (narrow := result.problem.detection_note):
            reasons.append(narrow)
        return reasons

    @property
    def figures(self) -> dict[str, tuple[str, str]]:
        """The headline figures by name, each as its text and a sentence on its meaning."""
        result, accuracy, figures = self.result, self.result.accuracy, {}
        if got := self.scores:
            figures["Found"] = (
                f"{got.found:,} of {got.total:,}",
                "The true optima that have one of the run's points within 0.1 % of the box.",
            )
            figures["Lost or not reached"] = (
                f"{got.lost:,}",
                "The true optima that have no centre in their valley.",
            )
        figures["Counted"] = (
            f"{result.quantified:,}",
            "How many different optima the run's points stand for, by the silhouette. "
            "This estimate does not use the true optima.",
        )
        if rules := rules_of(result.problem):
            peaks = rules.count_peaks(result.x, result.fun)[ACCURACIES.index(1e-4)]
            figures["Peak ratio at 1e-4"] = (
                f"{peaks / rules.peaks:.2f}",
                f"{peaks} of the {rules.peaks} global optima have a point within 0.0001 of their "
                f"value. The official budget is {rules.budget:,} evaluations.",
            )
        if accuracy and accuracy.detected:
            summed = "summed over the optima that have one of the run's points in their valley."
            figures["Error in x"] = (
                f"{accuracy.a_src:.2e}",
                f"The distance to the optimum, {summed}",
            )
            figures["Error in f"] = (f"{accuracy.a_obj:.2e}", f"The difference in value, {summed}")
        figures["Evaluations"] = (
            f"{result.nfev:,}",
            "The points at which the function was computed: n in each generation.",
        )
        return figures

    @property
    def verdicts(self) -> list[str] | None:
        """For each row of x, "found", "repeat" or how it misses; None if optima are unknown."""
        result, problem = self.result, self.result.problem
        if result.accuracy is None or (optima := problem.optima) is None:
            return None
        nearest, distances = optima.nearest(result.x)
        owners, offsets = nearest_in_box(problem, result.x)
        is_in_valley = distances <= optima.radius[nearest]
        kinds = np.where(is_in_valley, "repeat", "in no valley").astype(object)
        found = is_found(problem, result.x)
        kinds[result.accuracy.matches[result.accuracy.held & ~found]] = "not within the tolerance"
        for optimum in np.flatnonzero(found):
            kinds[np.where(owners == optimum, offsets, np.inf).argmin()] = "found"
        return kinds.tolist()

    @property
    def valleys(self) -> Ints | None:
        """For each row of x, the true optimum whose valley it is in, or -1; None if unknown."""
        result = self.result
        if (optima := result.problem.optima) is None:
            return None
        nearest, distances = optima.nearest(result.x)
        valleys = np.where(distances <= optima.radius[nearest], nearest, -1)
        # With hundreds of optima the tolerance is wider than a valley. A point that has found an
        # optimum must count as in its valley.
        owners, offsets = nearest_in_box(result.problem, result.x)
        return np.where((valleys == -1) & (offsets <= TOLERANCE), owners, valleys)
