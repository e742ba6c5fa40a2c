"""A result as a figure, as an offline player, or on the screen."""

import html
import sys
import tempfile
import webbrowser
from importlib.util import find_spec
from pathlib import Path

import plotly.graph_objects as go

from kbbbc_core.analysis import Result, find_losses
from kbbbc_core.errors import InputError
from kbbbc_core.player.offline import offline_html
from kbbbc_core.player.panels import Panel, RunPanel, SearchPanel
from kbbbc_core.plots import Recording
from kbbbc_core.plots.search import found_figure, identified_figure
from kbbbc_core.plots.tuning import front_figure
from kbbbc_core.search import Search, SearchResult
from kbbbc_core.tuning import Tuning

_FRAME = (
    '<iframe srcdoc="{}" title="k-BBBC player" style="width:100%;height:720px;border:0"></iframe>'
)


def result_figure(result: Result | SearchResult) -> go.Figure:
    if isinstance(result, Result):
        figure = identified_figure(result)
    else:
        figure = found_figure(_search_of(result).problem, result)
    return figure.update_layout(template="simple_white", width=560, height=540)


def tuning_figure(tuning: Tuning) -> go.Figure:
    return front_figure(tuning).update_layout(template="simple_white", width=760, height=440)


def result_html(result: Result | SearchResult) -> str:
    return offline_html(_panel(result))


def show_result(result: Result | SearchResult) -> None:
    if not _is_in_notebook():
        file = Path(tempfile.mkdtemp(prefix="kbbbc-"), "player.html")
        if not webbrowser.open(result.to_html(file).as_uri()):
            print(f"No browser was found. The player is in {file}", file=sys.stderr)
        return
    from IPython.display import display

    if find_spec("anywidget") is None:
        display({"text/html": _FRAME.format(html.escape(result_html(result)))}, raw=True)
        return
    from kbbbc_core.player.widget import PlayerWidget

    display(PlayerWidget(_panel(result)))


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _panel(result: Result | SearchResult) -> Panel:
    if isinstance(result, SearchResult):
        panel = SearchPanel(_search_of(result), result)
        if not panel.steps:
            raise InputError("this search ended before its first round, so it has no steps to show")
        return panel
    recording = Recording(result.run.afresh(), last=result.nit)
    for _ in recording:
        pass
    held = recording.held[: result.nit]
    return RunPanel(recording, result.nit, losses=find_losses(recording.run, held))


def _search_of(result: SearchResult) -> Search:
    if result.search is None:
        raise InputError("a result that was pickled has no function or steps to draw")
    return result.search
