"""Run a sweep, and show what it says."""

from dataclasses import replace
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from kbbbc_core import Settings
from kbbbc_core.files import to_csv
from kbbbc_core.plots.sweep import (
    COUNTED,
    HELD,
    LOCATED,
    MEASURES,
    cost_figure,
    curves_figure,
    heatmap_figure,
)
from kbbbc_core.studies import Cell, Outcome, Recommendation, Sweep, estimate_seconds, runs_table
from kbbbc_core.studies.sweep import paper_choice
from kbbbc_core.wording import duration, percent
from pages.sections.tune.aim import Aim
from pages.sections.tune.sweep_form import ask_for_sweep
from pages.server.limits import LINKED_WORK_SECONDS, UNASKED_SECONDS
from pages.state.batches import outcomes_for, start_batch, still_to_run
from pages.state.choices import Choices
from pages.state.page_options import note_option, take_option
from pages.state.session import session
from pages.state.work import current_task, drop_task
from pages.ui.figures import show_figure
from pages.ui.layout import download, link_to_run
from pages.ui.problems import file_stem
from pages.ui.progress import show_progress

_SHAPES = {"Heatmap": heatmap_figure, "Curves": curves_figure}
_MOST_LINKS = 30


def show_sweep(choices: Choices, aim: Aim) -> dict[Settings, Outcome]:
    """Returns the outcomes of its runs so far, and of their checks."""
    problem, settings = choices.resolve()
    tolerance = None if problem.optima is None else aim.tolerance
    sweep = ask_for_sweep(problem, replace(settings, seed=0), tolerance)
    if sweep is None:
        return {}
    trials, outcomes = sweep.trials(), outcomes_for(problem)
    task, missing = current_task("sweep", (problem, trials)), still_to_run(problem, trials)
    seconds = estimate_seconds(problem, missing)
    if take_option("swept") and missing and seconds < LINKED_WORK_SECONDS:
        start_batch("sweep", (problem, trials), problem, missing)
        task = current_task("sweep", (problem, trials))
    note_option("swept", int(len(missing) < len(trials) or task is not None), 0)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Run the sweep" if len(missing) == len(trials) else "Run the rest",
            key="run_sweep",
            type="primary",
            disabled=not missing or bool(task and task.seen_running),
            on_click=start_batch,
            args=("sweep", (problem, trials), problem, missing),
        )
        download(
            "Runs (CSV)",
            lambda: to_csv(
                runs_table(
                    problem, {t: outcomes[t] for t in trials if t in outcomes}, tolerance=tolerance
                )
            ),
            f"{file_stem(problem)}-sweep.csv",
            disabled=len(missing) == len(trials),
        )
        cost = (
            f"{len(missing):,} to run: {sum(t.n * t.generations for t in missing):,} evaluations, "
            f"about {duration(seconds)}."
        )
        if not (task and task.seen_running):
            done = f"{len(trials) - len(missing):,} of {len(trials):,} runs done. "
            st.markdown(done + cost * bool(missing))
    if problem.optima is None:
        st.caption("The true optima are unknown, so success here is the quantified rate.")
    if len(missing) == len(trials) and task is None:
        return {}

    (measure, shape), target = _ask_for_view(problem.optima is not None), aim.target
    advice = Recommendation() if missing else sweep.recommend(outcomes, target)
    figures = partial(_figures, sweep, outcomes, measure, shape, target, advice.cell)
    show_progress("sweep", "runs", figures)
    _show_figures(figures(), sweep.cells(outcomes))
    if not missing:
        _show_recommendation(sweep, advice, target)
        show_progress("check", "runs")
    _show_cell(sweep)
    cells = {cell.settings for cell in sweep.cells({})}
    return {run: o for run, o in outcomes.copy().items() if replace(run, seed=0) in cells}


