"""The optima found against evaluations: in this race, and over many seeds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from kbbbc_core import InputError, Problem
from kbbbc_core.files import to_csv
from kbbbc_core.plots import courses_figure, standings_figure
from kbbbc_core.rivals import Course, Entry, Standing
from kbbbc_core.wording import duration
from pages.sections.race.running import show_left_out
from pages.sections.race.verdicts import seeds_verdict
from pages.server import limits
from pages.server.races import known_race, race_job, seconds_for
from pages.state.work import current_task, start_task
from pages.ui.figures import show_figure
from pages.ui.layout import claim, download
from pages.ui.progress import show_progress
from pages.ui.terms import explained
from pages.ui.text import unbroken

# Seconds before the seeds start unasked: a visitor who is still changing things needs the server.
_DELAY = 3


def show_standings(problem: Problem, courses: Sequence[Course]) -> None:
    entries, optima = [course.entry for course in courses], courses[0].hits.shape[1]
    seconds = seconds_for(problem, entries)
    seeds = next((n for n in limits.RACE_SEEDS if n * seconds <= limits.JOB_SECONDS), 0)
    claim("One race can be luck, so compare many seeds")
    words, (left, right) = st.container(), st.columns(2, gap="large")
    with left:
        st.markdown(f"**This race** · seed {entries[0].settings.seed}")
        show_figure(courses_figure(courses), "race")
        _offer_curves("These curves, as CSV", "race.csv", courses)
    with right:
        if seeds == 0:
            st.info("Many seeds of this race would take too long here. Try fewer evaluations.")
            return
        st.markdown(f"**Seeds 1 to {seeds}** · the mean, with its 95 % interval")
        runs = [entry.with_seed(seed) for seed in range(1, seeds + 1) for entry in entries]
        if not (scores := _scores(problem, runs, seeds * seconds)):
            return
        standings = []
        for place, entry in enumerate(runs[: len(entries)]):
            own = scores[place :: len(entries)]
            if errors := [score for score in own if isinstance(score, InputError)]:
                show_left_out(entry.rival.title, errors[0])
            else:
                standings.append(Standing(entry, np.array(own), optima))
        if not standings:
            return
        show_figure(standings_figure(standings, optima, entries[0].budget), "race-seeds")
        _offer_curves("Every seed's curves, as CSV", "race-seeds.csv", standings)
    words.success(unbroken(explained(seeds_verdict(standings))), icon=":material/flag:")


def _offer_curves(label: str, file: str, results: Sequence[Course] | Sequence[Standing]) -> None:
    download(
        label, lambda: to_csv(pd.concat(each.to_frame() for each in results)), file, type="tertiary"
    )


def _scores(problem: Problem, runs: list[Entry], seconds: float) -> list[np.ndarray | InputError]:
    """Empty until all are known; meanwhile the page shows their progress, or offers to start."""
    subject = problem.name, tuple(runs)
    task = current_task("standings", subject)
    if known := known_race("score", problem, runs):
        return known
    if task and not task.seen_running and task.job.done == len(runs):
        return list(task.job.steps)

    def start(delay: float = 0) -> None:
        start_task("standings", subject, race_job("score", problem, runs, delay))

    if task is None and problem.is_cheap and seconds <= limits.UNASKED_RACE_SECONDS:
        start(_DELAY)
    elif not (task and task.seen_running):
        st.button(f"Run them: about {duration(seconds)}", on_click=start)
    show_progress("standings", "runs")
    return []
