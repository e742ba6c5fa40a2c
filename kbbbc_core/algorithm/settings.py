"""A run's settings, checked once, and the paper's formulas for k and n."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from kbbbc_core.algorithm.own import name_of
from kbbbc_core.algorithm.schedules import (
    EQ_3,
    Schedule,
    checked_schedule,
    scheduled,
    uses_g,
)
from kbbbc_core.arrays import Floats
from kbbbc_core.clustering import check_backend
from kbbbc_core.clustering.backends import BY_MEDOIDS
from kbbbc_core.clustering.own import Clustering, check_own_clustering
from kbbbc_core.errors import (
    InputError,
    one_of,
    positive_number,
    quoted,
    true_or_false,
    whole_number,
)
from kbbbc_core.problems import Problem
from kbbbc_core.problems.pickling import pickled_apart, unpickled

CRUNCHES = ("best", "weighted")
BANGS = ("uniform", "normal", "cauchy")
Bang = str | Callable[[np.random.Generator, tuple[int, int]], Any]
Crunch = str | Callable[[Floats, Floats], Any]
OPERATORS = ("schedule", "bang", "clustering", "crunch")  # the settings that may be Python objects
POINTS_PER_CLUSTER = 20
_CROWDED = 5  # clusters for each optimum and variable, from which the count can be fooled
_MOST_COORDINATES = 200_000_000  # in one population: 1.6 GB
_MOST_SWAPS = 200_000_000  # points × k, the size of the table that "pam" keeps: 1.6 GB
_SEEDS = 2**31  # a seed that is drawn is below this, so that it is short to type


def derived_k(m: int, d: int) -> int:
    """The paper's number of clusters (Eq. 4).

    Args:
        m: The number of optima to look for.
        d: The number of variables.

    Returns:
        2·m·d.
    """
    return 2 * m * d


def derived_n(k: int) -> int:
    """The paper's population size (Eq. 5).

    Args:
        k: The number of clusters.

    Returns:
        20·k.
    """
    return POINTS_PER_CLUSTER * k


Seed = int | np.random.Generator | np.random.RandomState | None


def chosen_seed(seed: Seed) -> int:
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(_SEEDS, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(_SEEDS))
    return secrets.randbelow(_SEEDS) if seed is None else whole_number("seed", seed, least=0)


def seed_or_rng(seed: Seed, rng: Seed, default: Seed = None) -> Seed:
    """`rng` is SciPy's newer name for `seed`."""
    if rng is not None and seed != default:
        raise InputError("rng is another name for seed: give only one of them")
    return seed if rng is None else rng


