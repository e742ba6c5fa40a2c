"""What lies behind each kind of loss, and the diagnosis of a clustering failure, in plain words."""

from kbbbc_core.algorithm import Settings
from kbbbc_core.analysis import Diagnosis, Kind
from kbbbc_core.plots import optimum_words
from kbbbc_core.problems import Problem

_NUMBERS = ("no", "one", "two", "three", "four")

# A heading, and what holds for every loss of that kind.
EXPLANATIONS = {
    Kind.MERGED: (
        "The clustering slips, and the crunch makes it final",
        "Two crowds shared one cluster, while a third had more than one.",
    ),
    Kind.SPLIT: (
        "A border between two clusters runs through a crowd",
        "Part of a crowd went into one cluster with a neighbour, and the crunch picked only one "
        "best point for the two.",
    ),
    Kind.OVERLAP: (
        "The clustering sees only positions, and these crowds still run together",
        "A wide bang mixes neighbouring crowds, and the clustering knows nothing of f, so one "
        "cluster can take the best points of two.",
    ),
    Kind.NOISE: (
        "The clustering left the valley's best point out",
        "A noise point gives a centre only if it beats its nearest neighbours. Here a neighbour "
        "was better, or there were more than n clusters.",
    ),
    Kind.TOO_FEW_CLUSTERS: (
        "There are not enough clusters to go round",
        "Each cluster leaves one centre, so with fewer clusters than optima some valleys must go "
        "without. Raise k, or have a clustering of your own make more.",
    ),
    Kind.PULLED_AWAY: (
        "A centre need not lie in the best point's valley",
        "A crunch such as the weighted one draws on a whole cluster. If that covers more than one "
        "valley, the next bang can start far from its best point.",
    ),
    Kind.MOVED_OUT: (
        "A better point lay outside the valley",
        "A valley counts only up to a quarter of the way to the next optimum, at most. The crunch "
        "follows the cluster's best point, even past that edge.",
    ),
    Kind.LEFT_EMPTY: (
        "The bang lost it, before the clustering began",
        "Without elites, each generation is all new points, and by chance none landed in the "
        "valley. An elite would have stayed there.",
    ),
    Kind.NOT_REACHED: (
        "No centre ever came to this valley",
        "A valley gets a centre only if a point lands in it and is the best of its cluster. More "
        "points and more clusters make that likelier.",
    ),
}


def cause_heading(found: Diagnosis) -> str:
    if found.is_merging_cheaper:
        return "Here the wrong clustering really is the tighter one"
    if found.loss.kind is not Kind.MERGED:
        return EXPLANATIONS[found.loss.kind][0]
    if _lacks_a_start(found):
        return "A crowd got no start point, and the clustering never recovered"
    return "Both crowds got a start point, yet the clustering went wrong"


def start_words(problem: Problem, settings: Settings, found: Diagnosis) -> str:
    """Where the start points fell, and what the method made of that."""
    loss, seeds = found.loss, found.seeds
    third = [loss.split_optimum] * (loss.kind is Kind.MERGED)
    first, *others = (each or 0 for each in (*third, loss.merged_with, loss.optimum))
    *counts, last = [
        f"{_number(seeds[first])} start point{'s' * (seeds[first] != 1)} in the crowd at "
        f"{optimum_words(problem, first)}",
        *(
            f"{_number(seeds[each]) if seeds[each] else 'none'} at {optimum_words(problem, each)}"
            for each in others
        ),
    ]
    which = f"In the tightest of the {settings.restarts} restarts, " * (settings.restarts > 1)
    fell = f"{which}k-means++ put {', '.join(counts)} and {last}."
    centre = "medoid" if settings.uses_medoids else "mean"
    if not found.began_wrong:
        first_clusters = "The first clusters would have saved the optimum"
        return f"{fell} {first_clusters}; the mistake came as the {centre}s moved."
    words = f"{fell} The clusters were wrong from the start, and moving the {centre}s did not help"
    if loss.kind is Kind.MERGED and _lacks_a_start(found) and settings.clustering != "pam":
        return f"{words}: a {centre} moves only among its own points, and cannot jump."
    return f"{words}."


def spread_words(settings: Settings, found: Diagnosis) -> str:
    by_medoids = settings.uses_medoids
    distance = "distance to its medoid" if by_medoids else "squared distance to its mean"
    aim = f"The clustering aims for a small *spread*: each point's {distance}, added up."
    if found.right_cost is None:
        return f"{aim} None of the other tries saves this optimum without losing another."
    if found.is_merging_cheaper:
        return (
            f"{aim} Every other try that saves this optimum is no tighter, "
            "so restarts, which take the tightest, favour the mistake. Try a larger k."
        )
    ratio = found.cost / max(found.right_cost, found.cost * 1e-15)
    more = f"{ratio:,.0f} times" if ratio >= 10 else f"{ratio:.1f} times"
    if ratio < 1.5:
        more = f"{100 * (ratio - 1):.2g} % larger than"
    return (
        f"{aim} It stopped where no next move would help, with a spread {more} that of a "
        "clustering that saves the optimum."
    )


def _lacks_a_start(found: Diagnosis) -> bool:
    return 0 in (found.seeds[found.loss.optimum], found.seeds[found.loss.merged_with or 0])


def _number(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)
