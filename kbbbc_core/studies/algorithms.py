"""A study's algorithms, and how a command spells them: elitist,quick(k=20),lab.py:mine."""

import re
from collections.abc import Iterable
from contextlib import suppress

from kbbbc_core.algorithm.variant import Variant
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.problems.kinds import FileFunction
from kbbbc_core.rivals import RIVALS, as_rival
from kbbbc_core.rivals.interface import Rival
from kbbbc_core.rivals.own import CODE, Algorithm

_VARIANT = re.compile(r"(.+?)\(\s*((?:\w+\s*=.*)?)\)", re.DOTALL)
_LONGEST = 20_000  # characters of a list of algorithms


def listed_in(text: str) -> list[str]:
    """The items between commas. Plain names may also have only spaces between them."""
    return [
        word
        for item in _between_commas(text)
        for word in ([item] if is_in_a_file(item) or "(" in item else item.split())
    ]


def is_in_a_file(item: str) -> bool:
    return FileFunction.parse(item) is not None


def chosen(algorithms: Iterable[Algorithm]) -> list[Rival]:
    """Each one once: the built-in ones in the registry's order, and then the user's as given."""
    by_name: dict[str, Rival] = {}
    for each in algorithms:
        rival = as_rival(_read(each) if isinstance(each, str) else each)
        if not rival.name:
            raise InputError(f"give {rival.title} by its name, a key of RIVALS")
        first = by_name.setdefault(rival.name, rival)
        if first.definition != rival.definition:
            hint = ', as by my_method.__name__ = "other"' * (rival.variant is None)
            raise InputError(
                f"two algorithms are called {quoted(rival.name)}: give each its own name{hint}"
            )
    return [by_name.pop(name) for name in RIVALS if name in by_name] + list(by_name.values())


def spelled(rival: Rival) -> str:
    """As --algorithms takes it. One that was written in Python, and in no file, has only a name."""
    if rival.variant and CODE not in rival.definition:
        return f"{rival.name}({rival.definition})"
    return rival.source or rival.name


def of_a_row(name: str, definition: str) -> str | Variant:
    """The algorithm of a study file's row. Raises InputError if it needs the user's code."""
    if not definition and name in RIVALS:
        return name
    if not definition or CODE in definition:
        raise InputError(
            f"{quoted(name)} needs its author's code, which a study file does not hold"
        )
    return _variant(name, definition)


def _read(item: str) -> str | Variant:
    is_short = len(item) <= _LONGEST
    match = _VARIANT.fullmatch(item) if is_short and not is_in_a_file(item) else None
    return _variant(match[1], match[2]) if match else item


def _variant(name: str, settings: str) -> Variant:
    changes: dict[str, object] = {}
    for item in _between_commas(settings):
        setting, equals, text = map(str.strip, item.partition("="))
        if not equals or setting in changes or setting in ("name", "self"):
            raise InputError(
                f"a variant names each setting once, as in quick(schedule=0.9^i, k=20), so not "
                f"{quoted(item)}"
            )
        text = text.strip("'\"")
        changes[setting] = text if setting == "schedule" else _value(text)
    return Variant(name, **changes)


def _value(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _between_commas(text: str) -> list[str]:
    """A comma inside brackets belongs to its item."""
    items, depth, start = [], 0, 0
    for at, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth <= 0:
            items.append(text[start:at])
            start = at + 1
    return [item.strip() for item in [*items, text[start:]] if item.strip()]
