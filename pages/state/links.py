"""Choices to and from the parameters of a link."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from kbbbc_core import InputError, Settings
from pages.server.errors import PastLimit
from pages.server.own import named_problem
from pages.state.choices import FOLLOWING, Choices, check_limits
from pages.state.kinds import Token, Whole
from pages.state.parameters import PARAMETERS, SETTINGS

# A link always gives m, k and n. Each is read as derived if it equals its formula's value, unless
# this parameter lists it as typed.
TYPED = "typed"


@dataclass(frozen=True)
class Link:
    choices: Choices
    at: int | None  # the generation to show
    complaints: list[str]  # one for each value that was left out
    recipe: str = ""  # the command for the whole link, if a value was only too large


def names_on(page: str) -> dict[str, str]:
    """The parameter that each name stands for, in a link to that page."""
    aliases = {p.alias: name for name, p in PARAMETERS.items() if p.alias and p.page == page}
    return {name: name for name in PARAMETERS} | aliases


def link_parameters(choices: Choices, page: str = "") -> dict[str, str]:
    """The choices as parameters. Every setting of a run is given, in case a default changes.

    With a variant only the typed ones are, so that the link follows an edit of its file.
    """
    values, typed = dict(choices.typed), []
    if values.get("problem"):
        # Leave out sizes that depend on a search, which are unknown until it ends, and derived
        # sizes past their range, which would be refused when the link is read.
        unknown = [n for n in ("m", "k", "n") if choices.m_found or _is_too_large(n, choices[n])]
        if not choices.variant:
            values = {n: v for n, v in choices.spelled_out().items() if n not in unknown} | values
        typed = [n for n in FOLLOWING if choices.is_typed(n) and choices[n] == choices.default(n)]
    spelling = {name: spelled for spelled, name in names_on(page).items()}
    link = {spelling[n]: p.kind.write(values[n]) for n, p in PARAMETERS.items() if n in values}
    return link | ({TYPED: ",".join(typed)} if typed else {})


def _is_too_large(name: str, value: int) -> bool:
    return isinstance(kind := PARAMETERS[name].kind, Whole) and value > kind.most


def shared_parameters(choices: Choices, page: str) -> dict[str, str]:
    """The parameters of a link to share: the run and this page's choices, but no uploads."""
    own = {
        name: value
        for name, value in choices.typed.items()
        if page and PARAMETERS[name].page == page and not isinstance(PARAMETERS[name].kind, Token)
    }
    return link_parameters(
        Choices(**choices.spelled_out() | own, variant=choices.variant).loosened(), page
    )


def read_link(parameters: Mapping[str, str], page: str = "") -> Link:
    """Take every valid value, with a message for each of the others."""
    values, complaints, at = {}, [], None
    for spelled, name in (names_on(page) | {"at": "generations"}).items():
        if spelled in parameters:
            try:
                value = PARAMETERS[name].kind.read(spelled, parameters[spelled])
            except InputError as error:
                complaints.append(f"The link's {spelled} was left out: {error}")
                continue
            if spelled == "at":
                at = value
            else:
                values[name] = value
    choices = Choices(**values)
    recipe = _recipe(parameters, choices) if complaints else ""
    typed = parameters.get(TYPED, "").split(",") + ["m", "k", "n"] * choices.m_found
    last = max(
        choices.generations, choices.b_generations or 0, dict(choices.run_a).get("generations", 0)
    )
    at = at if page == "race" else at and min(at, last)
    return Link(choices.loosened(n for n in FOLLOWING if n not in typed), at, complaints, recipe)


def _recipe(parameters: Mapping[str, str], usable: Choices) -> str:
    wanted = {name: value for name, value in usable.typed.items() if name in SETTINGS}
    for name in SETTINGS:
        text = parameters.get(name, "").strip()
        if isinstance(PARAMETERS[name].kind, Whole) and re.fullmatch("[0-9]{1,30}", text):
            wanted[name] = int(text)
    try:
        problem = named_problem(parameters.get("problem", usable.problem).strip())
        check_limits(problem, Settings.for_problem(problem, **{"seed": usable.seed} | wanted))
    except InputError as error:
        return error.recipe if isinstance(error, PastLimit) else ""
    return ""
