"""Where an attempt at a global optimum begins, given a low: its place, step size and population."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kbbbc_core.arrays import Floats
from kbbbc_core.lazy import spatial
from kbbbc_core.search.lows import Low
from kbbbc_core.search.space import Probe

# Pairs are ranges. A draw from one is log-uniform, since the right scale is unknown.
_SMALL, _LARGE = (1, 2), (3, 6)  # populations, in the usual size
_SCOUT_SPREADS, _HOP_SPREADS = (0.1, 0.6), (0.02, 0.6)  # as shares of the reach
_JUMP_SPREADS, _STRIDE_SPREADS = (0.05, 0.26), (0.01, 0.09)  # as shares of the way gone
_JUMPS = (0.05, 1.5)  # as shares of the reach
_SWEEP_SIGMAS = (0.015, 0.1)
_PROMISING = 0.1  # the lag below which a lead may be near its bottom, so that a scout stays close
_LOCAL_CHANCE = 0.6  # that a hop goes as far as a neighbouring low, and not by its reach
_STRIDE_CHANCE, _JUMP_CHANCE = 0.65, 0.7  # the second is among hops that do not stride
_MOST_STRIDES, _STRIDE_DRAWS = 10, 10  # the draws are for each dimension


class Start(NamedTuple):
    x: Floats
    spread: float  # the usual distance of the first draws from x
    size: float  # of the population, in the usual one
    patience: float = 10  # as for `pursue`


def scout(low: Low, rng: Generator) -> Start:
    """A first real search from a place that a sample or a hasty descent has turned up."""
    spread = low.reach * min(1, low.lag / _PROMISING) * _between(rng, *_SCOUT_SPREADS)
    return Start(low.x, spread, _between(rng, *_SMALL), patience=7)


def sweep(low: Low, rng: Generator) -> Start:
    """A large population averages the ripples out, and so sees the funnel beneath them."""
    spread = min(_between(rng, *_SWEEP_SIGMAS) * len(low.x) ** 0.5, low.reach)
    return Start(low.x, spread, _between(rng, *_LARGE), patience=5)


def hop(low: Low, optima: Floats, rng: Generator) -> Probe[Start]:
    """Into a ripple nearby. Wide draws would lose a funnel that only the ripples' bottoms show."""
    x, size = low.x, _between(rng, *_SMALL)
    if len(low.neighbours) > 3 and rng.random() < _STRIDE_CHANCE:
        x = yield from _stride(low, optima, rng)
        if gone := float(np.linalg.norm(x - low.x)):
            return Start(x, gone * _between(rng, *_STRIDE_SPREADS), size)
    is_local = len(low.neighbours) > 2 and rng.random() < _LOCAL_CHANCE
    gap = float(np.linalg.norm(rng.choice(low.neighbours[1:]) - x)) if is_local else low.reach
    if rng.random() < _JUMP_CHANCE:
        length = gap if is_local else gap * _between(rng, *_JUMPS)
        direction = rng.standard_normal(len(x))
        x = np.clip(x + length * direction / np.linalg.norm(direction), 0, 1)
        return Start(x, length * _between(rng, *_JUMP_SPREADS), size)
    return Start(x, min(gap, low.reach) * _between(rng, *_HOP_SPREADS), size)


def _stride(low: Low, optima: Floats, rng: Generator) -> Probe[Floats]:
    """Step by differences between lows while that helps: ripples tend to be evenly spaced."""
    x, cost, others = low.x, low.cost, low.neighbours
    fences = np.linalg.norm(optima - x, axis=1) / 2
    for _ in range(_MOST_STRIDES):
        a, b = rng.integers(len(others), size=(2, _STRIDE_DRAWS * len(x)))
        points = np.unique(np.clip(x + (others[a] - others[b])[a != b], 0, 1), axis=0)
        points = points[(spatial.distance.cdist(points, optima) > fences).all(axis=1)]
        if len(points) == 0:
            break
        costs = yield points
        if costs.min() < cost or x is low.x:  # the first step is taken even if it is uphill
            x = points[costs.argmin()]
        if costs.min() >= cost:
            break
        cost = float(costs.min())
    return x


def _between(rng: Generator, least: float, most: float) -> float:
    return least * (most / least) ** rng.random()
