"""The sections of the k-means failure page."""

from collections import Counter
from dataclasses import replace
from functools import partial

import streamlit as st

from kbbbc_core import InputError
from kbbbc_core.analysis import Cause, Loss
from kbbbc_core.plots import failure_panels, lifeline_figure
from kbbbc_core.plots.losses import describe_loss
from kbbbc_core.plots.sweep import rate_figure
from kbbbc_core.studies import estimate_seconds
from kbbbc_core.studies.failures import (
    FailureRate,
    failure_rates,
    rate_trials,
    rates_table,
    search_seeds,
)
from kbbbc_core.wording import duration
from pages.server.errors import OPEN_LOCALLY, PastLimit
from pages.server.jobs import Job
from pages.server.limits import MOST_SEEDS_SEARCHED, RANGES, UNASKED_EVALUATIONS, check_time
from pages.server.runs import RunTicket
from pages.state.batches import outcomes_for, start_batch, still_to_run
from pages.state.choices import Choices
from pages.state.page_options import note_option, restore_option
from pages.state.presets import FAILURES, opening
from pages.state.session import session
from pages.state.work import current_task, drop_task, start_task
from pages.ui.figures import show_figure, show_row
from pages.ui.layout import claim, link_to_run
from pages.ui.messages import show_recipe
from pages.ui.progress import show_progress
from pages.ui.text import as_text

_PANELS = ("Correct", "Failure", "Loss")
_CAUSES = {
    Cause.FAILURE: "it shared a cluster with another optimum while a third was split",
    Cause.TOO_FEW_CLUSTERS: "it shared a cluster, and none was spare",
    Cause.LEFT_BEHIND: "the bang threw its points elsewhere, or spanned it and a neighbour at once",
    Cause.NEVER_FOUND: "no centre ever came near it",
}


def show_failure(choices: Choices, ticket: RunTicket) -> None:
    recording, losses = ticket.job.recording, ticket.job.losses(ticket.available)
    failures = [loss for loss in losses if loss.cause is Cause.FAILURE]
    note_option("failure", None)
    if not failures:
        others = f" It does miss {len(losses)} for other reasons: see below." * bool(losses)
        st.info(f"No clustering failure costs this run an optimum.{others}")
        with st.container(horizontal=True):
            search_button(choices)
            example = opening(FAILURES)
            st.button("Show Key4 with k = m", on_click=session().open, args=(example,))
        return
    failure = _chosen(failures)
    generation = failure.generation or 1
    session().suggest(generation)
    panels = failure_panels(recording, failure, ticket.available)
    titles = [f"**{name}** · generation {i}" for name, i in zip(_PANELS, panels, strict=False)]
    show_row(dict(zip(titles, panels.values(), strict=True)), "failure")
    st.markdown(describe_loss(recording.run.problem, failure))
    with st.container(horizontal=True, vertical_alignment="center"):
        search_button(choices)
        link_to_run(f"Open generation {generation} in Explore", choices, generation)


def _chosen(failures: list[Loss]) -> Loss:
    if len(failures) == 1:
        return failures[0]
    labels = {
        n: f"{n} of {len(failures)}: generation {f.generation}" for n, f in enumerate(failures, 1)
    }
    key = f"failure_{[f.generation for f in failures]}"  # another run starts at its first
    restore_option("failure", key, labels)
    number = st.selectbox(
        "This run's failures", labels, format_func=labels.__getitem__, key=key, width=280
    )
    note_option("failure", number, 1)
    return failures[number - 1]


def search_button(choices: Choices) -> None:
    problem, settings = choices.resolve()
    first = choices.seed + 1
    seeds = range(first, min(first + MOST_SEEDS_SEARCHED, RANGES["seed"][1] + 1))
    work = partial(search_seeds, problem, settings, seeds)
    seconds = estimate_seconds(problem, [settings])  # the first seed is often enough

    def start() -> None:
        start_task("search", choices, Job(work, seconds, len(seeds)))

    st.button(
        "Find me a failure" + f": {duration(seconds)} a seed" * (not problem.is_cheap),
        type="primary",
        icon=":material/search:",
        help="Tries the next seeds with these settings.",
        on_click=start,
    )


def show_search(choices: Choices) -> None:
    task = current_task("search", choices)
    show_progress("search", "seeds tried")
    if task is None or task.seen_running or task.job.error:
        return
    seed, failure = task.job.steps[-1] if task.job.steps else (0, None)
    if failure:
        drop_task("search")
        session().open(replace(choices, seed=seed))
        st.rerun()
    st.info(
        f"No clustering failure in {len(task.job.steps)} seeds. A smaller k makes one likelier."
    )


def show_lifelines(ticket: RunTicket) -> None:
    recording, losses = ticket.job.recording, ticket.job.losses(ticket.available)
    count = recording.held.shape[1]
    claim(
        "Once the bang is narrow, a lost optimum never comes back"
        if losses
        else "In this run, every optimum is held to the end",
        f"Each row is a true optimum, drawn while some centre holds it. "
        f"{count - len(losses)} of {count} reach the end.",
    )
    held = recording.held[: ticket.available]
    show_figure(lifeline_figure(recording.run.problem, held, losses), "lifelines")
    tally = Counter(loss.cause for loss in losses)
    st.markdown(
        "\n".join(
            f"- **{cause.capitalize()}** ({tally[cause]}): {why}."
            for cause, why in _CAUSES.items()
            if tally[cause]
        )
    )


def show_rates(choices: Choices) -> None:
    try:
        problem, settings = replace(choices, seed=0, k=None, n=None, clustering="kmeans").resolve()
    except InputError as error:
        st.info(as_text(f"k = 2·m·d is too large to measure here: {error}."))
        return
    trials = rate_trials(problem, settings)
    subject = (problem, settings)
    task, missing = current_task("rates", subject), still_to_run(problem, trials)
    start = partial(start_batch, "rates", subject, problem, missing)
    is_quick = problem.is_cheap and sum(t.n * t.generations for t in trials) < UNASKED_EVALUATIONS
    if missing and task is None and is_quick:
        start(delay=4)  # the top of the page is drawn first
        task = current_task("rates", subject)

    rates_so_far = partial(failure_rates, problem, settings, outcomes_for(problem))
    offer = st.container()
    if missing and not (task and task.seen_running):
        seconds = estimate_seconds(problem, missing)
        try:
            check_time(seconds, OPEN_LOCALLY)
            offer.button(f"Measure: {len(missing)} runs, about {duration(seconds)}", on_click=start)
        except PastLimit as error:
            offer.info(as_text(f"These {len(missing)} runs are not offered here: {error}."))
            with offer:
                show_recipe(error.recipe)
    show_progress("rates", "runs", lambda: {"failure-rates": rate_figure(rates_so_far())})
    rates, is_running = rates_so_far(), bool(task and task.seen_running)
    if is_running or any(rate.runs for rate in rates):
        show_figure(rate_figure(rates), "failure-rates")
        if not is_running:
            _show_rate_table(rates)


def _show_rate_table(rates: list[FailureRate]) -> None:
    st.table(rates_table(rates))
    st.caption(
        "The paper reports 61 % for k-means and 21 % for k-medoids, on Key4 with k = m. It gives "
        "neither its number of generations nor its seeding, and the rates depend on both. "
        "The k-medoids here starts as k-means does and only alternates, so it cannot mend a bad "
        "start either."
    )
