"""A comparison's figures for print, by Matplotlib, since Plotly needs a browser to write PDF."""

import io
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle
from math import isnan

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from kbbbc_core.studies.comparison.findings import Findings
from kbbbc_core.studies.comparison.latex import MARK

_WIDTH = 6.5  # inches, the text of a page
_MOST_HEIGHT = 60
_MOST_PIXELS = 4000  # of a PNG's height, which bounds its memory on a small server
_LONGEST_TEXT = 44  # characters, so that labels leave room for the plot
# Okabe and Ito's colours. The markers tell the algorithms apart without colour.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP<>X"
_drawing = threading.Lock()  # Matplotlib's settings are global, and the app has many threads


@contextmanager
def _for_print() -> Iterator[None]:
    # Publishers refuse Type 3 fonts. A user's own settings must not send names through TeX.
    style = {"pdf.fonttype": 42, "font.size": 9, "text.usetex": False}
    with _drawing, rc_context(style):  # type: ignore[arg-type]
        yield


def drawn(findings: Findings) -> dict[str, Figure]:
    with _for_print():
        figures = {"runs": _runs_figure(findings)}
        return figures | ({"ranks": _ranks_figure(findings)} if len(findings.ranks) > 1 else {})


def captions(findings: Findings) -> dict[str, str]:
    runs = (
        f"{findings.title}. A marker is the median run, a thick line spans the middle half of the "
        "runs, and a thin line all of them."
    )
    if findings.measure.kind == "error" and findings.table["behind"].any():
        runs += " A hollow marker detects fewer optima than another algorithm on that problem."
    ranks = (
        f"Mean ranks by {findings.title[0].lower()}{findings.title[1:]}. {findings.rank_words()}"
    )
    if not isnan(findings.critical_difference):
        ranks += " Algorithms whose lines do not overlap differ at p < 0.05."
    return {"runs": runs, "ranks": ranks}


def saved(figure: Figure, suffix: str) -> bytes:
    """The same bytes each time, since no date is recorded."""
    file = io.BytesIO()
    about = {"Creator": MARK, "CreationDate": None} if suffix == "pdf" else {"Software": MARK}
    dpi = min(200, _MOST_PIXELS / figure.get_figheight())
    with _for_print():
        figure.savefig(file, format=suffix, metadata=about, dpi=dpi)
    return file.getvalue()


def _runs_figure(findings: Findings) -> Figure:
    """A band for each problem, and in it a line for each algorithm."""
    count, places = len(findings.algorithms), {name: n for n, name in enumerate(findings.problems)}
    axes = _axes(findings.problems.values(), max(0.25, 0.075 * count + 0.04), 0.9 + count / 15)
    scores = findings.scores[np.isfinite(findings.scores["value"])]
    behind = findings.table.set_index(["algorithm", "problem"])["behind"]
    handles = []
    for number, (name, colour, marker) in enumerate(_styles(findings)):
        own = scores[scores["algorithm"] == name].groupby("problem")["value"]
        least, low, middle, high, most = (own.quantile(q) for q in (0, 0.25, 0.5, 0.75, 1))
        y = middle.index.map(places).to_numpy(float) + 0.85 * ((number + 0.5) / count - 0.5)
        axes.hlines(y, least, most, colour, linewidth=0.6)
        axes.hlines(y, low, high, colour, linewidth=2.2)
        faces = ["white" if behind[name, problem] else colour for problem in middle.index]
        axes.scatter(middle, y, 16, marker=marker, facecolors=faces, edgecolors=colour, zorder=3)
        handles += axes.plot([], [], marker=marker, color=colour, markersize=4.5)
    for place in range(1, len(places), 2):
        axes.axhspan(place - 0.5, place + 0.5, color="0.95", linewidth=0, zorder=0)
    _scale(axes, findings, scores["value"].to_numpy())
    direction = "higher" if findings.measure.maximize else "lower"
    axes.set_xlabel(f"{_literal(findings.title)} ({direction} is better)")
    labels = list(map(_literal, findings.algorithms.values()))
    across = max(1, min(count, 90 // (7 + max(map(len, labels)))))
    legend = axes.figure.legend(
        handles, [""] * count, loc="outside upper center", ncols=across, frameon=False
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)  # only now, since a legend leaves out a label that starts with _
    return axes.figure  # type: ignore[return-value]


def _scale(axes: Axes, findings: Findings, values: np.ndarray) -> None:
    positive = values[values > 0]
    if findings.measure.kind == "share":
        axes.set_xlim(-0.03, 1.03)
    elif len(positive) and values.min() >= 0 and positive.max() > 30 * positive.min():
        if values.min() > 0:
            axes.set_xscale("log")
        else:  # an exact hit has no place on a logarithmic axis
            least = 10 ** np.floor(np.log10(max(positive.min(), 1e-100)))
            axes.set_xscale("symlog", linthresh=least)
            axes.set_xlim(-least / 2, 3 * positive.max())
            axes.locator_params(axis="x", numticks=8)


def _ranks_figure(findings: Findings) -> Figure:
    means = findings.ranks.mean().sort_values(kind="stable")
    axes = _axes([findings.algorithms[name] for name in means.index], 0.3, 0.6)
    reach = np.nan_to_num(findings.critical_difference / 2)
    for name, colour, marker in _styles(findings):
        rank, y = means[name], means.index.get_loc(name)
        axes.hlines(y, rank - reach, rank + reach, colour)
        axes.plot(rank, y, marker=marker, color=colour)
        axes.annotate(f"{rank:.2f}", (rank, y), (0, 5), textcoords="offset points", ha="center")
    axes.set_xticks(range(1, len(means) + 1, 1 + len(means) // 20))
    axes.set_xlim(min(1, means.min() - reach) - 0.1, max(len(means), means.max() + reach) + 0.1)
    axes.set_ylim(top=-0.8)
    axes.set_xlabel(f"Mean rank over {len(findings.ranks):,} problems (1 is best)")
    return axes.figure  # type: ignore[return-value]


def _axes(rows: Iterable[str], row_height: float, margin: float) -> Axes:
    labels = list(map(_literal, rows))
    height = min(_MOST_HEIGHT, margin + row_height * len(labels))
    axes = Figure((_WIDTH, height), layout="constrained").add_subplot()
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.grid(axis="x", color="0.85", linewidth=0.5)
    axes.set_axisbelow(True)
    return axes


def _styles(findings: Findings) -> Iterator[tuple[str, str, str]]:
    return zip(findings.algorithms, cycle(_COLOURS), cycle(_MARKERS))


def _literal(text: str) -> str:
    """Nothing is read as mathematics, and a character that the font lacks becomes its code."""
    font = get_font(findfont(FontProperties()))
    known = (
        c if c.isprintable() and font.get_char_index(ord(c)) else f"<U+{ord(c):04X}>" for c in text
    )
    whole = "".join(known)
    if len(whole) > _LONGEST_TEXT:
        whole = f"{whole[: _LONGEST_TEXT - 11]}...{whole[-8:]}"
    return whole.replace("$", r"\$")