def _ask_for_view(known_optima: bool) -> tuple[str, str]:
    measures = [m for m in MEASURES if m != COUNTED] if known_optima else [COUNTED, "Evaluations"]
    with st.container(horizontal=True):
        measure = st.selectbox("Show", measures, key="measure", width=230)
        shape = st.segmented_control("As", _SHAPES, default="Heatmap", required=True, key="shape")
    return measure, shape


def _figures(
    sweep: Sweep,
    outcomes: dict[Settings, Outcome],
    measure: str,
    shape: str,
    target: float,
    best: Cell | None,
) -> dict[str, go.Figure]:
    cells, paper = sweep.cells(outcomes), paper_choice(sweep.problem, sweep.base.m)
    share = COUNTED if sweep.tolerance is None else HELD if measure == HELD else LOCATED
    return {
        "sweep": _SHAPES[shape](cells, measure, paper),
        "success-against-cost": cost_figure(sweep.problem, cells, share, target, best),
    }


def _show_figures(figures: dict[str, go.Figure], cells: list[Cell]) -> None:
    for column, (key, figure) in zip(st.columns(2, gap="large"), figures.items(), strict=True):
        with column:
            picked = show_figure(figure, key, clickable=True)
        if isinstance(picked, int) and 0 <= picked < len(cells):
            st.session_state["cell"] = cells[picked].label


def _show_recommendation(sweep: Sweep, advice: Recommendation, target: float) -> None:
    with st.container(border=True):
        for check in advice.rejected:
            st.caption(f"{check.label} fell to {percent(check.score.value)} on fresh seeds.")
        if advice.cell is None or advice.check is None:
            drop_task("check")
            st.markdown(
                f"**No setting here reaches {percent(target)}.** Widen the sweep, or ask for less."
            )
        elif advice.to_run:
            st.markdown(f"Checking **{advice.cell.label}** on fresh seeds.")
            _check(sweep, advice)
        else:
            drop_task("check")
            _show_verdict(sweep, advice.cell, advice.check, target)


def _check(sweep: Sweep, advice: Recommendation) -> None:
    subject = (sweep.problem, advice.cell and advice.cell.settings)
    start = partial(start_batch, "check", subject, sweep.problem, advice.to_run)
    task = current_task("check", subject)
    seconds = estimate_seconds(sweep.problem, advice.to_run)
    if task is None and (sweep.problem.is_cheap or seconds < UNASKED_SECONDS):
        start()
    elif task is None:
        st.button(f"Check it: about {duration(seconds)}", on_click=start)
    elif task.stopped:
        st.button("Go on checking", on_click=start)
    elif not task.seen_running and not task.job.error:
        st.rerun()  # it ended just after the advice was worked out


def _show_verdict(sweep: Sweep, cell: Cell, check: Cell, target: float) -> None:
    value, low, high = map(percent, check.score)
    verb = "found" if sweep.tolerance is None else "located"
    st.markdown(
        f"**The cheapest setting that reaches {percent(target)} is {cell.label}.** It takes "
        f"{cell.evaluations:,} evaluations a run. On {len(check.runs)} fresh seeds it {verb} "
        f"{value} (95 % interval {low} to {high})."
    )
    chosen = Choices.of(sweep.problem.name, replace(cell.settings, seed=session().choices.seed))
    st.button(
        "Apply these settings", type="primary", on_click=session().change, kwargs=vars(chosen)
    )


def _show_cell(sweep: Sweep) -> None:
    cells = {cell.label: cell for cell in sweep.cells(outcomes_for(sweep.problem))}
    label = st.selectbox("Open a cell's runs (or click the cell)", cells, key="cell", width=380)
    cell = cells[label]
    with st.container(horizontal=True):
        tolerance = sweep.tolerance
        counts = {s: o.located(tolerance) if tolerance else o.found for s, o in cell.runs.items()}
        for settings in sorted(counts, key=counts.__getitem__)[:_MOST_LINKS]:  # the worst first
            words = f"Seed {settings.seed}: {counts[settings]} of {settings.m}"
            link_to_run(words, Choices.of(sweep.problem.name, settings), settings.generations)
