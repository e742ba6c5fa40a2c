"""A genetic algorithm with fitness sharing and Deb and Goldberg's mating restriction.

The original codes points as bits. This one uses the usual operators for real numbers instead:
simulated binary crossover and polynomial mutation.
"""

from collections.abc import Iterator

import numpy as np

from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.lazy import spatial
from kbbbc_core.rivals.interface import Parameter, Rival, Snapshot, Task, per_evaluation, population

_CROSSOVER, _MUTATION = 0.9, 0.1  # the chance for a pair, and for a child
_SPREAD = 20  # the distribution index of both: the higher, the nearer a child is to its parent


def _evolve(task: Task) -> Iterator[Snapshot]:
    rng, radius = task.rng, task.parameters["radius"]
    points, costs = task.scattered()
    while True:
        distances = spatial.distance.cdist(points, points)
        leaders = _leaders(distances, costs, radius)
        yield task.snapshot((points, costs), (points, costs), points[leaders])
        parents = _sampled(shared_fitness(distances, costs, radius), rng)
        is_near = distances[np.ix_(parents, parents)] < radius
        mates = (is_near * rng.random(is_near.shape)).argmax(axis=1)
        points = _mutated(_crossed(points[parents], points[parents[mates]], rng), rng)
        costs = task.space.costs(points)


def shared_fitness(distances: Floats, costs: Floats, radius: float) -> Floats:
    """How much each point beats the worst, divided among those within the radius."""
    is_finite = np.isfinite(costs)
    worst = costs[is_finite].max(initial=-np.inf)
    fitness = np.subtract(worst, costs, out=np.zeros(len(costs)), where=is_finite)
    if not fitness.any():
        fitness = is_finite + 1e-9
    return fitness / np.maximum(0, 1 - distances / radius).sum(axis=1)


def _sampled(fitness: Floats, rng: np.random.Generator) -> Ints:
    """Baker's stochastic universal sampling, which drifts less than a roulette wheel."""
    edges = fitness.cumsum()
    pointers = (rng.random() + np.arange(len(edges))) * (edges[-1] / len(edges))
    return np.minimum(edges.searchsorted(pointers, side="right"), len(edges) - 1)


def _crossed(parents: Floats, mates: Floats, rng: np.random.Generator) -> Floats:
    draws = rng.random(parents.shape)
    spread = np.where(draws <= 0.5, 2 * draws, 1 / (2 - 2 * draws)) ** (1 / (_SPREAD + 1))
    children = (
        parents + mates + rng.choice([-1, 1], parents.shape) * spread * (parents - mates)
    ) / 2
    return np.where(rng.random((len(parents), 1)) < _CROSSOVER, children, parents)


def _mutated(points: Floats, rng: np.random.Generator) -> Floats:
    draws = rng.uniform(-1, 1, points.shape)
    steps = np.sign(draws) * (1 - abs(draws) ** (1 / (_SPREAD + 1)))
    return np.clip(points + steps * (rng.random(points.shape) < _MUTATION / points.shape[1]), 0, 1)


def _leaders(distances: Floats, costs: Floats, radius: float) -> Ints:
    """The points with none better within the radius. They are only drawn."""
    ranks = np.argsort(np.argsort(costs, kind="stable"))
    return np.flatnonzero(~((distances < radius) & (ranks < ranks[:, None])).any(axis=1))


SHARING_GA = Rival(
    "Fitness sharing",
    "A genetic algorithm. Points within a radius (the grey rings or bars) share their fitness, or "
    "chance to be parents. That spreads them over the valleys, but also keeps them from settling.",
    """for each point x
  share its fitness
    with all within σ
draw parents by that
mate within σ; mutate
children replace all""",
    "Goldberg and Richardson (1987); Deb and Goldberg (1989), International Conference on "
    "Genetic Algorithms",
    _evolve,
    (
        Parameter(
            "radius",
            "Radius, σ",
            0.001,
            4.0,
            lambda d, m: max(0.001, round(d**0.5 / (2 * m ** (1 / d)), 3)),
            "As a share of the box. Deb and Goldberg's rule assumes m evenly spread optima.",
            follows_m=True,
        ),
        population(lambda d, m: 100, "Each valley gets a share of it, by its depth."),
    ),
    seconds=per_evaluation(1e-5),
    colour=3,
)
