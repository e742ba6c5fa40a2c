"""What is optimised: a function over a box."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kbbbc_core.arrays import Bools, Floats
from kbbbc_core.caching import cached_property
from kbbbc_core.errors import InputError, one_of, quoted
from kbbbc_core.problems.bounds import Bounds, checked_bounds, number_text
from kbbbc_core.problems.constraints import Constraint, checked_constraints, slacks
from kbbbc_core.problems.description import Description, Options
from kbbbc_core.problems.evaluation.answers import ROWS_FOR_A_PROBLEM
from kbbbc_core.problems.evaluation.evaluator import Evaluator
from kbbbc_core.problems.evaluation.objective import BatchFunction
from kbbbc_core.problems.kinds import PythonFunction, Source
from kbbbc_core.problems.optima import TrueOptima
from kbbbc_core.problems.scales import Scales, checked_flags

ON_ERROR = ("raise", "worst")
_NEGLIGIBLE = 1e-7  # of the box's width: a coordinate below this is written as 0


@dataclass(frozen=True, eq=False)
class Problem:
    """A function to optimise, with its bounds and what is known of it. Call it to evaluate it.

    >>> bowl = Problem(lambda points: (points**2).sum(axis=1), ((-1, 1), (-1, 1)), m=1)
    >>> bowl.d, bowl([0.5, 0.5])
    (2, 0.5)

    Attributes:
        function: From an (n, d) array to n values.
        bounds: A (low, high) pair for each variable. Equal ends hold it still.
        maximize: Whether the optima are maxima.
        m: The default number of optima to look for; the paper's, for a benchmark.
        name: What identifies it in links, commands and files. One that you give is only a label.
        title: What it is called in figures and tables.
        paper_id: The paper's name for it, such as "f10".
        latex: Its formula, typeset.
        note: Where the benchmark departs from the paper's table.
        locate_optima: Takes the problem and returns its true optima's positions, if known.
        variable_names: By default x, or x1, x2 and so on.
        detection_radius: The most that a true optimum's radius may be.
        constraints, periodic, log, integrality, x0, on_error: As for `optimize`.
        is_cheap: The function is quick and deterministic, as a benchmark or a formula is. Replay
            and pictures then call it freely; otherwise a run keeps the values that it saw.
        _origin: Set by the library, for `description`.
    """

    function: Callable[[Floats], Floats] = field(repr=False)
    bounds: Bounds
    maximize: bool = False
    m: int = 4
    name: str = PythonFunction.label
    title: str = field(default="Your function", repr=False)
    paper_id: str | None = None
    latex: str = field(default="", repr=False)
    note: str = field(default="", repr=False)
    locate_optima: "Callable[[Problem], Floats | None] | None" = field(default=None, repr=False)
    variable_names: tuple[str, ...] = field(default=(), repr=False)
    detection_radius: float = field(default=np.inf, repr=False)
    _: KW_ONLY
    constraints: Any = field(default=(), repr=False)
    periodic: Any = field(default=False, repr=False)
    log: Any = field(default=False, repr=False)
    integrality: Any = field(default=False, repr=False)
    x0: Any = field(default=(), repr=False)
    is_cheap: bool = field(default=False, repr=False)
    on_error: str = field(default="raise", repr=False)
    _origin: "_Origin | None" = field(default=None, repr=False)

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("bounds", checked_bounds(self.bounds, self.x0))
        put("on_error", one_of("on_error", self.on_error, ON_ERROR))
        put("integrality", checked_flags("integrality", self.integrality, self.d))
        for name in ("periodic", "log"):  # neither means anything for a fixed variable
            flags = zip(checked_flags(name, getattr(self, name), self.d), self.bounds, strict=True)
            put(name, tuple(flag and low < high for flag, (low, high) in flags))
        put("constraints", checked_constraints(self.constraints, self.variables))
        put("x0", self._checked_starts())
        if self.locate_optima is not None and not callable(self.locate_optima):
            raise InputError(
                "locate_optima must be a function of the problem, as in "
                f"lambda problem: [[1, 1], [-1, 1]], not {quoted(self.locate_optima)}"
            )
        # dataclasses.replace copies the origin, also into a problem that is no longer the same.
        if self._origin:
            put("_origin", self._origin.passed_to(self))

    def _checked_starts(self) -> tuple[tuple[float, ...], ...]:
        scales = self.scales  # which checks the flags against the bounds
        try:
            x = np.array(() if self.x0 is None else self.x0, dtype=np.float64)
        except (TypeError, ValueError):
            x = np.zeros((1, 1, 1))
        if x.size == 0:
            return ()
        x = x.reshape(-1, 1) if self.d == 1 and x.ndim < 2 else np.atleast_2d(x)
        if x.shape[1:] != (self.d,):
            raise InputError(
                f"x0 must be a point of {self.d} numbers, or rows of them, not {quoted(self.x0)}"
            )
        is_inside = ((x >= self.lower) & (x <= self.upper)) | (scales.periodic & np.isfinite(x))
        if not is_inside.all():
            row, axis = np.argwhere(~is_inside)[0]
            raise InputError(
                f"x0 has {self.variables[axis]} = {x[row, axis]:g}, outside its bounds, "
                "{:g} to {:g}".format(*self.bounds[axis])
            )
        if (x % 1 != 0)[:, scales.whole].any():
            raise InputError(f"x0 must be whole where its variables are, not {quoted(self.x0)}")
        x = np.where(scales.periodic, scales.restored(scales.transformed(x)), x)
        return tuple(map(tuple, x.tolist()))

    def __call__(self, x: ArrayLike) -> Floats | float:
        """The value at one point, or the values at the rows of an (n, d) array."""
        points = np.atleast_1d(np.asarray(x, dtype=np.float64))
        if points.ndim > 2 or points.shape[-1] != self.d:
            raise InputError(
                f"{self.name} takes shape ({self.d},) or (n, {self.d}), not {points.shape}"
            )
        return self._checked(points) if points.ndim == 2 else float(self._checked(points[None])[0])

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self.bounds)

    @property
    def variables(self) -> list[str]:
        """The variables' names."""
        return list(self.variable_names) or default_variables(self.d)

    @property
    def description(self) -> Description:
        """What it is. One that you made is of the kind "python", whatever you named it.

        Provisional: it may still change.
        """
        return self._origin.description if self._origin else Description(PythonFunction(self.name))

    @property
    def options(self) -> Options:
        """Its scales, starting points, `on_error` and typed constraints, as text.

        Provisional: it may still change.
        """
        starts = (", ".join(map(number_text, point)) for point in self.x0)
        return Options(
            periodic=", ".join(compress(self.variables, self.periodic)),
            log=", ".join(compress(self.variables, self.log)),
            integrality=", ".join(compress(self.variables, self.integrality)),
            on_error="" if self.on_error == "raise" else self.on_error,
            x0="; ".join(starts),
            constraints="; ".join(each.text for each in self.constraints if each.text),
        )

    @property
    def detection_note(self) -> str:
        """A sentence if `detection_radius` narrows the valleys of its true optima; else empty.

        Provisional: it may still change.
        """
        if self.optima is None or self.detection_radius > self.optima.radius.max():
            return ""
        radius = self.detection_radius
        return f"Here a point counts as in an optimum's valley only within {radius:g} of it."

    @cached_property
    def lower(self) -> Floats:
        """Each variable's lower bound."""
        return np.array([low for low, _ in self.bounds])

    @cached_property
    def upper(self) -> Floats:
        """Each variable's upper bound."""
        return np.array([high for _, high in self.bounds])

    @cached_property
    def width(self) -> Floats:
        """The box's width along each axis."""
        return self.upper - self.lower

    @cached_property
    def scales(self) -> Scales:
        """The coordinates in which it is searched, clustered and drawn."""
        return Scales(self.bounds, self.variables, self.periodic, self.log, self.integrality)

    @cached_property
    def evaluate(self) -> Callable[[Floats], Floats]:
        """As `function`, but an infeasible point gets the worst, infinite value with no call."""
        forgives = self.on_error == "worst"
        if self.is_cheap and not (self.constraints or forgives):
            return self.function
        is_feasible = partial(_is_feasible, self.constraints) if self.constraints else None
        return Evaluator(self._checked, is_feasible, -np.inf if self.maximize else np.inf, forgives)

    @cached_property
    def _checked(self) -> Callable[[Floats], Floats]:
        is_trusted = self.is_cheap and self.on_error == "raise"
        if is_trusted or isinstance(self.function, BatchFunction):
            return self.function
        return BatchFunction(self.function, True, [()], layout=ROWS_FOR_A_PROBLEM)

    def point_text(self, x: Floats) -> str:
        """A point, to about three digits of the box's width however small or far off the box is.

        Provisional: it may still change.
        """
        x = np.where((abs(x) < _NEGLIGIBLE * self.width) & ~self.scales.log, 0.0, x)
        width = np.where(self.scales.fixed, np.inf, self.width)
        digits = 3 + np.log10(np.maximum(1, abs(x) / width)).astype(int)
        words = ", ".join(f"{value:.{count}g}" for value, count in zip(x, digits, strict=True))
        return words if self.d == 1 else f"({words})"

    def violation(self, points: Floats) -> Floats:
        """By how much each point breaks the constraints, summed; 0 where it is feasible."""
        return np.maximum(-slacks(self.constraints, points), 0).sum(axis=1)

    def adjusted(self, bounds: object = None, maximize: bool | None = None) -> "Problem":
        """With other bounds or another direction, in which its true optima are unknown."""
        box = self.bounds if bounds is None else checked_bounds(bounds)
        if len(box) != self.d:
            raise InputError(f"{self.name} needs {self.d} pairs of bounds, not {len(box)}")
        direction = self.maximize if maximize is None else maximize
        if (box, direction) == (self.bounds, self.maximize):
            return self
        adjusted = replace(self.description, is_adjusted=True)
        return described(
            self, adjusted, bounds=box, maximize=direction, paper_id=None, locate_optima=None
        )

    def with_optima(self, x: Floats, fun: Floats, m: int | None = None) -> "Problem":
        """With these for its true optima, best first, as when a search has found them."""
        known = described(self, self.description, locate_optima=lambda _: x, m=m or self.m)
        # The optima are not evaluated again, and both problems share one timing of the function.
        vars(known).update(evaluate=self.evaluate, optima=self._true_optima(x, fun))
        return known

    def cost(self, values: Floats) -> Floats:
        """Values turned so that less is better. NaN counts as worst."""
        return np.fmin(-values if self.maximize else values, np.inf)

    @cached_property
    def optima(self) -> TrueOptima | None:
        """The true optima, computed on first use; None where they are unknown."""
        x = self.locate_optima(self) if self.locate_optima else None
        if x is None or len(x) == 0:
            return None
        x = np.array(x, dtype=np.float64).reshape(-1, self.d)
        values = self.evaluate(x)
        best_first = np.argsort(self.cost(values), kind="stable")
        return self._true_optima(x[best_first], values[best_first])

    def _true_optima(self, x: Floats, fun: Floats) -> TrueOptima:
        scales = None if self.scales.is_plain else self.scales
        found = TrueOptima.within(x, fun, self.lower, self.upper, scales=scales)
        return replace(found, radius=np.minimum(found.radius, self.detection_radius))


