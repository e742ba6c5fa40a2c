"""What the app will take on. The library and the command have no such limits."""

from kbbbc_core import InputError, Problem, Settings
from kbbbc_core.errors import whole_number

RANGES = {
    "m": (1, 1_000),
    "k": (1, 5_000),
    "n": (1, 100_000),
    "generations": (1, 10_000),
    "seed": (0, 2**32 - 1),
    "elites": (1, 10),
}
BANG_STRENGTHS = (0.001, 100.0)
MOST_COORDINATES = 2_200_000  # population × d; the paper's d = 32 run has 2,064,384
MOST_POINTS_A_MEDOID = 2_000  # finding a medoid costs the square of this
KEPT_RUNS_BYTES = 200_000_000
KEPT_OUTCOMES = 20_000  # rows of finished trials, about 1 kB each
MOST_SWEEP_LEVELS = 12
MOST_SWEEP_SEEDS = 100
MOST_SWEEP_RUNS = 3_000
SEARCH_BUDGETS = (5_000, 20_000, 100_000, 500_000)
SEARCH_BUDGET = 100_000
MOST_SEEDS_SEARCHED = 200
UNASKED_EVALUATIONS = 60_000_000  # larger batches wait for a click


def check_limits(problem: Problem, settings: Settings) -> None:
    whole_number("the number of Key's minima", problem.m, *RANGES["m"])
    for name, (least, most) in RANGES.items():
        whole_number(name, getattr(settings, name), least, most)
    if not BANG_STRENGTHS[0] <= settings.bang_strength <= BANG_STRENGTHS[1]:
        raise InputError("bang_strength must be between {:g} and {:g}".format(*BANG_STRENGTHS))
    if settings.population * problem.d > MOST_COORDINATES:
        raise InputError(
            f"with d = {problem.d}, new points and elites together must be at most "
            f"{MOST_COORDINATES // problem.d:,}, not {settings.population:,}"
        )
    if settings.clustering == "kmedoids" and settings.n > MOST_POINTS_A_MEDOID * settings.k:
        raise InputError(f"with k-medoids, n must be at most {MOST_POINTS_A_MEDOID:,} times k")
