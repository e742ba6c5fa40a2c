"""The visitor's history of runs, judged by their current tolerance and target."""

from dataclasses import replace
from typing import Any

from kbbbc_core import Result, Settings
from kbbbc_core.studies import Aim, Workbench
from pages.server.own import algorithm_sources
from pages.server.variants import is_outdated, with_names
from pages.state.parameters import SOME_SETTINGS
from pages.state.session import session


def aim(m: int) -> Aim:
    choices = session().choices
    return Aim.of_percent(m, choices.tolerance, choices.target)


def bench_of(problem: str) -> Workbench:
    bench = session().history.of(problem)
    if algorithm_sources():  # results of edited code would pass for those of the new code
        bench.forget(is_outdated)
    return bench


def note_run(result: Result, source: str) -> None:
    bench_of(result.problem.name).add_run(result, source)


def is_confirmed(problem: str, settings: Settings) -> bool:
    own, rows = replace(settings, seed=0), bench_of(problem).rows(aim(settings.m))
    return any(row.is_confirmed and row.settings == own for row in rows)


def bundled(settings: Settings) -> tuple[tuple[str, Any], ...]:
    """The settings, without the seed, as the value of a single parameter."""
    values = with_names(settings)
    return tuple((name, values[name]) for name in SOME_SETTINGS.kinds if name != "seed")
