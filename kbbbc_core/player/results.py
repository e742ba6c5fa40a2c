"""A result as a figure, as an offline player, or on the screen."""

from __future__ import annotations

import html
import sys
import tempfile
import webbrowser
from importlib.util import find_spec
from pathlib import Path

from kbbbc_core.analysis import PopulationAnalysis, Result, find_losses
from kbbbc_core.analysis.base import BaseResult
from kbbbc_core.errors import InputError
from kbbbc_core.lazy import go
from kbbbc_core.player.offline import offline_html
from kbbbc_core.player.panels import Panel, RunPanel, SearchPanel
from kbbbc_core.player.race import RacePanel
from kbbbc_core.plots import Recording
from kbbbc_core.plots.analysed import points_figure
from kbbbc_core.plots.comparisons.race import courses_figure
from kbbbc_core.plots.comparisons.tuning import front_figure
from kbbbc_core.plots.search import found_figure, identified_figure
from kbbbc_core.search import SearchResult
from kbbbc_core.studies.racing import Race
from kbbbc_core.tuning import Tuning

_MOST_PANELS = 4
_FRAME = (
    '<iframe srcdoc="{}" title="k-BBBC player" style="width:100%;height:720px;border:0"></iframe>'
)


def result_figure(result: BaseResult) -> go.Figure:
    if isinstance(result, Result):
        figure = identified_figure(result)
    elif isinstance(result, PopulationAnalysis):
        figure = points_figure(result)
    elif isinstance(result, SearchResult) and result.problem:
        figure = found_figure(result.problem, result)
    else:
        raise InputError("this result was made without a problem, so there is nothing to draw")
    return figure.update_layout(template="simple_white", width=560, height=540)


def tuning_figure(tuning: Tuning) -> go.Figure:
    return front_figure(tuning).update_layout(template="simple_white", width=760, height=440)


def race_figure(race: Race) -> go.Figure:
    if not (started := [course for course in race.courses if course.has_started]):
        raise InputError("no algorithm of this race has started, so there is nothing to draw")
    return courses_figure(started).update_layout(template="simple_white", width=760, height=440)


def result_html(result: BaseResult | Race) -> str:
    panels = _panels(result)
    return (
        offline_html(panels, _first_step(panels))
        if panels
        else result.plot().to_html(include_plotlyjs=True)
    )


def show_result(result: BaseResult | Race) -> None:
    if not _is_in_notebook():
        file = Path(tempfile.mkdtemp(prefix="kbbbc-"), "player.html")
        if not webbrowser.open(result.to_html(file).as_uri()):
            print(f"No browser was found. The player is in {file}", file=sys.stderr)
        return
    from IPython.display import display

    if not (panels := _panels(result)):
        display(result.plot())
    elif find_spec("anywidget") is None:
        page = offline_html(panels, _first_step(panels))
        display({"text/html": _FRAME.format(html.escape(page))}, raw=True)
    else:
        from kbbbc_core.player.widget import PlayerWidget

        display(PlayerWidget(panels, _first_step(panels)))


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _first_step(panels: list[Panel]) -> int:
    """A race opens where every algorithm has made its first step."""
    return max((each.first_step for each in panels if isinstance(each, RacePanel)), default=1)


def _panels(result: BaseResult | Race) -> list[Panel]:
    """None for a result that has no steps to play."""
    if isinstance(result, Race):
        if len(result.courses) > _MOST_PANELS:
            raise InputError(f"the player shows at most {_MOST_PANELS} algorithms; plot() has all")
        return [RacePanel(result.problem, course) for course in result.courses]
    if isinstance(result, SearchResult) and result.search:
        panel = SearchPanel(result.search, result)
        if not panel.steps:
            raise InputError("this search ended before its first round, so it has no steps to show")
        return [panel]
    if not isinstance(result, Result):
        return []
    recording = Recording(result.run.afresh(), last=result.nit)
    for _ in recording:
        pass
    held = recording.held[: result.nit]
    return [RunPanel(recording, result.nit, losses=find_losses(recording.run, held))]
