"""What the Tune page says of its runs. Each sentence is made from the numbers that it is about."""

from collections.abc import Mapping, Sequence

from kbbbc_core.algorithm import Settings
from kbbbc_core.analysis import Result, is_found
from kbbbc_core.arrays import Ints
from kbbbc_core.problems import Problem
from kbbbc_core.studies import Aim, Row
from kbbbc_core.wording import counted
from pages.ui.text import as_text

COUNT_DOUBT = (
    "The true optima are unknown, so this rests on the silhouette's count. Scattered points can "
    "pass for optima there: watch a run before you rely on it."
)


def run_words(result: Result, tolerance: float, is_doubted: bool = False) -> str:
    """As Markdown, like the others. `is_doubted` is said of the silhouette's count."""
    cost = f"{result.nfev:,} evaluations"
    if result.nit < result.settings.generations:
        cost += f", stopped after {counted(result.nit, 'generation')}"
    count = f"The silhouette counts {result.quantified}{', which is in doubt' * is_doubted}."
    if (optima := result.problem.optima) is None:
        return f"{cost}. {count}"
    found, by_centres = result.located(tolerance), _found_by_centres(result, tolerance)
    among = f" among the points that it returns ({by_centres} among its centres)"
    score = f"**{found} of {len(optima)} found**{_within(tolerance)}{among * (by_centres != found)}"
    seeks = f" It looks for only m = {result.settings.m}." * (result.settings.m < len(optima))
    return f"{score}, for {cost}.{seeks} {count}"


def comparison_verdict(results: Mapping[str, Result], tolerance: float) -> str:
    """Of runs by their names. Empty for one run alone, or if the true optima are unknown.

    It stands over the player's panels, so it scores the centres as they do, and then names any run
    that returns fewer.
    """
    if len(results) < 2 or any(result.problem.optima is None for result in results.values()):
        return ""
    found = {name: _found_by_centres(result, tolerance) for name, result in results.items()}
    returned = [
        f"{name} returns only {result.located(tolerance)} of its {found[name]}"
        for name, result in results.items()
        if result.located(tolerance) != found[name]
    ]
    ranking = _ranking(found, {name: result.nfev for name, result in results.items()})
    verdict = f"In the end{_within(tolerance, ' and')}, {ranking}."
    return f"{verdict} Yet {_listed(returned)}." if returned else verdict


def _ranking(found: Mapping[str, int], costs: Mapping[str, int]) -> str:
    if (most := max(found.values())) == 0:
        return "no run finds an optimum"
    optima = counted(most, "optimum", "optima")
    best = [name for name in found if found[name] == most]
    if others := [f"{name} finds {found[name] or 'none'}" for name in found if name not in best]:
        return f"{_listed(best)} find{'s' * (len(best) == 1)} {optima}, but {_listed(others)}"
    cheapest = [name for name in costs if costs[name] == min(costs.values())]
    if cheapest == best:
        return f"each run finds {optima}, for the same cost"
    return (
        f"each run finds {optima}, and {_listed(cheapest)} cost{'s' * (len(cheapest) == 1)} least"
    )


def _found_by_centres(result: Result, tolerance: float) -> int:
    return int(is_found(result.problem, result.run.survivors(result.nit).best, tolerance).sum())


def _within(tolerance: float, joint: str = "") -> str:
    """Said only of a tolerance that differs from the player's."""
    return f"{joint} within {100 * tolerance:g} % of the box" * bool(
        tolerance != Aim(m=1).tolerance
    )


def piles_words(name: str, result: Result, centres: Ints, chosen: Ints, dropped: int) -> str:
    """The arrays hold, for each optimum, the centres and the returned points nearest to it."""
    pile = (centres * (chosen > 1)).argmax()
    return (
        f"**With {name}, the result leaves out {counted(dropped, 'optimum', 'optima')} whose "
        f"valley has a centre.** The run sorts its last centres into m = {result.settings.m} "
        f"groups, and returns the best of each. But {centres[pile]} centres have gathered around "
        f"one optimum, and they give {chosen[pile]} of those {result.settings.m} points."
    )


def recommendation(problem: Problem, rows: Sequence[Row]) -> str:
    """Of `Workbench.rows`, which has the best first."""
    best, (m, _, target) = rows[0], rows[0].aim
    if Row.are_counted(rows):
        verb, goal = "count", f"{100 * target:g}% of m = {m} optima"
    else:
        sought = min(m, len(problem.optima)) if problem.optima else m
        verb, goal = "find", best.aim.words(sought)
    unconfirmed = f"**No setting is confirmed yet** to {verb} {goal}."
    if not best.is_candidate:
        return unconfirmed
    if not best.is_confirmed:
        return (
            f"{unconfirmed} The cheapest that is worth a check is {as_text(best.label)}. "
            f"{best.success_words} That may be luck."
        )
    paper = Settings.for_problem(problem, m, seed=0)
    return (
        f"**Use {as_text(best.label)}.** It is the cheapest setting that is confirmed to "
        f"{verb} {goal}. {best.success_words} A run takes {best.evaluations:,} evaluations, where "
        f"the paper's settings take {paper.n * paper.generations:,}."
    )


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