@dataclass(frozen=True)
class Settings:
    """With the problem, these decide a run completely. `for_problem` fills in the paper's choices.

    >>> from kbbbc_core import get_problem
    >>> settings = Settings.for_problem(get_problem("himmelblau"), seed=0)
    >>> settings.m, settings.k, settings.n
    (4, 16, 320)

    Attributes:
        m: How many optima to look for.
        k: The number of clusters.
        n: The number of new points in each generation.
        seed: The same seed gives the same run.
        generations: How many to compute.
        elitist: Carry each cluster's best into the next generation (Algorithm 2).
        clustering: "kmeans", "kmedoids" (alternating), "pam" (k-medoids by swaps), "sklearn" or
            "sklearn-extra". Or an estimator with `fit_predict`, which keeps its own number of
            clusters, or a function (points, k, rng) that returns labels. The label -1 is noise.
        crunch: "best" takes a cluster's best point, "weighted" its fitness-weighted mean. Or a
            function (points, values) of one cluster that returns a point. Lower values are better.
        bang_strength: Multiplies the reach of Eq. 3.
        elites: How many points each cluster carries over, if elitist.
        restarts: Each generation is clustered from so many starts, and the tightest is kept.
        schedule: The bang's reach in box widths, before `bang_strength`: a formula in the
            generation i and their number g, or a function (i, g). "1/i" is Eq. 3.
        bang: The draw r that multiplies the reach: "uniform" on [-1, 1] as in Eq. 3, "normal",
            "cauchy", or a function (rng, shape).

    Raises:
        InputError: A setting is out of range, or its back end is not installed.
    """

    m: int
    k: int
    n: int
    seed: int
    generations: int = 1000
    elitist: bool = True
    # The operators are left out of the hash, since a user's own object need not have one.
    clustering: Clustering = field(default="kmeans", hash=False)
    crunch: Crunch = field(default="best", hash=False)
    bang_strength: float = 1.0
    elites: int = 1
    restarts: int = field(default=1, kw_only=True)
    schedule: Schedule = field(default=EQ_3, hash=False, kw_only=True)
    bang: Bang = field(default="uniform", hash=False, kw_only=True)

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            name: whole_number(name, getattr(self, name), least=1)
            for name in ("m", "k", "n", "generations", "elites", "restarts")
        }
        checked["seed"] = whole_number("seed", self.seed, least=0)
        checked["elitist"] = true_or_false("elitist", self.elitist)
        if not callable(self.crunch):
            one_of("crunch", self.crunch, CRUNCHES)
        checked["bang_strength"] = positive_number("bang_strength", self.bang_strength)
        checked["schedule"] = checked_schedule(self.schedule, checked["generations"])
        if isinstance(self.bang, str):
            one_of("bang", self.bang, BANGS)
        elif not callable(self.bang):
            raise InputError(
                f"bang must be {', '.join(map(repr, BANGS))} or a function (rng, shape), not "
                f"{quoted(self.bang)}"
            )
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.k > self.n and not hasattr(self.clustering, "fit_predict"):  # which is not told k
            raise InputError(
                f"k = {self.k} is greater than n = {self.n}: each cluster needs at least one point"
            )
        if self.elites > self.n:
            raise InputError(f"elites = {self.elites} is greater than n = {self.n}")
        if self.has_own_clustering:
            check_own_clustering(self.clustering, self.restarts)
        else:
            check_backend(self.clustering, self.population)
        if self.clustering == "pam" and self.population * self.k > _MOST_SWAPS:
            raise InputError(
                f"clustering 'pam' prices every swap, so points times k must be at most "
                f"{_MOST_SWAPS:,}, not {self.population * self.k:,}; use 'kmedoids'"
            )

    def __getstate__(self) -> dict[str, Any]:
        return with_operators_apart(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpickled(state))

    @classmethod
    def for_problem(
        cls,
        problem: Problem,
        m: int | None = None,
        k: int | None = None,
        n: int | None = None,
        seed: Seed = None,
        **others: Any,
    ) -> Self:
        """Derive whichever of m, k and n is None, and draw a seed if none is given."""
        m = problem.m if m is None else whole_number("m", m, least=1)
        k = derived_k(m, problem.d) if k is None else whole_number("k", k, least=1)
        settings = cls(m, k, derived_n(k) if n is None else n, chosen_seed(seed), **others)
        if len(problem.x0) > settings.n:
            raise InputError(f"x0 has {len(problem.x0):,} points, more than n = {settings.n:,}")
        if settings.population * problem.d > _MOST_COORDINATES:
            raise InputError(
                f"a population of {settings.population:,} points is too large to hold: "
                f"with d = {problem.d} the limit is {_MOST_COORDINATES // problem.d:,}"
            )
        return settings

    @property
    def uses_medoids(self) -> bool:
        """Whether the clustering is one of the k-medoids."""
        return self.clustering in BY_MEDOIDS

    @property
    def has_own_clustering(self) -> bool:
        """Whether it is an estimator or a function. Provisional: it may still change."""
        return not isinstance(self.clustering, str)

    @property
    def most_clusters(self) -> int:
        """k, or n for a clustering of one's own. Provisional: it may still change."""
        return self.n if self.has_own_clustering else self.k

    @property
    def population(self) -> int:
        """The most points that a generation clusters, elites included."""
        return self.n + self.most_clusters * self.elites * self.elitist

    @property
    def own_operators(self) -> dict[str, str]:
        """The settings that are Python objects, with their names.

        Provisional: it may still change.
        """
        given = {name: getattr(self, name) for name in OPERATORS}
        return {name: _description(own) for name, own in given.items() if not isinstance(own, str)}

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain data, in which a Python object is {"python": its name}.

        Provisional: it may still change.
        """
        own = {name: {"python": called} for name, called in self.own_operators.items()}
        return {each.name: getattr(self, each.name) for each in fields(self)} | own

    @property
    def schedule_uses_g(self) -> bool:
        """If not, a run of fewer generations is the start of this one. A function may use g.

        Provisional: it may still change.
        """
        return uses_g(self.schedule)

    def reaches(self) -> Floats:
        """Each generation's reach in box widths, with `bang_strength`.

        The first generation has no bang. It fills the box, which is a reach of a half.

        Provisional: it may still change.
        """
        g, strength = self.generations, self.bang_strength
        return np.array([0.5, *(scheduled(self.schedule, i, g, strength) for i in range(2, g + 1))])


def with_operators_apart(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings for a pickle, which can then hold a lambda or a function of a notebook."""
    return {
        name: pickled_apart(f"the {name}", value)
        if name in OPERATORS and not isinstance(value, str)
        else value
        for name, value in settings.items()
    }


def _description(operator: object) -> str:
    """An estimator with its parameters, or a function's name. It has no address in memory."""
    return quoted(operator) if hasattr(operator, "get_params") else name_of(operator) or "lambda"


def advice(settings: Settings, d: int) -> dict[str, str]:
    """Warn of a k or an n that the paper advises against.

    >>> advice(Settings(m=4, k=3, n=60, seed=0), d=1)
    {'k': 'k is below m: at most 3 of the 4 optima can be found.'}

    Args:
        settings: Those to judge.
        d: The problem's number of variables.

    Returns:
        A sentence under "k", under "n", both or neither.
    """
    m, k, n = settings.m, settings.k, settings.n
    hints: dict[str, str] = {}
    if settings.has_own_clustering:  # which need not make k clusters
        return hints
    if k < m:
        hints["k"] = f"k is below m: at most {k} of the {m} optima can be found."
    elif 1 < k < derived_k(m, d):  # one cluster leaves k-means nothing to get wrong
        hints["k"] = f"k is below 2·m·d = {derived_k(m, d)}: one k-means slip can lose an optimum."
    elif k >= _CROWDED * m * d:
        hints["k"] = "k is far above 2·m·d: crowded centres can fool the count of optima."
    if n < derived_n(k):
        hints["n"] = f"n is below 20·k = {derived_n(k)}: clusters may be too thin to explore."
    elif n % k:
        hints["n"] = "n is no multiple of k: some centres get one more point."
    return hints
