"""Ask what to sweep."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from kbbbc_core import InputError, Settings
from kbbbc_core.errors import quoted, whole_number
from kbbbc_core.rivals import operator_errors
from kbbbc_core.studies import FACTORS, Sweep, estimate_seconds
from kbbbc_core.wording import factor_label, levels_label
from pages.server.errors import refused_with
from pages.server.limits import MOST_SWEEP_LEVELS, MOST_SWEEP_RUNS, check_time
from pages.server.variants import with_names, with_objects
from pages.state.choices import Choices, check_sizes
from pages.state.mirrors import mirror, mirror_group
from pages.state.parameters import NO_FACTOR
from pages.state.session import session
from pages.state.tried import aim
from pages.ui.messages import show_error
from pages.ui.text import as_text
from pages.ui.widgets import offered_values, widget


def ask_for_sweep(choices: Choices) -> Sweep | None:
    """None, having said why, if what is typed cannot be run."""
    left, right, last = st.columns([3, 3, 1.3], gap="medium")
    with mirror_group("sweep"):
        with left:
            first = widget("vary")
            asked = {first: _ask_levels(first, "vary_values")}
        with right:
            others = [*(name for name in FACTORS if name != first), NO_FACTOR]
            if (second := widget("also", others[0], among=others)) != NO_FACTOR:
                asked[second] = _ask_levels(second, "also_values")
        with last:
            seeds = widget("seeds")
    problem, settings = choices.resolve()
    try:
        base = replace(settings, **with_objects(dict(session().choices.around, seed=0)))
        factors = {n: read_levels(n, v) if isinstance(v, str) else v for n, v in asked.items()}
        tolerance = None if problem.optima is None else aim(base.m).tolerance
        with operator_errors():
            _check(sweep := Sweep(problem, base, factors, seeds, tolerance=tolerance))
    except InputError as error:
        show_error(error, "This sweep cannot run: {}.")
        return None
    _say_what_stays(sweep, settings)
    return sweep


def _ask_levels(factor: str, name: str) -> str | list[Any]:
    if factor == "elitist":
        return [False, True]
    if factor not in ("clustering", "bang"):
        between = ", between semicolons" * (factor == "schedule")
        return widget(name, label=f"Values of {factor_label(factor)}{between}")
    offered = offered_values(factor)
    chosen = [each for each in offered if each in session().choices[name].split(",")]

    def change(new: list[str]) -> None:
        session().change(**{name: ",".join(new)})

    label = "Methods" if factor == "clustering" else "Draws"
    tied = mirror(label.lower(), chosen, change)
    st.multiselect(label, offered, tied.pop("value"), **tied)
    return chosen


def _say_what_stays(sweep: Sweep, sidebar: Settings) -> None:
    def fixed(settings: Settings) -> dict[str, object]:
        levels = {"n/k": float(f"{settings.n / settings.k:.3g}"), **with_names(settings)}
        return {n: levels[n] for n in ("m", *FACTORS, "crunch") if n not in sweep.factors}

    now = fixed(sidebar)
    kept = {name: level for name, level in fixed(sweep.base).items() if level != now[name]}
    with st.container(horizontal=True, vertical_alignment="center"):
        if not kept:
            st.caption("What it does not vary comes from the sidebar.")
            return
        st.caption(
            as_text(f"This sweep keeps the settings that it began with: {levels_label(kept)}."),
            width="content",
        )
        st.button(
            "Use the sidebar's", type="tertiary", on_click=session().change, kwargs={"around": None}
        )


def _check(sweep: Sweep) -> None:
    runs = [cell.settings for cell in sweep.cells({})]
    with refused_with(sweep.python_lines):
        for name, levels in sweep.factors.items():
            if len(levels) > MOST_SWEEP_LEVELS:
                raise InputError(f"{name} can take at most {MOST_SWEEP_LEVELS} values")
        whole_number("the number of runs", len(runs) * sweep.seeds, 1, MOST_SWEEP_RUNS)
        for settings in runs:
            check_sizes(sweep.problem, settings)
    check_time(sweep.seeds * estimate_seconds(sweep.problem, runs), sweep.python_lines)


def read_levels(name: str, text: str) -> list[Any]:
    """Numbers between commas, semicolons or spaces; in order, each once. Or else schedules."""
    if name == "schedule":
        return list(dict.fromkeys(filter(None, map(str.strip, text.split(";")))))
    words, is_whole = re.findall(r"[^\s,;]+", text), name != "bang_strength"
    pattern = "[1-9][0-9]{0,8}" if is_whole else r"[0-9]{0,9}\.?[0-9]{1,9}"
    wanted = "whole numbers from 1" if is_whole else "numbers above 0, such as 0.5"
    for word in words:
        if not (re.fullmatch(pattern, word) and float(word)):
            raise InputError(f"the values of {name} must be {wanted}, not {quoted(word)}")
    return sorted(set(map(int if is_whole else float, words)))
