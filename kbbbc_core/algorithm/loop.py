"""The generation loop: Algorithm 2, or Algorithm 1 without elitism."""

from collections.abc import Iterator, Mapping
from functools import lru_cache, partial

import numpy as np

from kbbbc_core.algorithm.crunch import crunch
from kbbbc_core.algorithm.generation import Generation, Survivors
from kbbbc_core.algorithm.noise import settled_labels
from kbbbc_core.algorithm.operators import bang, bang_reach, family_starts, other_draws, scatter
from kbbbc_core.algorithm.own import OperatorOutputs, call_own
from kbbbc_core.algorithm.settings import Settings
from kbbbc_core.algorithm.streams import Streams
from kbbbc_core.algorithm.values import SeenValues
from kbbbc_core.arrays import Floats, Ints
from kbbbc_core.clustering.backends import BACKENDS, Backend, with_restarts
from kbbbc_core.clustering.own import asked, checked_labels
from kbbbc_core.interrupts import raise_hidden_interrupt
from kbbbc_core.problems import Problem


def evolve(
    problem: Problem,
    settings: Settings,
    after: int = 0,
    previous: Survivors | None = None,
    known_labels: Mapping[int, Ints] = {},
    *,
    seen: SeenValues | None = None,
    outputs: OperatorOutputs | None = None,
) -> Iterator[Generation]:
    """Compute generations one by one, and keep none. `Run` adds replay.

    Args:
        problem: What to optimise.
        settings: The run's settings, with its seed.
        after: The number of generations that are done already.
        previous: The survivors of generation `after`; None at the start.
        known_labels: Cluster labels by generation, to skip clustering those again.
        seen: Where the function's values are kept, to skip evaluating those again.
        outputs: Where those of a user's own operators are kept, so that a replay is exact.

    Yields:
        Each generation from `after + 1` to `settings.generations`.
    """
    streams = Streams(settings.seed)
    scales, cluster, is_own = problem.scales, clusterer(settings), settings.has_own_clustering
    for i in range(after + 1, settings.generations + 1):
        points, families, reach = new_points(problem, settings, i, previous, streams, outputs)
        values = problem.evaluate(points) if seen is None else seen.at(i, problem.evaluate, points)
        blocks = families
        if previous is not None and settings.elitist:  # elites keep the values they have
            points = np.concatenate((points, previous.elites))
            values = np.concatenate((values, previous.elite_values))
            blocks = _blocks(len(families) - 1, settings.n, len(points))
        if i in known_labels:  # a replay can reuse them, and skip the clustering
            labels = known_labels[i].copy()
        else:
            arguments = scales.embedded(points), settings.k, streams.for_clustering(i), blocks
            if is_own and outputs:
                labels = outputs.at("clustering", i, partial(cluster, *arguments))
            else:
                labels = cluster(*arguments)
        given = labels if is_own else None
        if given is not None:
            labels = settled_labels(problem, points, values, given, settings.n)
        survivors, rows = crunch(problem, settings, points, values, labels, outputs, i)
        yield Generation(
            i,
            points,
            values,
            labels,
            families,
            reach,
            previous,
            survivors,
            elite_rows=rows,
            maximize=problem.maximize,
            given_labels=given,
        )
        previous = survivors


@lru_cache(maxsize=64)  # it seldom changes within a run, and making it shows on small runs
def _blocks(parents: int, n: int, population: int) -> Ints:
    """Where each family starts, then where the elites start and end."""
    return np.append(family_starts(parents, n), population)


def new_points(
    problem: Problem,
    settings: Settings,
    i: int,
    previous: Survivors | None,
    streams: Streams,
    outputs: OperatorOutputs | None,
) -> tuple[Floats, Ints, Floats]:
    """Generation i's points to evaluate, where each family of them starts, and the bang's reach."""
    rng = streams.for_bang(i)
    if previous is None:
        return *scatter(problem, settings.n, rng), problem.scales.width / 2
    reach = bang_reach(problem, settings, i, outputs)
    r = None
    if settings.bang != "uniform":
        r = other_draws(settings.bang, i, rng, (settings.n, problem.d), outputs)
    points, families = bang(problem, settings, previous.centres, reach, rng, r)
    return points, families, reach


def clusterer(settings: Settings) -> Backend:
    """The function that clusters each generation: the back end, with its restarts."""
    name = settings.clustering
    if not isinstance(name, str):
        return lambda points, k, rng, _: checked_labels(
            call_own("clustering", asked, name, points, k, rng), len(points)
        )
    restarted = with_restarts(name, BACKENDS[name], settings.restarts)

    def cluster(points: Floats, k: int, rng: np.random.Generator, blocks: Ints) -> Ints:
        try:
            return restarted(points, k, rng, blocks)
        except SystemError as error:
            raise_hidden_interrupt(error)
            raise

    return cluster
