"""k-BBBC with other settings, under a name."""

from dataclasses import fields
from typing import Any

from kbbbc_core.algorithm.schedules import checked_schedule
from kbbbc_core.algorithm.settings import Settings, with_operators_apart
from kbbbc_core.errors import InputError, one_of, quoted, whole_number
from kbbbc_core.problems.pickling import unpickled

_CHANGEABLE = tuple(each.name for each in fields(Settings) if each.name != "seed")


class Variant:
    """k-BBBC with other settings, under a name, for a race or a study.

    >>> from kbbbc_core import optimize
    >>> quick = Variant("quick", schedule="0.9^i", generations=100)
    >>> optimize("key4", seed=0, **quick.changes).located()
    4

    Args:
        name: What tables and legends call it. Kept as an attribute.
        **settings: Any fields of `Settings` but the seed, which each run has for itself.

    Raises:
        InputError: The name is empty, or a setting is unknown or wrong for every problem.
    """

    def __init__(self, name: str, **settings: Any) -> None:
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise InputError(f"a variant's name must be one line of text, not {quoted(name)}")
        self.name = name.strip()
        self._changes = _checked(settings)

    @property
    def changes(self) -> dict[str, Any]:
        """The settings that it was given, which are also arguments of `optimize`."""
        return dict(self._changes)

    def __getstate__(self) -> tuple[str, dict[str, Any]]:
        return self.name, with_operators_apart(self._changes)

    def __setstate__(self, state: tuple[str, dict[str, Any]]) -> None:
        self.name, self._changes = state[0], unpickled(state[1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Variant) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        changes = "".join(f", {name}={value!r}" for name, value in self._changes.items())
        return f"Variant({self.name!r}{changes})"


def _checked(changes: dict[str, Any]) -> dict[str, Any]:
    """Check them beside the smallest sizes that they allow, since the problem is not known yet."""
    if "seed" in changes:
        raise InputError("a variant has no seed: the race or the study gives one to each run")
    for name in changes:
        one_of("setting", name, _CHANGEABLE)
    # As in optimize, None means that the size is derived.
    given = {n: v for n, v in changes.items() if not (v is None and n in ("m", "k", "n"))}
    least = max(whole_number(name, given.get(name, 1), least=1) for name in ("k", "elites"))
    trial: dict[str, Any] = {"m": 1, "k": 1, "n": least, "seed": 0} | given
    if "schedule" in given and "generations" not in given:
        # Whether a later reach is negative depends on how long the run will be.
        given["schedule"] = checked_schedule(trial.pop("schedule"), Settings.generations, until=2)
    settings = Settings(**trial)
    return given | {name: getattr(settings, name) for name in given if name in trial}
