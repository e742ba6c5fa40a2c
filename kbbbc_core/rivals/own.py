"""Users' own algorithms as `Rival`s: a `Variant` of k-BBBC, or a method written as a generator."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from kbbbc_core.algorithm.variant import Variant
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.problems.kinds import FileFunction
from kbbbc_core.problems.own.code import OwnLines, fingerprint
from kbbbc_core.problems.own.importing import latest_module_at, member_of
from kbbbc_core.rivals.interface import Rival, Snapshot, StudyRules, Task
from kbbbc_core.rivals.methods.run import Method
from kbbbc_core.rivals.ours import kbbbc_with, operator_errors
from kbbbc_core.rivals.registry import RIVALS, rival_named

Algorithm = str | Variant | Callable[..., Iterator[Any]] | Rival

CODE = "code "  # in a definition, what comes before a fingerprint
_LONGEST_NAME = 100  # characters


def as_rival(algorithm: Algorithm) -> Rival:
    """Describe any algorithm in the one way that races and studies run it. No file is opened.

    Provisional: it may still change.

    Args:
        algorithm: A key of `RIVALS`, a `Variant`, a method `(f, bounds, rng)`, or a result of this.

    Returns:
        Its description, with its `name` and `definition`.

    Raises:
        InputError: It is none of those, or it is a user's and has the name of a built-in one.
    """
    if isinstance(algorithm, Rival):
        return algorithm
    if not isinstance(algorithm, str):
        return _own(algorithm, _name_of(algorithm))
    if FileFunction.parse(algorithm):
        raise InputError(
            f"{quoted(algorithm)} is in a file, which only the kbbbc command or "
            "kbbbc_core.rivals.load_algorithm opens: never a link or a study file"
        )
    return replace(rival_named(algorithm), name=algorithm)


def load_algorithm(source: str) -> Rival:
    """Run a Python file, and take a method or a `Variant` from it.

    Provisional: it may still change.

    Args:
        source: "FILE.py:NAME". A method is called NAME, and a `Variant` keeps its own name.

    Returns:
        As `as_rival`. It is the same object until the file, or one beside it, is edited.

    Raises:
        InputError: The input is wrong, or the file has an error; the message has its line.
    """
    named = FileFunction.parse(source)
    if named is None or source != f"{named.file}:{named.member}":
        raise InputError(f"an algorithm in a file is named as FILE.py:NAME, not {quoted(source)}")
    path = Path(named.file).expanduser().resolve()
    return _loaded(latest_module_at(path), path, named.member, source)


@lru_cache(maxsize=64)
def _loaded(module: ModuleType, path: Path, member: str, source: str) -> Rival:
    found = member_of(module, path, member)
    if not (isinstance(found, Variant) or callable(found)):
        raise InputError(f"{member} in {path.name} is {quoted(found)}, not a method or a Variant")
    return replace(_own(found, found.name if isinstance(found, Variant) else member), source=source)


def _name_of(algorithm: object) -> str:
    if isinstance(algorithm, Variant):
        return algorithm.name
    if not callable(algorithm):
        hint = ": give the function itself, without calling it" * inspect.isgenerator(algorithm)
        raise InputError(
            f"an algorithm is a name, a Variant or a method, not {quoted(algorithm)}{hint}"
        )
    if name := getattr(algorithm, "__name__", ""):
        return str(name).strip("<>")  # a lambda's is in brackets
    return _name_of(algorithm.func) if isinstance(algorithm, partial) else type(algorithm).__name__


def _own(algorithm: Any, name: str) -> Rival:
    if not (name.strip() == name and name.isprintable() and 0 < len(name) <= _LONGEST_NAME):
        raise InputError(f"an algorithm's name must be one short line of text, not {quoted(name)}")
    taken = {word.lower() for key, rival in RIVALS.items() for word in (key, rival.title)}
    if name.lower() in taken:
        raise InputError(f"{quoted(name)} is a built-in algorithm's name: give yours another")
    return _variant(algorithm) if isinstance(algorithm, Variant) else _method(algorithm, name)


def _variant(variant: Variant) -> Rival:
    changes = variant.changes
    definition = ", ".join(f"{name}={_text(changes[name])}" for name in sorted(changes))
    base = RIVALS["elitist" if changes.get("elitist", True) else "kbbbc"]
    caption = f"{base.title} with {definition or 'its usual settings'}."
    is_kmeans = changes.get("clustering", "kmeans") in ("kmeans", "sklearn")
    code = base.code if is_kmeans else base.code.replace("k-means(P, k)", "cluster(P)")
    rival = kbbbc_with(variant.name, caption, code, Rival.colour, **{"elitist": True} | changes)
    steps, lines = rival.run, OwnLines(changes)

    def run(task: Task) -> Iterator[Snapshot | None]:
        with operator_errors(lines):
            yield from steps(task)

    return replace(
        rival,
        run=run,
        study=StudyRules(shortlist=None),
        name=variant.name,
        definition=definition or "elitist=True",
        variant=variant,
    )


def _text(value: object) -> str:
    return str(value) if isinstance(value, str | int | float) else CODE + fingerprint(value)


def _method(function: Callable[..., Any], name: str) -> Rival:
    described = None if isinstance(function, partial) else inspect.getdoc(function)
    return Rival(
        name,
        " ".join((described or "A method of your own.").partition("\n\n")[0].split()),
        "until the budget ends\n  evaluate(f, points)\n  yield kept points",
        "",
        Method(function, name),
        step="step",
        warm_up=_no_warm_up,
        name=name,
        definition=CODE + fingerprint(function),
    )


def _no_warm_up(_: str) -> None:
    """A method uses none of our kernels, and the time of scoring it is not counted."""
