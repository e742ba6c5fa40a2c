"""Make the race that is on show."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from kbbbc_core import InputError, Problem
from kbbbc_core.rivals import Course, Entry
from pages.sections.race.verdicts import named, why_left_out
from pages.server import limits
from pages.server.errors import OPEN_LOCALLY
from pages.server.races import known_race, race_job, seconds_for
from pages.state.parts import session_part
from pages.state.places import Place
from pages.state.work import tickets_for
from pages.ui.cost import is_approved
from pages.ui.messages import show_error
from pages.ui.progress import wait_for
from pages.ui.terms import explained
from pages.ui.text import as_text, unbroken


class _Failures(dict[tuple[str, Entry], InputError]):
    """The runs that have failed for this visitor. Only a reload tries them again."""


def run_race(problem: Problem, places: Sequence[Place]) -> list[Course]:
    """The courses of the places that can run. The page says why any other cannot."""
    tickets_for()  # which gives up another page's runs
    if problem.optima is None:
        st.info("A race is scored against the true optima, and this problem's are unknown.")
        return []
    failures, courses = session_part(_Failures), []
    entries = [p.entry for p in places if p.entry and (problem.name, p.entry) not in failures]
    for entry, result in zip(entries, _results(problem, entries), strict=False):
        if isinstance(result, InputError):
            failures[problem.name, entry] = result
        else:
            courses.append(replace(result, entry=entry))  # a shared one has another race's title
    for place in places:
        if error := failures.get((problem.name, place.entry)) if place.entry else place.error:
            show_left_out(place.title, error)
    for course in courses:
        if not course.has_started:
            st.warning(unbroken(explained(why_left_out(course.entry))))
    return courses


def show_left_out(title: str, error: InputError) -> None:
    stop = "" if str(error).endswith(("?", ".")) else "."
    st.error(f"{named(title)} is left out: {as_text(str(error))}{stop}")


def _results(problem: Problem, entries: Sequence[Entry]) -> list[Course | InputError]:
    """Empty, having said why, if the race cannot be run."""
    if (known := known_race("course", problem, entries)) or not entries:
        return known
    budget, subject = entries[0].budget, (problem.name, tuple(entries))
    if not is_approved(problem, budget * len(entries), "This race makes at most", subject):
        return []
    try:
        if budget * problem.d > limits.MOST_RACE_COORDINATES:
            most = limits.MOST_RACE_COORDINATES // problem.d
            raise InputError(f"with d = {problem.d}, the evaluations must be at most {most:,}")
        limits.check_time(seconds_for(problem, entries), OPEN_LOCALLY)
        return list(wait_for("Racing", subject, race_job("course", problem, entries)))
    except InputError as error:
        show_error(error, "This race cannot run: {}.")
        return []
