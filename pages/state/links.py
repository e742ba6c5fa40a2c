"""Choices to and from the parameters of a link."""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from kbbbc_core import InputError, Settings
from kbbbc_core.algorithm import CRUNCHES
from kbbbc_core.clustering import check_backend
from kbbbc_core.errors import one_of, quoted, whole_number
from pages.server.errors import PastLimit
from pages.server.limits import BANG_STRENGTHS, RANGES, check_limits, check_problem
from pages.server.own import named_problem
from pages.state.choices import Choices


@dataclass(frozen=True)
class Link:
    choices: Choices
    at: int | None  # the generation to show
    complaints: list[str]  # one for each value that was left out
    recipe: str = ""  # the command for the whole link, if a value was only too large


def link_parameters(choices: Choices) -> dict[str, str]:
    """Every setting, so that a changed default never changes an old link."""
    spelled = {name: str(value) for name, value in choices.spelled_out().items()}
    return spelled | {"elitist": spelled["elitist"].lower()}


def read_link(parameters: Mapping[str, str], base: Choices | None = None) -> Link:
    """Put every usable value over `base`, and complain of the others."""
    values, complaints = {}, []
    for name, read in _READERS.items():
        if name in parameters:
            try:
                values[name] = read(parameters[name].strip())
            except InputError as error:
                complaints.append(f"The link's {name} was left out: {error}")
    at = values.pop("at", None)
    choices = replace(base or Choices.usual(values.get("problem", Choices.problem)), **values)
    recipe = _recipe(parameters, choices) if complaints else ""
    return Link(choices.loosened(), at and min(at, choices.generations), complaints, recipe)


def _recipe(parameters: Mapping[str, str], usable: Choices) -> str:
    wanted = asdict(usable)
    wanted["problem"] = parameters.get("problem", usable.problem).strip()
    for name in RANGES:
        if re.fullmatch("[0-9]{1,30}", text := parameters.get(name, "").strip()):
            wanted[name] = int(text)
    try:
        problem = named_problem(wanted.pop("problem"))
        check_limits(problem, Settings.for_problem(problem, **wanted))
    except InputError as error:
        return error.recipe if isinstance(error, PastLimit) else ""
    return ""


def _integer(name: str, limits: tuple[int, int], text: str) -> int:
    return whole_number(name, int(text) if re.fullmatch("-?[0-9]{1,30}", text) else text, *limits)


def _problem(text: str) -> str:
    problem = named_problem(text)
    check_problem(problem)
    return problem.name


def _elitist(text: str) -> bool:
    if text.lower() not in ("true", "1", "yes", "on", "false", "0", "no", "off"):
        raise InputError(f"elitist must be true or false, not {quoted(text)}")
    return text.lower() in ("true", "1", "yes", "on")


def _bang_strength(text: str) -> float:
    least, most = BANG_STRENGTHS
    try:
        if least <= float(text) <= most:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"it must be a number from {least:g} to {most:g}, not {quoted(text)}")


_READERS: dict[str, Callable[[str], Any]] = {
    "problem": _problem,
    **{name: partial(_integer, name, limits) for name, limits in RANGES.items()},
    "elitist": _elitist,
    "clustering": partial(check_backend, population=1),
    "crunch": partial(one_of, "crunch", choices=CRUNCHES),
    "bang_strength": _bang_strength,
    "at": partial(_integer, "at", RANGES["generations"]),
}
