"""What can be done with one setting that was tried: watch, compare, confirm or apply it."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from kbbbc_core import InputError, Settings
from kbbbc_core.studies import Row, estimate_seconds
from kbbbc_core.wording import duration, percent
from pages.server.problems import app_problem, awaits_reference
from pages.state.batches import start_batch, still_to_run
from pages.state.choices import Choices, check_limits
from pages.state.mirrors import mirror, mirror_group
from pages.state.parameters import SETTINGS, UNTUNED
from pages.state.session import session
from pages.state.tried import bench_of, bundled
from pages.state.work import current_task
from pages.ui.layout import link_to_run

_MOST_LINKS, _SIDEBAR = 4, "The sidebar's settings"


def choose_row(settings: Settings) -> None:
    session().change(row=bundled(settings))


def show_row(choices: Choices, row: Row, rows: list[Row]) -> None:
    by_label = {each.label: each.settings for each in rows}
    with mirror_group("row"):
        chosen = mirror("row", row.label, lambda new: choose_row(by_label[new]), by_label)
        st.selectbox("A setting (or click its dot or its row)", **chosen)
        st.markdown(
            f"**{row.status}.** {row.success_words} A run takes {row.evaluations:,} evaluations."
        )
        compare = partial(_compare, row, by_label)
        other = mirror("compare_with", None, compare, [_SIDEBAR, *by_label])
        st.selectbox("Compare it with", placeholder="Another setting", **other)
    with st.container(horizontal=True):
        # The recommendation has its own button.
        if not (row is rows[0] and row.is_confirmed):
            offer_applying(choices, row, "row")
        if not (row.fresh or row.is_old or (row is rows[0] and row.is_candidate)):
            offer_check(choices, row, "row")
    with st.container(horizontal=True, gap="xsmall"):
        worst = sorted(row.runs, key=lambda run: run[::-1])[:_MOST_LINKS] * (not row.is_old)
        labels = {seed: f"Watch seed {seed}: {percent(share)}" for seed, share in worst}
        for seed, label in (labels or {choices.seed: "Watch a run"}).items():
            link_to_run(label, Choices.of(choices.problem, replace(row.settings, seed=seed)))


def _compare(row: Row, by_label: dict[str, Settings], label: str | None) -> None:
    if label:
        second = dict.fromkeys(SETTINGS) | dict(bundled(row.settings))
        first = bundled(by_label[label]) if label in by_label else None
        session().change(compare="two", run_a=first, **{f"b_{n}": v for n, v in second.items()})
        st.toast("The two runs are in this page's player.")


def offer_applying(choices: Choices, row: Row, key: str, emphasis: Any = "secondary") -> None:
    chosen = choices.changed(**dict(bundled(row.settings))).loosened()
    is_applied = chosen.spelled_out() == session().choices.spelled_out()
    changes = {name: chosen.typed.get(name) for name in SETTINGS}
    own = session().choices
    if own.geometric and all(chosen[n] == own[n] for n in UNTUNED if n != "schedule"):
        changes["tuned"] = own.tuned  # the schedule is one of its answers, so the tuning stands
    st.button(
        "Applied" if is_applied else "Apply these settings",
        key=f"apply_{key}",
        type=emphasis,
        disabled=is_applied,
        on_click=partial(session().change, **changes),
    )


def offer_check(choices: Choices, row: Row, key: str) -> None:
    problem, runs = app_problem(choices.problem), bench_of(choices.problem).runs
    try:
        check_limits(problem, row.settings)  # a file may name any
    except InputError:
        return
    trials = row.check_runs
    task = current_task("check", problem.name)
    seconds = estimate_seconds(problem, [trial for trial in trials if trial not in runs])

    def start() -> None:
        bench_of(problem.name).expect(trials, row.source)
        start_batch(
            "check", problem.name, problem, partial(still_to_run, problem, trials, runs), runs
        )

    st.button(
        f"Check it on {len(trials)} fresh seeds: about {duration(seconds)}",
        key=f"check_{key}",
        disabled=awaits_reference(problem.name) or bool(task and task.running),
        on_click=start,
    )
