"""Serve a method's calls of f, check its points, and turn what it yields into snapshots."""

import inspect
import time
from collections.abc import Callable, Generator, Iterator
from typing import Any

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import FunctionError, InputError, positive_number, quoted, warn
from kbbbc_core.problems.own.code import OwnLines
from kbbbc_core.problems.own.importing import raised_at
from kbbbc_core.rivals.interface import Snapshot, Task
from kbbbc_core.rivals.methods.seen import Seen
from kbbbc_core.rivals.methods.thread import MethodThread, Turn
from kbbbc_core.search.space import OutOfBudget

PATIENCE = 30  # seconds of computing without an evaluation, after which a method is given up
_WAITING = 10  # times as long, if the method leaves the processor idle
_MOST_IDLE_TURNS = 10_000  # in a row without an evaluation
_ROUNDING = 1e-12  # of the bounds' size: a point that is no further outside is moved onto them
_MANY_UNASKED = 0.1  # the share of the evaluations, made for yielded points, that gets a warning


class Stalled(FunctionError):
    """A method has stopped evaluating. Each further run of it would wait as long."""


class Method:
    """A `Rival.run`. Raises InputError if the function cannot be called as a method is."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self.function, self.name = function, name
        self.patience = positive_number(f"{name}.patience", getattr(function, "patience", PATIENCE))
        try:
            inspect.signature(function).bind("f", "bounds", "rng")
        except TypeError as error:
            raise InputError(
                f"{name} must take three arguments, (f, bounds, rng): {error}"
            ) from None
        except ValueError:  # a function written in C may have no signature
            pass
        self.lines = OwnLines(function)

    def __call__(self, task: Task) -> Iterator[Snapshot | None]:
        return _Run(self, task).steps()


class _Run:
    """One run of a method. It moves in the problem's transformed coordinates, as k-BBBC does."""

    def __init__(self, method: Method, task: Task) -> None:
        self._method, self._task, self._name = method, task, method.name
        self._scales, self._d = task.problem.scales, task.problem.d
        self._seen = Seen(self._d)
        self._tried: list[tuple[Floats, Floats]] = []  # points and costs, since the last yield
        self._last: Snapshot | None = None
        self._unasked = 0  # evaluations of points that were yielded without having been evaluated
        self._refused = 0  # the size of the batch that the budget could not pay for
        self._seconds = 0.0
        self._idle_turns, self._idle_seconds = 0, 0.0

    def steps(self) -> Iterator[Snapshot | None]:
        bounds = np.column_stack([self._scales.lower, self._scales.upper])
        # The thread may outlive the run, so it must not hold on to all that was evaluated.
        function, rng = self._method.function, self._task.rng
        thread = MethodThread(lambda f: function(f, bounds, rng))
        try:
            yield from self._serve(thread)
        except OutOfBudget:
            pass
        finally:
            thread.close(grace=max(0, self._method.patience - self._idle_seconds))
        yield self._final()

    def _serve(self, thread: MethodThread) -> Iterator[Snapshot | None]:
        while True:
            turn = yield from self._next_turn(thread)
            self._task.add_seconds(turn.seconds - self._seconds)
            self._seconds = turn.seconds
            if turn.kind == "called":
                costs = self._answer(turn)
                yield None
                thread.answer(costs)
            elif turn.kind == "yielded":
                yield self._snapshot(turn)
                thread.answer()
            elif turn.kind == "raised":
                place = self._method.lines.of_error(turn.value) or self._name
                raise raised_at(place, turn.value) from turn.value
            elif turn.kind == "returned" or self._last is None:
                raise FunctionError(
                    f"{self._name} returned without yielding. A method is a generator: after each "
                    "step, `yield` the points that it would hand over"
                )
            else:
                if turn.value is not None:
                    yield self._snapshot(turn)
                return

    def _next_turn(self, thread: MethodThread) -> Generator[None, None, Turn]:
        """Wait for the method. Only the time in which it has its turn counts against it."""
        patience, turn = self._method.patience, None
        while turn is None:
            began, used_before = time.monotonic(), thread.seconds()
            turn = thread.next_turn()
            # A wait that overran by far has included a sleep of the whole machine.
            passed = min(time.monotonic() - began, 1)
            used = min(thread.seconds() - used_before, passed)
            self._idle_seconds += max(used, passed / _WAITING)
            if self._idle_seconds > patience:
                place = self._method.lines.of_frame(turn.frame if turn else thread.frame())
                raise Stalled(
                    f"{self._name} evaluated nothing in {patience:g} s of computing, or "
                    f"{_WAITING * patience:g} s of waiting. If it is only slow, allow more "
                    f"seconds: {self._name}.patience = {20 * patience:g}"
                    + f". It was stopped at {place}"
                    * bool(place)
                )
            if turn is None:
                yield None
        self._idle_turns += 1
        if self._idle_turns > _MOST_IDLE_TURNS:
            raise self._fault(
                turn,
                f"went round {_MOST_IDLE_TURNS:,} times without evaluating a point. Each step "
                "must call f(points)",
            )
        return turn

    def _answer(self, turn: Turn) -> Floats | float:
        points = self._points(turn, "gave f")
        costs = self._costs(points)
        if len(points):
            self._idle_turns, self._idle_seconds = 0, 0.0
        return float(costs[0]) if len(points) and np.ndim(turn.value) == 1 else costs.copy()

    def _costs(self, points: Floats) -> Floats:
        if not len(points):
            return np.empty(0)
        if len(points) > self._task.space.left:
            self._refused = len(points)
        costs = self._task.space.costs_at(points)
        own = self._scales.restored(points)
        self._seen.add(own, costs)
        if not self._task.is_watched:
            self._tried.clear()
        self._tried.append((own, costs))
        return costs

    def _snapshot(self, turn: Turn) -> Snapshot:
        """The values are those that f gave. A point that it never saw is evaluated and paid for."""
        points = self._points(turn, "yielded" if turn.kind == "yielded" else "returned")
        kept = self._scales.restored(points)
        costs = self._seen.costs_of(kept)
        if (is_new := np.isnan(costs)).any():
            new, places = np.unique(points[is_new], axis=0, return_inverse=True)
            costs[is_new] = self._costs(new)[places.ravel()]
            self._unasked += len(new)
        self._seen.keep(kept, costs)
        self._last = self._snapshot_of(kept, self._values(costs))
        return self._last

    def _snapshot_of(self, kept: Floats, values: Floats) -> Snapshot:
        batches, self._tried = self._tried or [(np.empty((0, self._d)), np.empty(0))], []
        tried, costs = map(np.concatenate, zip(*batches, strict=True))
        return Snapshot(self._task.space.spent, tried, self._values(costs), kept, values)

    def _values(self, costs: Floats) -> Floats:
        return -costs if self._task.problem.maximize else costs

    def _final(self) -> Snapshot:
        """The last points that it yielded, with all the evaluations that it made."""
        name, spent, budget = self._name, self._task.space.spent, self._task.budget
        if spent == 0 and self._refused:
            raise FunctionError(
                f"{name} began with {self._refused:,} points, more than the budget of {budget:,} "
                "evaluations"
            )
        if spent == self._unasked:
            raise FunctionError(f"{name} never evaluated a point. Each step must call f(points)")
        if self._last is None:
            raise FunctionError(
                f"{name} yielded nothing within the budget of {budget:,} evaluations. After each "
                "step, inside its loop, it must `yield` the points that it would hand over"
            )
        if self._unasked > _MANY_UNASKED * spent:
            warn(
                f"{name} yields many points that it has not given to f. They are evaluated for it, "
                "and count against its budget"
            )
        if self._last.spent == spent:
            return self._last
        return self._snapshot_of(self._last.kept, self._last.kept_values)

    def _points(self, turn: Turn, verb: str) -> Floats:
        """A checked copy of a point or of rows of points, as an (n, d) array."""
        d, scales = self._d, self._scales
        wanted = f"points as an array of shape (n, {d}), or one point of shape ({d},)"
        try:
            given = np.asarray(turn.value)
        except (TypeError, ValueError):  # such as a pair of points and costs
            given = np.asarray(None)
        if given.dtype.kind not in "fiu":
            raise self._fault(turn, f"{verb} {quoted(turn.value)}, and not {wanted}")
        if given.shape != (0,) and (given.ndim not in (1, 2) or given.shape[-1] != d):
            raise self._fault(turn, f"{verb} shape {given.shape}, and not {wanted}")
        points = np.array(given, dtype=np.float64, order="C").reshape(-1, d)
        inside = np.clip(points, *scales.walls)
        if (inside == points).all() and np.isfinite(points).all():
            return points
        slack = _ROUNDING * np.maximum(abs(scales.lower), abs(scales.upper))
        with np.errstate(invalid="ignore"):
            is_outside = ~(abs(points - inside) <= slack)
        if is_outside.any():
            row, axis = np.argwhere(is_outside)[0]
            name, value = self._task.problem.variables[axis], float(points[row, axis])
            raise self._fault(
                turn,
                f"{verb} a point with {f'log10({name})' if scales.log[axis] else name} = {value}, "
                f"outside the bounds {scales.lower[axis]:g} to {scales.upper[axis]:g}"
                + ". np.clip(points, *bounds.T) keeps points inside"
                * bool(np.isfinite(value)),
            )
        return inside

    def _fault(self, turn: Turn, words: str) -> FunctionError:
        place = self._method.lines.of_frame(turn.frame)
        return FunctionError(f"{place}: " * bool(place) + f"{self._name} {words}")
