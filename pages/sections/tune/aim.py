"""What tuning aims at. The tuner and the sweep share it."""

from typing import NamedTuple

import streamlit as st

from kbbbc_core.analysis.accuracy import TOLERANCE
from kbbbc_core.tuning.tuner import TARGET
from pages.state.page_options import note_option, restore_number
from pages.ui.layout import lasting

_TOLERANCES, _TARGETS = (1e-5, 20.0), (1.0, 100.0)  # in per cent


class Aim(NamedTuple):
    tolerance: float
    target: float


def ask_for_aim() -> Aim:
    with st.container(horizontal=True):
        tolerance = _ask("tolerance", "Tolerance, % of the box", _TOLERANCES, TOLERANCE, 0.05)
        target = _ask("target", "Optima to locate, %", _TARGETS, TARGET, 1.0)
    return Aim(tolerance, target)


def _ask(name: str, label: str, limits: tuple[float, float], usual: float, step: float) -> float:
    restore_number(name, name, *limits)
    value = st.number_input(label, *limits, 100 * usual, step, "%g", width=200, **lasting(name))
    note_option(name, f"{value:g}", f"{100 * usual:g}")
    return float(f"{value / 100:.9g}")
