"""The CEC'2013 niching suite of Li, Engelbrecht and Epitropakis, evaluated by the ioh package.

Bounds, radii and budgets are the suite's official ones: some of ioh's differ.
"""

import threading
from dataclasses import dataclass
from functools import cache, partial
from itertools import starmap
from typing import Any

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.problems.kinds import BuiltIn
from kbbbc_core.problems.problem import Problem, described

ACCURACIES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
ACCURACY_LABELS = {value: f"1e-{power}" for power, value in enumerate(ACCURACIES, start=1)}

_PIECE = 64  # points in one call of ioh
_ioh_lock = threading.Lock()  # its problems keep state


@dataclass(frozen=True)
class Rules:
    """What the competition fixes for a problem. No algorithm is told more than the budget."""

    best: float
    rho: float
    peaks: int
    budget: int

    def count_peaks(self, x: Floats, fun: Floats) -> list[int]:
        """The official count of global optima among the points, at each of ACCURACIES."""
        seeds: list[int] = []
        for row in np.argsort(-fun, kind="stable"):
            if not fun[row] >= self.best - max(ACCURACIES):
                break
            if (np.linalg.norm(x[seeds] - x[row], axis=1) > self.rho).all():
                seeds.append(row)
        errors = abs(fun[seeds] - self.best)
        return [min(self.peaks, int((errors <= accuracy).sum())) for accuracy in ACCURACIES]


@cache
def _implementation(number: int, d: int) -> Any:
    import ioh  # here, because it takes half a second

    return ioh.get_problem(1100 + number, 1, d, ioh.ProblemClass.CEC2013)


def _evaluate(number: int, points: Floats) -> Floats:
    values = np.empty(len(points))
    # In pieces, because ioh holds the interpreter's lock, and other threads must get a turn.
    for start in range(0, len(points), _PIECE):
        values[start : start + _PIECE] = _evaluate_piece(number, points[start : start + _PIECE])
    return values


def _evaluate_piece(number: int, points: Floats) -> list[float]:
    with _ioh_lock:
        return _implementation(number, points.shape[1])(points.tolist())


def _global_optima(number: int, problem: Problem) -> Floats:
    with _ioh_lock:
        return np.array([peak.x for peak in _implementation(number, problem.d).optima])


def _blend(parts: str) -> str:
    names = r",\ \allowbreak ".join(rf"\text{{{name}}}" for name in parts.split(", "))
    return rf"-\textstyle\sum_i w_i\,f_i(x-o_i),\ \allowbreak {{f_i\colon}}\ {names}"


_SHUBERT = r"-\prod_{i}\sum_{j=1}^{5}j\cos\big((j+1)x_i+j\big)"
_VINCENT = r"\frac1d\sum_{i}\sin(10\ln x_i)"
_BLENDS = {
    1: (_blend("Griewank, Weierstrass, sphere"), 6),
    2: (_blend("Rastrigin, Weierstrass, Griewank, sphere"), 8),
    3: (_blend("EF8F2, Weierstrass, Griewank"), 6),
    4: (_blend("Rastrigin, EF8F2, Weierstrass, Griewank"), 8),
}

_Row = tuple[str, list[tuple[float, float]], str, Rules]


def _composition(kind: int, d: int) -> _Row:
    latex, peaks = _BLENDS[kind]
    rules = Rules(0, 0.01, peaks, 200_000 if d == 2 else 400_000)
    return f"Composition {kind} in {d}-D", [(-5, 5)] * d, latex, rules


# fmt: off
_ROWS: list[_Row] = [
    ("Five-Uneven-Peak Trap", [(0, 30)], r"\text{straight lines through five peaks}",
     Rules(200, 0.01, 2, 50_000)),
    ("Equal Maxima", [(0, 1)], r"\sin^6(5\pi x)", Rules(1, 0.01, 5, 50_000)),
    ("Uneven Decreasing Maxima", [(0, 1)],
     r"2^{-2\left(\frac{x-0.08}{0.854}\right)^2}\sin^6\big(5\pi(x^{3/4}-0.05)\big)",
     Rules(1, 0.01, 1, 50_000)),
    ("Himmelblau", [(-6, 6)] * 2, r"200-{(x_1^2+x_2-11)^2}-{(x_1+x_2^2-7)^2}",
     Rules(200, 0.01, 4, 50_000)),
    ("Six-Hump Camel Back", [(-1.9, 1.9), (-1.1, 1.1)],
     r"-{(4-2.1x_1^2+x_1^4/3)}\,x_1^2-x_1x_2-{(4x_2^2-4)}\,x_2^2",
     Rules(1.031628453489877, 0.5, 2, 50_000)),
    ("Shubert in 2-D", [(-10, 10)] * 2, _SHUBERT, Rules(186.7309088310239, 0.5, 18, 200_000)),
    ("Vincent in 2-D", [(0.25, 10)] * 2, _VINCENT, Rules(1, 0.2, 36, 200_000)),
    ("Shubert in 3-D", [(-10, 10)] * 3, _SHUBERT, Rules(2709.093505572820, 0.5, 81, 400_000)),
    ("Vincent in 3-D", [(0.25, 10)] * 3, _VINCENT, Rules(1, 0.2, 216, 400_000)),
    ("Modified Rastrigin", [(0, 1)] * 2, r"-20-9\cos 6\pi x_1-9\cos 8\pi x_2",
     Rules(-2, 0.01, 12, 200_000)),
    *(_composition(kind, d) for kind, d in (
        (1, 2), (2, 2), (3, 2), (3, 3), (4, 3), (3, 5), (4, 5), (3, 10), (4, 10), (4, 20))),
]
# fmt: on

# These have no lesser optima, so a valley is as wide as on any problem. On the others, only the
# suite's radius keeps a point on a lesser peak from counting for the global one beside it.
_ALL_GLOBAL = (2, 4, 7, 9, 10)


def _problem(number: int, row: _Row) -> Problem:
    title, bounds, latex, rules = row
    problem = Problem(
        partial(_evaluate, number),
        tuple(bounds),
        maximize=True,
        m=rules.peaks,
        title=f"CEC F{number}: {title}",
        latex=latex,
        locate_optima=partial(_global_optima, number),
        detection_radius=np.inf if number in _ALL_GLOBAL else rules.rho,
        is_cheap=True,
    )
    return described(problem, BuiltIn(f"cec{number}"))


CEC2013: tuple[Problem, ...] = tuple(starmap(_problem, enumerate(_ROWS, start=1)))
RULES: dict[str, Rules] = {p.name: row[3] for p, row in zip(CEC2013, _ROWS, strict=True)}
_RULES_BY_DESCRIPTION = {problem.description: RULES[problem.name] for problem in CEC2013}


def rules_of(problem: Problem) -> Rules | None:
    """What CEC'2013 fixes for a problem, such as its `budget` and its number of global `peaks`.

    None outside the suite, and for one of its functions with another box, direction or options.

    Provisional: it may still change.
    """
    return _RULES_BY_DESCRIPTION.get(problem.description)
