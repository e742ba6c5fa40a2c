"""An example of a function of your own: an arm with two joints reaches for a point.

kbbbc app docs/model.py:miss --bounds="[-pi,pi]^2" --periodic
"""

from collections.abc import Sequence
from math import cos, sin


def miss(angles: Sequence[float]) -> float:
    """The squared distance from the hand to (1.1, 0.6)."""
    shoulder, elbow = angles
    x = cos(shoulder) + 0.8 * cos(shoulder + elbow)
    y = sin(shoulder) + 0.8 * sin(shoulder + elbow)
    return (x - 1.1) ** 2 + (y - 0.6) ** 2
