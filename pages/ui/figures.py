"""Show static Plotly figures."""

from collections.abc import Callable, Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st
from plotly.io.json import to_json_plotly

from pages.ui.channel import Data, new_component

_component = new_component("figure", '<div class="kb-figure" role="figure" tabindex="0"></div>')


def show_figure(
    figure: go.Figure | Data, key: str, clicks: Sequence[Callable[[], object]] = ()
) -> None:
    """`key` also names the saved picture. A mark's custom data says which of `clicks` it calls."""

    def pick() -> None:
        if (number := st.session_state[key].get("picked")) in range(len(clicks)):
            clicks[int(number)]()

    data = {"figure": figure_json(figure), "name": key, "clickable": bool(clicks)}
    _component(key=key, data=data, on_picked_change=pick)


def figure_json(figure: go.Figure | Data) -> str:
    content = figure if isinstance(figure, dict) else figure.to_plotly_json()
    content["layout"].pop("template", None)  # the page's theme takes its place
    return to_json_plotly(content)


def show_row(figures: Mapping[str, go.Figure], key: str) -> None:
    """Small plots side by side, each under its title."""
    for number, (column, title) in enumerate(zip(st.columns(len(figures)), figures, strict=True)):
        with column, st.container(key=f"panel_{key}_{number}"):
            st.markdown(title)
            show_figure(figures[title], f"{key}-{number + 1}")
