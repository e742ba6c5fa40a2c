"""Which move comes next: each gets evaluations in step with what it has lately found."""

from collections.abc import Iterable
from math import exp

# What each move is credited with before it has found anything, in optima.
MOVES = {
    "round": 0.8,
    "anywhere": 0.4,
    "among": 0.4,
    "scout": 1.2,
    "hop": 1.5,
    "sweep": 3.0,
    "dig": 32.0,  # the last resort: its credit shrinks while optima keep turning up
}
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
        return min(usable, key=lambda move: self._spent[move] / self._credit(move), default=None)

    def _credit(self, move: str) -> float:
        damping = (1 + 2 * sum(self._finds.values())) ** 2 if move == "dig" else 1
        return MOVES[move] / damping + self._finds[move]
