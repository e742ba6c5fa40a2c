"""The aim, and Tune for me."""

from functools import partial

import streamlit as st

from kbbbc_core.wording import duration
from pages.sections.tune.tried import live_figure
from pages.server.tunings import TuningJob, allow_tuning, allowed_tuning, kept_tuning, new_tuning
from pages.state.choices import Choices
from pages.state.mirrors import mirror_group
from pages.state.session import session
from pages.state.tried import aim, bench_of
from pages.state.work import drop_task, resumed_task, start_task
from pages.ui.layout import Container
from pages.ui.progress import show_progress
from pages.ui.widgets import widget


def ask_for_aim() -> Container:
    """Gives the row, which has room for more."""
    with mirror_group("aim"), (row := st.container(horizontal=True, vertical_alignment="bottom")):
        widget("tolerance", width=180)
        widget("target", width=160)
        widget("geometric")
    return row


def show_tuner(choices: Choices, beside_aim: Container) -> None:
    problem, settings = choices.resolve()
    if problem.optima is None:
        st.info("The tuner aims at the true optima, and this problem's are unknown.")
        return
    subject = aim(settings.m).subject(settings, session().choices.geometric)
    bench = bench_of(problem.name)

    def ask() -> None:
        session().change(tuned=True)
        drop_task("tune")
        allow_tuning(problem, subject)

    def resume() -> None:
        known = bench.tunings.get(subject)
        is_wanted = session().choices.tuned and not (known and known.is_complete)
        if is_wanted and (job := allowed_tuning(problem, subject)):
            bench.begun.add(subject)
            start_task("tune", (problem.name, subject), job, wait=0.1)

    task = resumed_task("tune", (problem.name, subject), resume)
    # Another visitor's tuning joins the table only once this one has asked for it.
    begun = kept_tuning(problem, subject) if subject in bench.begun else None
    if isinstance(job := task.job if task else begun, TuningJob):
        figure = live_figure(choices, lambda: bench.add_tuning(job.result))
        stop = partial(session().change, tuned=False)
        show_progress("tune", partial(_progress_words, job), figure, stop, job.share)
        bench.add_tuning(job.result)
    if (tuning := bench.tunings.get(subject)) and tuning.is_complete:
        outcome = "confirmed one" if tuning.choice else "could confirm none. Ask for less"
        beside_aim.markdown(
            f"The tuner tried {tuning.nit} settings, with {tuning.nfev:,} evaluations of the "
            f"function, and {outcome}."
        )
    elif not (task and task.seen_running):
        label = "Go on tuning" if begun else "Tune for me"
        beside_aim.button(label, type="primary", icon=":material/tune:", on_click=ask)
        beside_aim.markdown(_cost_words(begun or new_tuning(problem, subject), bool(begun)))


def _cost_words(job: TuningJob, is_paused: bool) -> str:
    (fewest, most), (least, longest) = job.calls, map(duration, job.seconds)
    if is_paused:
        return f"{job.tuner.nfev:,} evaluations so far. It pauses again after at most {longest}."
    calls = f" ({fewest:,} to {most:,} calls)" * (not job.tuner.problem.is_cheap)
    usual = duration(job.usual_seconds)
    return (
        f"Roughly {usual}. It can take {least} to {longest}{calls}, and asks before it takes more."
    )


def _progress_words(job: TuningJob) -> str:
    tuner, left = job.tuner, duration(job.seconds_left())
    ending = "about {} left, if the setting holds" if tuner.left_to_confirm else "at most {} left"
    return f"{tuner.status}; {tuner.nfev:,} evaluations so far; {ending.format(left)}"
