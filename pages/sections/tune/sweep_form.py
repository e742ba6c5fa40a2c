"""Ask what to sweep."""

from typing import Any

import streamlit as st

from kbbbc_core import InputError, Problem, Settings
from kbbbc_core.algorithm import derived_k
from kbbbc_core.clustering import BACKENDS, is_installed
from kbbbc_core.errors import whole_number
from kbbbc_core.studies import FACTORS, Sweep, estimate_seconds
from kbbbc_core.studies.sweep import read_levels
from pages.server.errors import refused_with
from pages.server.limits import (
    MOST_SWEEP_LEVELS,
    MOST_SWEEP_RUNS,
    MOST_SWEEP_SEEDS,
    check_sizes,
    check_time,
)
from pages.ui.layout import lasting
from pages.ui.messages import show_error

_NOTHING = "nothing else"


def ask_for_sweep(problem: Problem, base: Settings) -> Sweep | None:
    """None, having said why, if what is typed cannot be run."""
    left, right, last = st.columns([3, 3, 1.3], gap="medium")
    first = left.selectbox("Vary", FACTORS, **lasting("first_factor"))
    others = [*(name for name in FACTORS if name != first), _NOTHING]
    second = right.selectbox("Also vary", others, **lasting(f"factor_beside_{first}"))
    seeds = last.number_input("Seeds", 2, MOST_SWEEP_SEEDS, 5, **lasting("sweep_seeds"))
    asked = {
        name: _ask_levels(column, name, problem, base.m)
        for column, name in ((left, first), (right, second))
        if name != _NOTHING
    }
    try:
        factors = {n: read_levels(n, v) if isinstance(v, str) else v for n, v in asked.items()}
        sweep = Sweep(problem, base, factors, seeds)
        _check(sweep)
    except InputError as error:
        show_error(error, "This sweep cannot run: {}.")
        return None
    return sweep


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


def _ask_levels(place: Any, name: str, problem: Problem, m: int) -> str | list[Any]:
    if name == "elitist":
        return [False, True]
    if name == "clustering":
        offered = list(filter(is_installed, BACKENDS))
        return place.multiselect("Methods", offered, offered[:2], **lasting("methods"))
    paper = derived_k(m, problem.d)
    usual = {
        "k": sorted({m, (m + paper) // 2, paper, paper * 3 // 2}),
        "n/k": [2, 5, 10, 20],
        "generations": [100, 200, 500, 1000],
    }[name]
    text = ", ".join(map(str, usual))
    return place.text_input(f"Values of {name}", text, max_chars=200, **lasting(f"{name}: {text}"))
