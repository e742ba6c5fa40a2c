"""How many optima are still unfound, from how often each known one was found."""

from dataclasses import dataclass

import numpy as np

from kbbbc_core.arrays import Ints

_RARE = 3  # sightings; where one optimum is this rare, a rarer one could well have been missed


@dataclass(frozen=True)
class Unfound:
    count: float = 0.0
    is_likely: bool = False


def estimate_unfound(sightings: Ints) -> Unfound:
    """Chao's (1984) estimate, as ecologists use it for species. Uneven basins make it low."""
    once, twice = np.count_nonzero(sightings == 1), np.count_nonzero(sightings == 2)
    count = once**2 / (2 * twice) if twice else once * (once - 1) / 2
    return Unfound(float(count), bool((sightings <= _RARE).any()))
