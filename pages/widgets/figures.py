"""Show still figures."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go
import streamlit as st


def choose_figure_format() -> None:
    st.segmented_control(
        "A figure's camera button saves",
        ["PNG", "SVG"],
        default="PNG",
        required=True,
        key="figure_format",
        persist_state="session",
    )


def show_figure(figure: go.Figure, key: str, **options: Any) -> None:
    kind = st.session_state.get("figure_format", "PNG").lower()
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {"format": kind, "filename": key, "scale": 2},
    }
    st.plotly_chart(figure, key=key, config=config, **options)


def show_row(figures: Mapping[str, go.Figure], key: str) -> None:
    """Small plots side by side, each under its title."""
    for number, (column, title) in enumerate(zip(st.columns(len(figures)), figures, strict=True)):
        with column, st.container(key=f"panel_{key}_{number}"):
            st.markdown(title)
            show_figure(figures[title], f"{key}-{number + 1}")
