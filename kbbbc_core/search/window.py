"""A part of the box, laid onto the unit cube that the searches work in."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kbbbc_core.arrays import Bools, Floats
from kbbbc_core.caching import cached_property


@dataclass(frozen=True, eq=False)
class Window:
    lower: Floats
    upper: Floats
    # An axis with a knee above 0 is linear within it and logarithmic beyond: x = knee·sinh(t).
    knees: Floats | None = None

    def around(self, x: Floats, widths: Floats) -> Self:
        """The linear window of these widths at x, moved and cut to stay within this one."""
        lower = np.maximum(np.minimum(x - widths / 2, self.upper - widths), self.lower)
        upper = np.minimum(np.maximum(x + widths / 2, self.lower + widths), self.upper)
        whole = widths >= self.widths
        return type(self)(np.where(whole, self.lower, lower), np.where(whole, self.upper, upper))

    @cached_property
    def widths(self) -> Floats:
        return self.upper - self.lower

    @cached_property
    def grain(self) -> float:
        """The gap between neighbouring doubles, as a share of the window, where that is most."""
        return float((np.spacing(np.maximum(abs(self.lower), abs(self.upper))) / self.widths).max())

    def unscaled(self, points: Floats) -> Floats:
        """From the unit cube to the problem's coordinates. Its faces map exactly to the bounds."""
        start, span = self._ends
        x = start + points * span
        if self.knees is not None:
            curved = self.knees > 0
            x[..., curved] = self.knees[curved] * np.sinh(x[..., curved])
            x = np.where(points <= 0, self.lower, x)
        return np.where(points >= 1, self.upper, np.minimum(np.maximum(x, self.lower), self.upper))

    def scaled(self, x: Floats) -> Floats:
        start, span = self._ends
        return (self._transformed(x) - start) / span

    def widths_at(self, x: Floats) -> Floats:
        """The widths of a linear window that magnifies as much as this one does at x."""
        if self.knees is None:
            return self.widths
        return self._ends[1] * np.where(self.knees > 0, np.hypot(x, self.knees), 1)

    def holds(self, x: Floats) -> bool:
        return bool(((x >= self.lower) & (x <= self.upper)).all())

    def on_face(self, x: Floats) -> Bools:
        """For each coordinate, whether it is at one of this window's bounds."""
        return (x == self.lower) | (x == self.upper)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        start = self._transformed(self.lower)
        return start, self._transformed(self.upper) - start

    def _transformed(self, x: Floats) -> Floats:
        if self.knees is None:
            return x
        curved = self.knees > 0
        return np.where(curved, np.arcsinh(x / np.where(curved, self.knees, 1)), x)
