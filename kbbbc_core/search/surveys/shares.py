"""Which move comes next: each gets evaluations in step with what it has lately found."""

from collections.abc import Iterable
from math import exp

# What each move is credited with before it has found anything, in optima.
MOVES = {"round": 0.5, "anywhere": 0.3, "among": 0.3, "restart": 1.0, "hop": 4.0, "sweep": 1.0}
_MEMORY = 0.4  # what lies this share of all evaluations back counts a third as much


class Shares:
    def __init__(self) -> None:
        self._spent, self._finds = dict.fromkeys(MOVES, 0.0), dict.fromkeys(MOVES, 0.0)
        self._total = 0

    def note(self, move: str, evaluations: int, finds: int) -> None:
        evaluations = max(evaluations, 1)  # or a move that could do nothing would keep the turn
        self._total += evaluations
        kept = exp(-evaluations / (_MEMORY * self._total))
        for name in self._spent:
            self._spent[name] *= kept
            self._finds[name] *= kept
        self._spent[move] += evaluations
        self._finds[move] += finds

    def next_of(self, moves: Iterable[str]) -> str | None:
        """The one that has had least for its finds."""
        usable = (move for move in moves if move in MOVES)
        return min(usable, key=lambda m: self._spent[m] / (MOVES[m] + self._finds[m]), default=None)
