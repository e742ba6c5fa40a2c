"""Data in, Plotly figure out; and the data that the app's player draws."""

from kbbbc_core.plots.recording import Recording
from kbbbc_core.plots.silhouette import silhouette_figure

__all__ = ["Recording", "silhouette_figure"]