class _Origin(NamedTuple):
    """A description, with what it says of the problem that it was given to."""

    description: Description
    function: object
    named: tuple[object, ...]  # all else that a copy must keep, to keep its name
    goal: tuple[Bounds, bool]  # the bounds, and whether it is maximised

    @classmethod
    def of(cls, problem: Problem, description: Description) -> "_Origin":
        named = problem.name, problem.d, problem.options, len(problem.constraints)
        return cls(description, problem.function, named, (problem.bounds, problem.maximize))

    def passed_to(self, copy: Problem) -> "_Origin | None":
        new = self.of(copy, replace(self.description, is_adjusted=True))
        if new.function is not self.function or new.named != self.named:
            return None
        return self if new.goal == self.goal else new


def described(problem: Problem, what: Description | Source, **changes: Any) -> Problem:
    """A copy with these changes, which the caller knows to fit `what`. Its name says so."""
    description = what if isinstance(what, Description) else Description(what)
    changed = replace(problem, name=description.format(), **changes)
    object.__setattr__(changed, "_origin", _Origin.of(changed, description))
    return changed


def _is_feasible(constraints: tuple[Constraint, ...], points: Floats) -> Bools:
    return np.all(slacks(constraints, points) >= 0, axis=1)


def default_variables(d: int) -> list[str]:
    return ["x"] if d == 1 else [f"x{axis + 1}" for axis in range(d)]
