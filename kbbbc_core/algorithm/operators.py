"""The first population and the bang."""

import numpy as np

from kbbbc_core.algorithm.schedules import scheduled
from kbbbc_core.algorithm.settings import Settings
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.compiled import exact_kernel, multiply_add
from kbbbc_core.fallback import SMALL_STEPS, with_fallback
from kbbbc_core.problems import Problem


def scatter(problem: Problem, n: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """The first population: uniform over the box, as one family. Starting points come first."""
    scales = problem.scales
    transformed = scales.lower + scales.width * rng.random((n, problem.d))
    points = scales.restored(np.minimum(transformed, scales.upper))
    if problem.x0:
        points[: len(problem.x0)] = problem.x0
    return points, np.array([0, n], dtype=np.int64)


def bang_reach(problem: Problem, settings: Settings, generation: int) -> Floats:
    """Eq. 3: how far the bang can throw a point along each axis."""
    return problem.scales.width * scheduled(
        settings.schedule, generation, settings.generations, settings.bang_strength
    )


def bang(
    problem: Problem, settings: Settings, centres: Floats, reach: Floats, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """Eq. 3: n points shared equally among the centres, and where each family starts."""
    points, scales = _draws(settings, rng, (settings.n, problem.d)), problem.scales
    # On a rugged function the weighted crunch is chaotic: it amplifies a change in the last bit
    # into another run. So its seeds need the rounding that they have had in every release.
    is_fused = settings.crunch == "weighted"
    starts = _spread(points, scales.transformed(centres), reach, *scales.walls, is_fused)
    return scales.restored(points), starts


def _draws(settings: Settings, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """(r + 1) / 2 for each r of Eq. 3."""
    if settings.bang == "uniform":
        return rng.random(shape)
    if callable(settings.bang):
        return (np.asarray(settings.bang(rng, shape), float).reshape(shape) + 1) / 2
    draw = rng.standard_normal if settings.bang == "normal" else rng.standard_cauchy
    return (draw(shape) + 1) / 2


def family_starts(parents: int, n: int) -> Ints:
    """Where each parent's offspring start among n points, and where the last end."""
    return np.arange(parents + 1) * n // parents


def _spread_in_numpy(
    draws: Floats, centres: Floats, reach: Floats, lower: Floats, upper: Floats, is_fused: bool
) -> Ints | None:
    if is_fused:  # NumPy has no fused multiply-add
        return None
    starts = family_starts(len(centres), len(draws))
    parents = centres.repeat(starts[1:] - starts[:-1], axis=0)
    (parents + reach * (2 * draws - 1)).clip(lower, upper, out=draws)
    return starts


@with_fallback(_spread_in_numpy, is_small=lambda draws, *_: draws.size <= SMALL_STEPS)
@exact_kernel
def _spread(
    draws: Floats, centres: Floats, reach: Floats, lower: Floats, upper: Floats, is_fused: bool
) -> Ints:
    """Turn draws in [0, 1) into offspring, in place, and return where each family starts."""
    n, (k, d) = len(draws), centres.shape
    starts = np.zeros(k + 1, np.int64)
    for parent in range(k):
        starts[parent + 1] = (parent + 1) * n // k  # spreads the remainder
        for point in range(starts[parent], starts[parent + 1]):
            for axis in range(d):
                centre, r = centres[parent, axis], 2 * draws[point, axis] - 1
                x = multiply_add(reach[axis], r, centre) if is_fused else centre + reach[axis] * r
                draws[point, axis] = min(max(x, lower[axis]), upper[axis])
    return starts
