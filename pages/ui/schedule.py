"""The field for the bang's schedule: a few to pick from, why one is refused, and its curve."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

from kbbbc_core import InputError, Settings
from kbbbc_core.arrays import Floats
from kbbbc_core.rivals import operator_errors
from pages.server.variants import with_objects
from pages.state.mirrors import mirror
from pages.state.session import session
from pages.ui.text import as_text
from pages.ui.widgets import widget

PRESETS = ("1/i", "0.9^i", "(1 - i/g)^3")
_WIDTH, _HEIGHT = 220, 130  # of the picture
_LEFT, _TOP, _BOTTOM = 34, 24, 112  # of its axes
_LEAST_DECADE, _MOST_DECADE = -8, 2  # a curve that passes these runs along the edge
_POINTS = 120


def schedule_field(
    name: str,
    usual: str | None = None,
    *,
    generations: int,
    strength: float = 1.0,
    curve: bool = True,
    presets: bool = True,
    **options: Any,
) -> str | None:
    """Draw it inside a `mirror_group`. Gives the schedule, or None if it is refused.

    `name`, `usual` and `options` are as for `widget`. An emptied field goes back to its default.
    """

    def change(text: str | None) -> None:
        session().change(**{name: text})

    text: str = widget(name, usual, **options)
    refusal = st.container()
    if presets:
        picked = mirror(f"{name}_preset", text if text in PRESETS else None, change)
        st.pills(
            "Or pick a schedule",
            PRESETS,
            default=picked.pop("value"),
            label_visibility="collapsed",
            **picked,
        )
    try:
        settings = _settings(text, generations, strength)
    except InputError as error:
        message = str(error)
        refusal.error(as_text(f"{message[0].upper()}{message[1:]}."))
        return None
    if curve and generations > 2:
        # The picture holds only numbers of our own making, and none of the visitor's text.
        st.markdown(_picture(settings), unsafe_allow_html=True)
    return text


def is_refused(schedule: str, generations: int) -> bool:
    try:
        _settings(schedule, generations)
    except InputError:
        return True
    return False


def _settings(schedule: str, generations: int, strength: float = 1.0) -> Settings:
    bang = with_objects({"schedule": schedule, "bang_strength": strength})
    with operator_errors():
        return Settings(1, 1, 1, 0, generations, **bang)


@lru_cache(maxsize=64)
def _picture(settings: Settings) -> str:
    """The reach on a log scale beside Eq. 3's, as SVG: a Plotly figure would cost far more."""
    g = settings.generations
    with np.errstate(divide="ignore"):
        own, papers = (
            np.log10(reaches).clip(_LEAST_DECADE, _MOST_DECADE)
            for reaches in (settings.reaches()[1:], 1 / np.arange(2, g + 1))
        )
    low, high = math.floor(min(own.min(), papers.min())), max(0, math.ceil(own.max()))

    def height(decades: Any) -> Any:
        return _BOTTOM + (_TOP - _BOTTOM) * (decades - low) / (high - low)

    def path(kind: str, decades: Floats) -> str:
        # Each stretch keeps its first, least and greatest value, so that no spike is lost.
        stretches = np.array_split(np.arange(g - 1), min(g - 1, _POINTS))
        ends = [(s[0], s[decades[s].argmin()], s[decades[s].argmax()]) for s in stretches]
        kept = np.unique(ends)
        points = zip(_LEFT + (_WIDTH - _LEFT) * kept / (g - 2), height(decades[kept]), strict=True)
        return f'<path class="{kind}" d="M{" ".join(f"{x:.1f},{y:.1f}" for x, y in points)}"/>'

    def label(words: str, x: float, y: float, anchor: str = "start") -> str:
        return f'<text x="{x}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'

    parts = [label("Reach, in box widths", 0, 10), label("Eq. 3", _WIDTH, 10, "end")]
    parts.append(f'<path class="paper" d="M{_WIDTH - 50},6h19"/>')
    for decade in range(high, low - 1, -math.ceil((high - low) / 4)):
        parts.append(f'<path class="grid" d="M{_LEFT},{height(decade):.1f}H{_WIDTH}"/>')
        words = f"{10.0**decade:g}" if decade > -3 else f"1e{decade}"
        parts.append(label(words, _LEFT - 5, height(decade) + 4, "end"))
    parts += [label("i = 2", _LEFT, _HEIGHT - 3), label(f"g = {g:,}", _WIDTH, _HEIGHT - 3, "end")]
    parts += [path("paper", papers), path("chosen", own)]
    return (
        f'<svg class="kb-schedule" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="The reach in each generation, beside that of Eq. 3">\n{"".join(parts)}</svg>'
    )
