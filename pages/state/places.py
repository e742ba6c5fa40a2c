"""From a visitor's choices to the entry in each place of the race."""

from dataclasses import dataclass, replace
from typing import Any

from kbbbc_core import InputError, Problem, Settings
from kbbbc_core.algorithm import derived_n
from kbbbc_core.rivals import RIVALS, Entry
from pages.server.limits import check_memory
from pages.server.own import own_algorithm
from pages.state.choices import Choices
from pages.state.parameters import RACERS, place_settings


@dataclass(frozen=True)
class Place:
    """`racer` is its name in a link. It has an entry, or else the error that keeps it out."""

    racer: str
    title: str
    entry: Entry | None = None
    error: InputError | None = None


def race_places(choices: Choices, problem: Problem, settings: Settings) -> list[Place]:
    # Only what a race uses, so that visitors whose other settings differ share it.
    plain = Settings(settings.m, settings.k, settings.n, settings.seed)
    places = [_place(racer, choices, problem, plain) for racer in choices.racers]
    entries = iter(Entry.told_apart([place.entry for place in places if place.entry]))
    return [
        replace(place, entry=(entry := next(entries)), title=entry.rival.title)
        if place.entry
        else place
        for place in places
    ]


def race_entries(choices: Choices, problem: Problem, settings: Settings) -> list[Entry]:
    """Those of the places that can run."""
    return [place.entry for place in race_places(choices, problem, settings) if place.entry]


def place_sizes(racer: str, choices: Choices, settings: Settings) -> tuple[int, int]:
    """Its k and n. As in the sidebar, n follows k unless it was typed."""
    k = choices[f"{racer}.k"]
    usual_n = derived_n(k) if k and not choices.is_typed("n") else settings.n
    return k or settings.k, choices[f"{racer}.n"] or usual_n


def _place(racer: str, choices: Choices, problem: Problem, settings: Settings) -> Place:
    budget, tolerance = choices.race_budget, choices.within / 100
    title = RIVALS[RACERS[racer]].title if racer in RACERS else racer
    if [RACERS.get(each, each) for each in choices.racers].count(RACERS.get(racer)) > 1:
        title += f" in place {choices.racers.index(racer) + 1}"
    try:
        if racer in RACERS:
            algorithm = RACERS[racer]
            given: dict[str, Any] = {
                name: choices[f"{racer}.{name}"]
                for name in place_settings(algorithm)
                if choices.is_typed(f"{racer}.{name}")
            }
            if RIVALS[algorithm].uses_k_and_n:
                k, n = place_sizes(racer, choices, settings)
                # A schedule is judged over the generations that the budget pays for.
                sizes = {"k": k, "n": n, "generations": max(1, budget // n)}
                settings, given = replace(settings, **given | sizes), {}
            entry = Entry.of(algorithm, problem, settings, budget, given, tolerance)
        else:
            entry = Entry.of(own_algorithm(racer), problem, settings, budget, {}, tolerance)
        if entry.rival.uses_k_and_n:
            check_memory(problem, entry.settings)
    except InputError as error:
        return Place(racer, title, error=error)
    return Place(racer, title, entry)
