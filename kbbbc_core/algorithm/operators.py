"""The first population and the bang."""

from functools import partial
from typing import Any

import numpy as np

from kbbbc_core.algorithm.own import OperatorOutputs, call_own, recorded
from kbbbc_core.algorithm.schedules import EQ_3, LARGEST_FACTOR, scheduled
from kbbbc_core.algorithm.settings import Bang, Settings
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.compiled import exact_kernel, multiply_add
from kbbbc_core.errors import FunctionError, quoted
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


def bang_reach(
    problem: Problem, settings: Settings, generation: int, outputs: OperatorOutputs | None = None
) -> Floats:
    """What multiplies the bang's draw along each axis. For Eq. 3, how far it can throw a point."""
    schedule, g, strength = settings.schedule, settings.generations, settings.bang_strength
    if not 2 <= generation <= g and schedule != EQ_3:  # no bang is made, and none was checked
        return problem.scales.width * (generation < 2)
    if isinstance(schedule, str):
        return problem.scales.width * scheduled(schedule, generation, g, strength)
    call = partial(scheduled, schedule, generation, g, strength)
    return problem.scales.width * recorded(outputs, "schedule", generation, call)


def bang(
    problem: Problem,
    settings: Settings,
    centres: Floats,
    reach: Floats,
    rng: np.random.Generator,
    r: Floats | None = None,
) -> tuple[Floats, Ints]:
    """Eq. 3: n points shared equally among the centres, and where each family starts.

    The draws `r` take the place of the uniform ones.
    """
    scales = problem.scales
    centres = scales.transformed(centres)
    if r is not None:
        points = r.clip(-LARGEST_FACTOR, LARGEST_FACTOR)
        starts = _offspring(points, centres, reach, *scales.walls, out=points)
        return scales.restored(points), starts
    points = rng.random((settings.n, problem.d))
    # On a rugged function the weighted crunch is chaotic: it amplifies a change in the last bit
    # into another run. So its seeds need the rounding that they have had in every release.
    is_fused = settings.crunch == "weighted"
    starts = _spread(points, centres, reach, *scales.walls, is_fused)
    return scales.restored(points), starts


def other_draws(
    bang: Bang,
    generation: int,
    rng: np.random.Generator,
    shape: tuple[int, int],
    outputs: OperatorOutputs | None,
) -> Floats:
    """The r of each coordinate of each new point, for a bang that is not uniform."""
    if isinstance(bang, str):
        return rng.standard_normal(shape) if bang == "normal" else rng.standard_cauchy(shape)
    return recorded(
        outputs,
        "bang",
        generation,
        lambda: _checked_draws(call_own("bang", bang, rng, shape), shape, generation),
    )


def _checked_draws(answer: Any, shape: tuple[int, int], generation: int) -> Floats:
    wanted = f"bang must return finite numbers of the shape that it is given, {shape}"
    try:
        draws = np.asarray(answer)
    except (TypeError, ValueError):  # such as rows of unequal length
        draws = np.asarray(None)
    if draws.dtype.kind not in "biuf":
        fault = quoted(answer)
    elif draws.shape != shape:
        fault = f"shape {draws.shape}"
    elif not np.isfinite(draws).all():
        fault = str(draws[~np.isfinite(draws)][0])
    else:
        return np.ascontiguousarray(draws, np.float64)
    raise FunctionError(f"{wanted}, but in generation {generation:,} it returned {fault}")


def family_starts(parents: int, n: int) -> Ints:
    """Where each parent's offspring start among n points, and where the last end."""
    return np.arange(parents + 1) * n // parents


def _offspring(
    r: Floats, centres: Floats, reach: Floats, lower: Floats, upper: Floats, out: Floats
) -> Ints:
    """Write centre + reach·r into `out`, within the walls, and return where each family starts."""
    starts = family_starts(len(centres), len(r))
    parents = centres.repeat(starts[1:] - starts[:-1], axis=0)
    (parents + reach * r).clip(lower, upper, out=out)
    return starts


def _spread_in_numpy(
    draws: Floats, centres: Floats, reach: Floats, lower: Floats, upper: Floats, is_fused: bool
) -> Ints | None:
    if is_fused:  # NumPy has no fused multiply-add
        return None
    return _offspring(2 * draws - 1, centres, reach, lower, upper, out=draws)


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
