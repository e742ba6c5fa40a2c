"""Show a still figure."""

import plotly.graph_objects as go
import streamlit as st

_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}


def show_figure(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config=_CONFIG)
