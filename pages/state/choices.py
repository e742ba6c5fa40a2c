"""What a visitor has chosen: a value for some of the parameters. The others have their defaults."""

from collections.abc import Iterable
from typing import Any

from kbbbc_core import Problem, Settings
from kbbbc_core.files import command_line
from kbbbc_core.rivals import operator_errors
from kbbbc_core.studies import estimate_seconds
from pages.server.errors import refused_with
from pages.server.limits import check_memory, check_time
from pages.server.problems import app_problem
from pages.server.variants import variant_named, variant_settings, with_names, with_objects
from pages.state.parameters import PARAMETERS, RUN, SETTINGS

FOLLOWING = tuple(name for name in SETTINGS if callable(PARAMETERS[name].default))


class Choices:
    """An immutable set of choices. Read a parameter as an attribute, or by subscript.

    A variant replaces the defaults of the settings that it has, as its file had them when these
    choices were made.
    """

    def __init__(self, problem: str | None = None, **values: Any) -> None:
        if problem is None and any(values.get(name) is not None for name in RUN):
            problem = PARAMETERS["problem"].default
        # The problem is kept even at its default: it marks a run as chosen.
        self.typed: dict[str, Any] = {"problem": problem} if problem else {}
        self.from_variant = usual = variant_settings(values.get("variant"))
        self.typed |= {
            n: v for n, v in values.items() if v not in (None, usual.get(n, PARAMETERS[n].default))
        }

    def __getitem__(self, name: str) -> Any:
        return self.typed[name] if name in self.typed else self.default(name)

    def __getattr__(self, name: str) -> Any:
        if name not in PARAMETERS:
            raise AttributeError(name)
        return self[name]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Choices) and self.typed == other.typed

    def __hash__(self) -> int:
        return hash(frozenset(self.typed.items()))

    def __repr__(self) -> str:
        return f"Choices(**{self.typed})"

    @classmethod
    def of(cls, problem: str, settings: Settings) -> "Choices":
        return cls(problem, **with_names(settings)).loosened()

    def is_typed(self, name: str) -> bool:
        return name in self.typed

    def default(self, name: str) -> Any:
        default = self.from_variant.get(name, PARAMETERS[name].default)
        return default(self) if callable(default) else default

    def changed(self, **changes: Any) -> "Choices":
        """A copy with these changes. None resets a value, and so does a change it `resets_with`."""
        new = Choices(**self.typed | changes)
        moved = {name for name in changes if self[name] != new[name]}
        stale = [n for n in self.typed if moved.intersection(PARAMETERS[n].resets_with)]
        return Choices(**self.typed | dict.fromkeys(stale) | changes)

    def loosened(self, names: Iterable[str] = FOLLOWING) -> "Choices":
        """A copy in which a value equal to its derived default is derived again, and not typed."""
        same = [name for name in names if self[name] == self.default(name)]
        return Choices(**self.typed | dict.fromkeys(same))

    @property
    def run(self) -> "Choices":
        """Only the choices that define a run, without any page's own parameters."""
        return Choices(**{name: value for name, value in self.typed.items() if name in RUN})

    def spelled_out(self) -> dict[str, Any]:
        """The problem and every setting of its run."""
        return {name: self[name] for name in ("problem", *SETTINGS)}

    def arguments(self) -> dict[str, Any]:
        """Every setting, with its Python object if it has one. Raises InputError."""
        if self.variant:
            variant_named(self.variant)
        return with_objects({name: self[name] for name in SETTINGS})

    def resolve(self) -> tuple[Problem, Settings]:
        """Raises InputError if the settings conflict, or pass the app's limits."""
        problem = app_problem(self.problem)
        with operator_errors():  # a variant's schedule is called, to check it
            settings = Settings.for_problem(problem, **self.arguments())
        check_limits(problem, settings)
        return problem, settings


def check_limits(problem: Problem, settings: Settings) -> None:
    recipe = command_line(problem, settings)
    with refused_with(recipe):
        check_sizes(problem, settings)
    check_time(estimate_seconds(problem, [settings]), recipe)


def check_sizes(problem: Problem, settings: Settings) -> None:
    """Raise InputError for settings outside the ranges that a link may have."""
    for name, value in with_names(settings).items():
        kind = PARAMETERS[name].kind
        kind.read(name, kind.write(value))
    check_memory(problem, settings)
