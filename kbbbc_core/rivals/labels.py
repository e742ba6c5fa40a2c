"""Words that are true of one entry's settings: k-BBBC's caption and pseudocode, and titles."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from kbbbc_core.algorithm import Settings, derived_n
from kbbbc_core.algorithm.schedules import EQ_3
from kbbbc_core.wording import counted

_DRAWS = {"uniform": "uniform(−1, 1)", "normal": "normal(0, 1)", "cauchy": "Cauchy(0, 1)"}
_CLUSTERINGS = {
    "kmeans": "k-means",
    "kmedoids": "k-medoids",
    "pam": "PAM",
    "sklearn": "sklearn k-means",
    "sklearn-extra": "sklearn k-medoids",
}
_CENTRES = {"best": "best point", "weighted": "weighted mean"}
_OPERATORS = ("schedule", "bang", "bang_strength", "clustering", "restarts", "crunch", "elites")
_USUAL = {each.name: each.default for each in fields(Settings) if each.name in _OPERATORS}
_LONGEST_DETAILS = 44  # characters in a title's brackets


def kbbbc_caption(settings: Settings) -> str:
    """It says how runs tend to go only of the paper's own operators."""
    centre = _CENTRES.get(str(settings.crunch), "centre")
    how = "less widely each time" if settings.schedule == EQ_3 else "as widely as its schedule says"
    words = f"Each cluster's {centre} scatters the next generation, {how}"
    if not settings.elitist:
        return f"{words}. Nothing is carried over, so a lucky hit is forgotten."
    if settings.crunch != "best" or settings.elites > 1:
        best = "point stays" if settings.elites == 1 else f"{settings.elites} points stay"
        return f"{words}. The cluster's best {best} in it."
    tendency = " It tends to reach the valleys early, but closes in only slowly."
    return f"{words}, and stays in it as an elite." + tendency * (not unusual(settings))


def kbbbc_code(settings: Settings) -> str:
    schedule, clustering = settings.schedule, settings.clustering
    reach = _text(schedule) + "(i, g)" * callable(schedule)
    if settings.bang_strength != 1:
        reach = f"{settings.bang_strength:g}·({reach})"
    if isinstance(clustering, str):
        clustering = f"{_CLUSTERINGS[clustering]}(P, k)"
    else:
        clustering = f"{_text(clustering)}(P{', k' * (not hasattr(clustering, 'fit_predict'))})"
    centre = _CENTRES.get(str(settings.crunch))
    lines = [
        "P ← n random points",
        "for i = 1 … g",
        "  if i > 1:",
        f"    reach ← {reach}",
        f"    r ← {_DRAWS.get(str(settings.bang)) or _text(settings.bang) + '()'}",
        "    P ← C + reach·r",
        "  evaluate(f, P)",
        "  P ← P + elites" * settings.elitist,
        f"  {clustering}",
        f"    best of {settings.restarts} starts" * (settings.restarts > 1),
        f"  C ← {centre}s" if centre else f"  C ← {_text(settings.crunch)}(each)",
    ]
    return "\n".join(filter(None, lines))


def unusual(settings: Settings) -> list[str]:
    """The names of the operators' settings that differ from the paper's."""
    names = [name for name in _OPERATORS if getattr(settings, name) != _USUAL[name]]
    return [name for name in names if settings.elitist or name != "elites"]


def kbbbc_details(settings: Settings, everyone: Sequence[Settings]) -> list[str]:
    """Its departures from the paper, and the sizes that differ among them all.

    One with no departure names the paper's value, if the others all change one setting.
    """
    changed = {name for each in everyone for name in unusual(each)}
    names = unusual(settings) or list(changed if len(changed) == 1 else ())
    if len({each.k for each in everyone}) > 1:
        names.append("k")
    if len({each.n for each in everyone}) > 1 and any(s.n != derived_n(s.k) for s in everyone):
        names.append("n")
    shown = (name for name in names if settings.elitist or name != "elites")
    return [_setting_words(name, getattr(settings, name)) for name in shown]


def parameter_details(
    values: Mapping[str, float], everyone: Sequence[Mapping[str, float]]
) -> list[str]:
    """Each parameter in which copies of one algorithm differ."""
    differing = (name for name in values if any(each[name] != values[name] for each in everyone))
    return [f"{name} {values[name]:g}" for name in differing]


def distinct_titles(titles: Sequence[str], details: Sequence[Sequence[str]]) -> list[str]:
    """Each title with its details in brackets, and with a letter if two would still be the same."""
    pairs = [(title, _cut(", ".join(words))) for title, words in zip(titles, details, strict=True)]
    distinct, seen = [], Counter[tuple[str, str]]()
    for pair in pairs:
        letter = chr(ord("A") + seen[pair]) * (pairs.count(pair) > 1)
        seen[pair] += 1
        inside = ", ".join(filter(None, (letter, pair[1])))
        distinct.append(f"{pair[0]} ({inside})" if inside else pair[0])
    return distinct


def _cut(words: str) -> str:
    return words if len(words) <= _LONGEST_DETAILS else f"{words[: _LONGEST_DETAILS - 1]}…"


def _setting_words(name: str, value: Any) -> str:
    if name in ("k", "n"):
        return f"{name} = {value:,}"
    if name == "bang_strength":
        return f"strength {value:g}"
    if name in ("restarts", "elites"):
        return counted(value, "start" if name == "restarts" else "elite")
    words = {"bang": {"cauchy": "Cauchy"}, "clustering": _CLUSTERINGS, "crunch": _CENTRES}
    return words.get(name, {}).get(str(value)) or _text(value)


def _text(value: object) -> str:
    """A formula on one line, or the name of a user's function or estimator."""
    if isinstance(value, str):
        return " ".join(value.split())
    return str(getattr(value, "__name__", type(value).__name__)).strip("<>")
