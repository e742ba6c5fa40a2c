"""The settings of the server's variants, as plain values that a link can hold.

A Python object among them, such as a clustering, goes by the name of its variant: `lab.py:dense`.
The name is looked up when a run is made, so it always means the file's latest code.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from kbbbc_core import InputError, Settings, Variant
from kbbbc_core.errors import quoted
from pages.server.own import algorithm_sources, own_algorithm, own_variants


def offered_variants() -> dict[str, str]:
    """Titles, by name. One whose file is broken stays, so that choosing it shows the error."""
    titles: dict[str, str] = {}
    for name in algorithm_sources():
        try:
            if variant := own_algorithm(name).variant:
                titles[name] = name if variant.name in titles.values() else variant.name
        except InputError:
            titles[name] = name
    return titles


def variant_named(name: str) -> Variant:
    """Raises InputError if the server lacks it, or its file has an error."""
    if (variant := own_algorithm(name).variant) is None:
        raise InputError(f"{quoted(name)} is a method and no Variant, so only the race can run it")
    return variant


def variant_settings(name: str | None) -> dict[str, Any]:
    """What it changes. Empty if it cannot be loaded: `variant_named` says why."""
    with suppress(InputError):
        changes = variant_named(name).changes if name else {}
        return {n: v if isinstance(v, str | int | float) else name for n, v in changes.items()}
    return {}


def names_a_variant(value: object) -> bool:
    return isinstance(value, str) and ".py:" in value


def with_objects(values: Mapping[str, Any]) -> dict[str, Any]:
    """Settings, with the Python object in place of each variant's name. Raises InputError."""
    objects = dict(values)
    for setting, value in values.items():
        if names_a_variant(value):
            objects[setting] = variant_named(value).changes.get(setting, getattr(Settings, setting))
    return objects


def with_names(settings: Settings) -> dict[str, Any]:
    """The reverse. Raises InputError for an object from before its file was edited."""
    values = dict(vars(settings))
    for setting in settings.own_operators:
        owners = (n for n, v in own_variants().items() if v.changes.get(setting) is values[setting])
        if (owner := next(owners, None)) is None:
            raise InputError(f"the file that has this {setting} has been edited: reload the page")
        values[setting] = owner
    return values


def is_outdated(settings: Settings) -> bool:
    """Whether they hold code from before its file was edited."""
    try:
        with_names(settings)
    except InputError:
        return True
    return False
