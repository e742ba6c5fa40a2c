"""How often a run fails with k-means and with each remedy, and what the remedies take."""

from functools import partial

import pandas as pd
import streamlit as st

from kbbbc_core import InputError, Problem, Settings
from kbbbc_core.plots import rate_figure
from kbbbc_core.studies import FailureRate, FailureStudy, estimate_seconds
from kbbbc_core.wording import counted, duration, percent
from pages.server import limits
from pages.server.errors import OPEN_LOCALLY, PastLimit
from pages.server.variants import names_a_variant
from pages.state.batches import Outcomes, start_batch, still_to_run
from pages.state.choices import Choices, check_sizes
from pages.state.parts import session_part
from pages.state.work import current_task
from pages.ui.figures import show_figure
from pages.ui.layout import claim
from pages.ui.messages import show_recipe
from pages.ui.progress import show_progress
from pages.ui.text import as_text

_MOST_GENERATIONS = 300  # few optima are lost later, and the runs take a third of the time
_SEED_COUNTS = (100, 50, 20)  # the most of these that the server has time for
_UNMEASURED = "k-means and four remedies, measured"


class _Measured(dict[object, Outcomes]):
    """This visitor's runs for the rates on show. The server's cache has the earlier ones."""


def _outcomes_for(problem: Problem, settings: Settings) -> Outcomes:
    measured = session_part(_Measured)
    if (problem.name, settings) not in measured:
        measured.clear()
    return measured.setdefault((problem.name, settings), {})


def show_rates(choices: Choices) -> None:
    generations = min(choices.generations, _MOST_GENERATIONS)
    plain = choices.changed(seed=0, k=None, n=None, clustering="kmeans", restarts=1)
    heading = st.container()
    try:
        problem, settings = plain.changed(generations=generations).resolve()
        trials = _affordable_trials(problem, settings)
    except InputError as error:
        claim(_UNMEASURED)
        st.info(as_text(f"These runs cannot be measured here: {error}."))
        return
    is_running = _measure(problem, settings, trials)
    study = FailureStudy(problem, settings)
    rates = study.rates(_outcomes_for(problem, settings))
    is_measured = all(rate.runs for rate in rates) and not is_running
    is_own = names_a_variant(choices.clustering)
    with heading:
        claim(
            _verdict(rates) if is_measured else _UNMEASURED,
            f"A run *fails* if the points that it returns lie in fewer than "
            f"{counted(study.wanted, 'valley', 'different valleys')}. "
            f"Here is the same problem, five ways, on {trials[-1].seed} seeds of "
            f"{counted(generations, 'generation')}, each with n = 20·k points. Restarts and "
            "k-medoids take more time; spare clusters cost more evaluations."
            + " Your variant's clustering is not among the five."
            * is_own,
        )
    if is_running or any(rate.runs for rate in rates):
        show_figure(rate_figure(rates), "failure-rates")
    if is_measured:
        st.table(_table(rates))
        st.caption(
            "Both k-medoids begin from the same start points as k-means. The alternating one moves "
            "a medoid only within its cluster, so it seldom mends a bad start; the swapping one "
            "(PAM) can send a medoid anywhere. The paper reports 61 % for k-means and 21 % for "
            "k-medoids, on Key4 with k = m. It says neither how long it ran nor how it chose start "
            "points, and the rates depend on both. Time is the processor's, for a whole run, "
            "relative to k-means."
        )


def _affordable_trials(problem: Problem, settings: Settings) -> list[Settings]:
    trials = FailureStudy(problem, settings).trials()
    first = [trial for trial in trials if trial.seed == 1]
    for trial in first:
        check_sizes(problem, trial)
    seconds = estimate_seconds(problem, first)
    fitting = (count for count in _SEED_COUNTS if count * seconds <= limits.JOB_SECONDS)
    seeds = next(fitting, _SEED_COUNTS[-1])
    return [trial for trial in trials if trial.seed <= seeds]


def _measure(problem: Problem, settings: Settings, trials: list[Settings]) -> bool:
    """Start the runs that are missing, or offer to. Returns whether they are running."""
    subject = (problem, settings)
    outcomes, task = _outcomes_for(problem, settings), current_task("rates", subject)
    left = partial(still_to_run, problem, trials, outcomes)
    missing, start = left(), partial(start_batch, "rates", subject, problem, left, outcomes)
    evaluations = sum(trial.n * trial.generations for trial in trials)
    if missing and task is None and problem.is_cheap and evaluations < limits.UNASKED_EVALUATIONS:
        start(delay=4)  # the top of the page is drawn first
        task = current_task("rates", subject)
    offer = st.container()
    if missing and not (task and task.seen_running):
        seconds = estimate_seconds(problem, missing)
        try:
            limits.check_time(seconds, OPEN_LOCALLY)
            offer.button(f"Measure: {len(missing)} runs, about {duration(seconds)}", on_click=start)
        except PastLimit as error:
            offer.info(as_text(f"These {len(missing)} runs are not offered here: {error}."))
            with offer:
                show_recipe(error.recipe)
    rates_so_far = partial(FailureStudy(problem, settings).rates, _outcomes_for(problem, settings))
    show_progress("rates", "runs", lambda: {"failure-rates": rate_figure(rates_so_far())})
    return bool(task and task.seen_running)


def _table(rates: list[FailureRate]) -> pd.DataFrame:
    """As text, a row for each rate. Times are relative to the first's."""
    usual = rates[0].seconds
    rows = {
        rate.label: {
            "Runs": str(rate.runs),
            "Runs that fail": percent(rate.rate.value) if rate.runs else "",
            "95 % interval": " to ".join(f"{end:.0%}" for end in rate.rate[1:]) * bool(rate.runs),
            "The paper's figure": percent(rate.paper) if rate.paper else "",
            "Evaluations a run": f"{rate.settings.n * rate.settings.generations:,}",
            "Time": f"× {rate.seconds / usual:.1f}" if rate.runs and usual > 0 else "",
        }
        for rate in rates
    }
    return pd.DataFrame(rows).T


def _safest(rates: list[FailureRate]) -> list[FailureRate]:
    """The lowest rate, and those whose intervals overlap its own."""
    lowest = min(rates, key=lambda rate: rate.rate.value)
    return [rate for rate in rates if rate.rate[1] <= lowest.rate[2]]


def _verdict(rates: list[FailureRate]) -> str:
    best = _safest(rates)
    if rates[0] in best:
        return "No remedy clearly beats plain k-means here"
    *others, last = (rate.remedy[0].lower() + rate.remedy[1:] for rate in best)
    return f"Fewest failures here: {', '.join(others)}{' and ' * bool(others)}{last}"
