"""The colours and layout that all figures share. Each colour reads on white and on near-black."""

from typing import Any

import plotly.graph_objects as go

# From the colour-blind safe schemes of Okabe and Ito, and of Paul Tol.
CLUSTER_COLOURS = (
    "#0F7FC9",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#8C6BE0",
    "#B5B032",
)
ACCENT = "#2F7FE0"
GOOD = "#009E73"
BAD = "#D55E00"
NEUTRAL = "#8592A6"


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def styled(figure: go.Figure, height: int = 320, **layout: Any) -> go.Figure:
    figure.update_layout(
        height=height,
        margin={"l": 56, "r": 16, "t": 32, "b": 48},
        font_size=14,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font_size": 14},
    )
    figure.update_xaxes(zeroline=False, tickfont_size=13)
    figure.update_yaxes(zeroline=False, tickfont_size=13)
    return figure.update_layout(**layout)
