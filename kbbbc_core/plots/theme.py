"""The colours and layout that all figures share. Each colour reads on white and on near-black."""

import html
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


def plain(text: str) -> str:
    """A user's words, safe from Plotly's own markup and templates."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def styled(figure: go.Figure, height: int = 320, **layout: Any) -> go.Figure:
    figure.update_layout(
        height=height,
        margin={"l": 44, "r": 12, "t": 30, "b": 44},
        font_size=14,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font_size": 14},
    )
    figure.update_xaxes(zeroline=False, tickfont_size=13, title_standoff=6, automargin=True)
    figure.update_yaxes(zeroline=False, tickfont_size=13, title_standoff=6, automargin=True)
    return figure.update_layout(**layout)
