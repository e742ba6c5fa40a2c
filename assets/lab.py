"""The starter file of the lab. Change it, save it, and reload the page.

kbbbc app --algorithm lab.py:climbers --algorithm lab.py:quick
"""

from collections.abc import Callable, Iterator

import numpy as np

from kbbbc_core import Variant

# k-BBBC with other settings. It takes those of optimize, such as bang="cauchy".
quick = Variant("quick", schedule="0.9^i")


def climbers(
    f: Callable[[np.ndarray], np.ndarray], bounds: np.ndarray, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Each climber tries a random step, and takes it if it is an improvement."""
    low, high = bounds.T
    points = rng.uniform(low, high, (40, len(bounds)))
    costs = f(points)  # one for each row; lower is better
    step = 0.1  # in widths of the box
    while True:  # f ends the run when the budget is spent
        tried = np.clip(points + step * (high - low) * rng.normal(size=points.shape), low, high)
        new_costs = f(tried)
        better = new_costs < costs
        points[better], costs[better] = tried[better], new_costs[better]
        step *= 1.0  # below 1, the steps get shorter
        yield points  # the answer so far
