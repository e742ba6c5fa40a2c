"""A run's result in words and figures."""

import numpy as np

from kbbbc_core.analysis.quantification import Quantification
from kbbbc_core.analysis.result import Result
from kbbbc_core.problems.cec2013 import ACCURACIES, rules_of
from kbbbc_core.wording import percent


def silhouette_verdict(quantification: Quantification) -> str:
    points, count = quantification.m, quantification.count
    if points <= 2:
        return "The curve needs at least three identified points, so there is nothing to scan."
    if count == points:
        return f"No plateau: the {points} points stand apart, so they count as {count} optima."
    return f"Level from k = {count} on: the {points} points stand for only {count} optima."


def headline_figures(result: Result) -> dict[str, tuple[str, str]]:
    """Each figure as text, with what it means, by its name."""
    m, accuracy, figures = result.settings.m, result.accuracy, {}
    rules = rules_of(result.problem)
    if accuracy:
        figures["Actual success"] = (
            percent(accuracy.detected / m),
            f"{accuracy.detected} of m = {m}: the true optima that have an identified point within "
            + (f"{rules.rho:g}." if rules else "a quarter of the way to their nearest neighbour."),
        )
    if (located := result.located()) is not None and not rules:
        figures["Located"] = (
            f"{located} of {m}",
            "The true optima that have an identified point within 0.1 % of the box.",
        )
    if rules:
        peaks = rules.count_peaks(result.x, result.fun)[ACCURACIES.index(1e-4)]
        figures["Peak ratio at 1e-4"] = (
            f"{peaks / rules.peaks:.2f}",
            f"{peaks} of the {rules.peaks} global optima have a point within 0.0001 of their "
            f"value. The official budget is {rules.budget:,} evaluations.",
        )
    figures["Quantified success"] = (
        percent(result.quantified / m),
        f"{result.quantified} of m = {m}, counted from the silhouette without the true optima.",
    )
    if accuracy and accuracy.detected:
        figures["Error in x (a_src)"] = (
            f"{accuracy.a_src:.2e}",
            "The distances to the detected optima, summed.",
        )
        figures["Error in f (a_obj)"] = (
            f"{accuracy.a_obj:.2e}",
            "The differences in value from the detected optima, summed.",
        )
    figures["Evaluations"] = (f"{result.nfev:,}", "n in each generation. Elites cost none.")
    return figures


def verdicts(result: Result) -> list[str] | None:
    """Whether each row of x is an "optimum", a "repeat" or a "stray"; None if that is unknown."""
    if result.accuracy is None or (optima := result.problem.optima) is None:
        return None
    nearest, distances = optima.nearest(result.x)
    others = np.where(distances <= optima.radius[nearest], "repeat", "stray")
    detects = np.isin(np.arange(len(result.x)), result.accuracy.matches)
    return np.where(detects, "optimum", others).tolist()
