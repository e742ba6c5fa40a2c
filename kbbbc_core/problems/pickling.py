"""Pickle what holds a problem, whatever its function is.

The function, each constraint and `locate_optima` are pickled apart from the rest, with cloudpickle,
which also takes a lambda, a closure or a function of a notebook. One that cannot be written, or
cannot be read where the pickle is opened, is replaced by a `Missing`, and all else survives.

A bare `Problem` is not pickled in this way: a worker process that gets one must get its function.
"""

import pickle
import sys
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NoReturn, Self

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError
from kbbbc_core.problems.description import Description
from kbbbc_core.problems.evaluation.evaluator import Evaluator
from kbbbc_core.problems.evaluation.objective import BatchFunction
from kbbbc_core.problems.problem import Problem, described
from kbbbc_core.problems.timing import random_points

_SAMPLE_SIZE = 1_000  # points of a cheap function, from which it is drawn if it goes missing
_TALLIES = ("failures", "first_failure", "seconds")  # of an Evaluator
_PYTHON = "Python {}.{}".format(*sys.version_info)
# The ids of the problems and operators that are being pickled. A function may refer to a result
# that holds it.
_under_way: ContextVar[tuple[int, ...]] = ContextVar("under_way", default=())


class HoldsProblem:
    """Makes a class picklable whatever its problem's function is. A copy shares the problem."""

    _not_pickled: tuple[str, ...] = ()  # attributes that a copy shares, and a pickle sets to None

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()
        for name, value in state.items():
            if name in self._not_pickled:
                state[name] = _Shared(value)
            elif isinstance(value, Problem):
                state[name] = _SharedProblem(value)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpickled(state))


def pickled_apart(what: str, function: object) -> object:
    """For an object's state: a pickle treats it as a problem's function, and a copy shares it."""
    return _SharedFunction(function, what)


def unpickled(state: dict[str, Any]) -> dict[str, Any]:
    return {name: v.value if isinstance(v, _Shared) else v for name, v in state.items()}


@dataclass(frozen=True)
class Missing:
    """Takes the place of a function that did not survive pickling."""

    what: str
    reason: str

    def __call__(self, *_: object) -> NoReturn:
        raise InputError(
            f"this needs {self.what}, which was left out when the result was pickled: {self.reason}"
        )


def may_be_called(problem: Problem) -> bool:
    """Not if it has no function, or one from a pickle, which may be missing or may have changed."""
    return not isinstance(problem.evaluate, Evaluator) or problem.evaluate.may_be_called


def has_constraints_to_call(problem: Problem) -> bool:
    is_missing = [isinstance(each.slack, Missing) for each in problem.constraints]
    return bool(is_missing) and not any(is_missing)


@dataclass
class _Shared:
    value: Any

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _Shared, (None,)


@dataclass
class _SharedFunction(_Shared):
    what: str

    def __reduce__(self) -> tuple[Any, ...]:
        return _Shared, (_Apart(self.value, self.what, self.value),)


class _SharedProblem(_Shared):
    def __reduce__(self) -> tuple[Any, ...]:
        problem: Problem = self.value
        function = problem.function
        if isinstance(function, BatchFunction):  # a pool of processes or threads stays behind
            workers = 1 if callable(function.workers) else function.workers
            function = replace(function, workers=workers, caller=None)
        apart: Any = partial(_Apart, problem)
        kept = [replace(c, slack=apart("a constraint", c.slack)) for c in problem.constraints]
        function = apart("the function", function)
        locate = apart("locate_optima", problem.locate_optima)
        bare = replace(problem, function=function, constraints=kept, locate_optima=None)
        # True optima that are not known yet are not computed here, since that calls the function.
        known = {name: vars(problem)[name] for name in ["optima"] if name in vars(problem)}
        tallies = {n: v for n in _TALLIES if (v := getattr(problem.evaluate, n, None)) is not None}
        return _restored, (bare, locate, problem.description, known, _evaluated(problem), tallies)


def _evaluated(problem: Problem) -> tuple[Floats, Floats]:
    """Points and their values. Only a cheap function keeps none, and only that is called."""
    if isinstance(problem.evaluate, Evaluator):
        return problem.evaluate.seen(problem.d)
    points = random_points(problem, _SAMPLE_SIZE)
    return points, problem.evaluate(points)


def _restored(
    bare: Problem,
    locate: object,
    description: Description,
    known: dict[str, Any],
    evaluated: tuple[Floats, Floats],
    tallies: dict[str, Any],
) -> _Shared:
    functions = [bare.function, *(each.slack for each in bare.constraints)]
    is_whole = not any(isinstance(each, Missing) for each in functions)
    locate = locate if is_whole and not isinstance(locate, Missing) else None
    is_cheap = bare.is_cheap and is_whole
    problem = described(bare, description, locate_optima=locate, is_cheap=is_cheap)
    vars(problem).update(known)
    if isinstance(evaluator := problem.evaluate, Evaluator):
        evaluator.keep(*evaluated)
        vars(evaluator).update(tallies, may_be_called=problem.is_cheap)
    return _Shared(problem)


@dataclass(frozen=True)
class _Apart:
    """Unpickles as its function, from a pickle of its own, so that a failure harms nothing else."""

    owner: object
    what: str
    function: object

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        function = self.function
        if id(self.owner) in _under_way.get():
            function = Missing(self.what, "it refers to a result of its own")
        token = _under_way.set((*_under_way.get(), id(self.owner)))
        try:
            content = cloudpickle.dumps(function)
        except Exception as error:  # such as a lock or an open file that it refers to
            content = pickle.dumps(_missing(self.what, error))
        finally:
            _under_way.reset(token)
        return _loaded, (self.what, content, _PYTHON)


def _loaded(what: str, content: bytes, python: str) -> Any:
    # cloudpickle names itself wherever it has written bytecode, which may crash another Python.
    if python != _PYTHON and b"cloudpickle" in content:
        return Missing(what, f"only {python} can read it")
    try:
        return pickle.loads(content)
    except Exception as error:  # such as a module that is not installed here
        return _missing(what, error)


def _missing(what: str, error: Exception) -> Missing:
    return Missing(what, " ".join(f"{type(error).__name__}: {error}".split()))
