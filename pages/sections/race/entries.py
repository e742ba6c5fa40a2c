"""Ask who races, and with which settings."""

from functools import partial
from typing import Any

import streamlit as st

from kbbbc_core import InputError, Problem, Settings
from kbbbc_core.rivals import RIVALS
from pages.server.own import algorithm_sources, own_algorithm
from pages.state.mirrors import mirror, mirror_group, note_labels
from pages.state.parameters import PARAMETERS, PLACES, RACERS, TITLES, place_settings
from pages.state.places import place_sizes
from pages.state.session import session
from pages.ui.schedule import schedule_field
from pages.ui.widgets import widget

_NOBODY = "nobody"


def race_settings() -> None:
    choices, sentences = session().choices, ["k and n are k-BBBC's, unless a place has its own."]
    for racer in filter(RACERS.get, choices.racers):
        rival = RIVALS[RACERS[racer]]
        for name in (each.name for each in rival.parameters if each.follows_m):
            is_typed = choices.is_typed(f"{racer}.{name}")
            how = f"has the {name} that was typed" if is_typed else f"takes its {name} from m"
            is_one_of_several = _algorithms().count(RACERS[racer]) > 1
            where = f" in place {choices.racers.index(racer) + 1}" * is_one_of_several
            sentences.append(f"{rival.title}{where} {how}.")
    st.caption(" ".join(sentences))
    for column, name in zip(st.columns(2), ("race_budget", "seed"), strict=True):
        with column:
            widget(name)
    widget("within")


def ask_for_racers(problem: Problem, settings: Settings) -> None:
    if st.context.is_embedded:
        return
    titles = {name: _own_title(name) for name in algorithm_sources()} | TITLES
    with mirror_group("racers"):
        for place, (column, racer) in enumerate(zip(st.columns(PLACES), _racers(), strict=True)):
            offered, key = titles | ({_NOBODY: "Nobody"} if place >= 2 else {}), f"racer_{place}"
            note_labels(key, list(offered.values()))  # an edit may rename a user's variant
            with column.container(horizontal=True, wrap=False, key=f"place_{place}"):
                st.selectbox(
                    f"Algorithm {place + 1}",
                    format_func=offered.__getitem__,
                    label_visibility="collapsed",
                    **mirror(key, _algorithms()[place], partial(_enter, place), offered),
                )
                if racer in RACERS and place_settings(RACERS[racer]):
                    _offer_settings(place, racer, problem, settings)


def _offer_settings(place: int, racer: str, problem: Problem, settings: Settings) -> None:
    label, key = f"Settings of place {place + 1}", f"settings_{place}"
    with (box := st.popover(label, icon=":material/tune:", key=key, on_change="rerun")):
        # A field in a closed popover misses new values, and would send its old one back as input.
        if box.open:
            _ask_for_settings(racer, problem, settings)


def _own_title(name: str) -> str:
    try:
        title = own_algorithm(name).title
    except InputError:  # the race says why, if it has a place there
        return name
    return name if name.endswith(f":{title}") else f"{title} · {name}"


def _racers() -> list[str]:
    return [*session().choices.racers, *[_NOBODY] * PLACES][:PLACES]


def _algorithms() -> list[str]:
    return [RACERS.get(racer, racer) for racer in _racers()]


def _enter(place: int, algorithm: str) -> None:
    """One that is racing already gets a copy if it has settings, and otherwise changes places."""
    state, racers = session(), _racers()
    copies = (racer for racer in RACERS if RACERS[racer] == algorithm and racer not in racers)
    racer = next(copies, algorithm)
    if racer in state.choices.racers:
        racers[racers.index(racer)] = racers[place]
    racers[place] = racer
    # The example's run is adopted if it names racers, or they would return in place of the default.
    run = {"problem": state.choices.problem} if state.example.is_typed("racers") else {}
    state.change(racers=tuple(racer for racer in racers if racer != _NOBODY), **run)


def _ask_for_settings(racer: str, problem: Problem, settings: Settings) -> None:
    choices, rival = session().choices, RIVALS[RACERS[racer]]
    names = {name: f"{racer}.{name}" for name in place_settings(RACERS[racer])}
    usual = rival.filled_in({}, problem.d, settings.m)
    if rival.uses_k_and_n:
        k, n = place_sizes(racer, choices, settings)
        usual |= {"k": k, "n": n}
        schedule_field(names["schedule"], generations=max(1, choices.race_budget // n), curve=False)
    others = [name for name in names if name != "schedule"]
    for number, name in enumerate(others):
        if number % 2 == 0:
            columns = st.columns(2 if rival.uses_k_and_n else 1)
        label = PARAMETERS[names[name]].label + f": {name}" * (name in ("k", "n"))
        is_typed = name in usual and choices.is_typed(names[name])
        with columns[number % len(columns)]:
            # As in the sidebar, a size has no maximum: a derived one may pass it.
            limit: dict[str, Any] = {"max_value": None} if name in ("k", "n") else {}
            widget(names[name], usual.get(name), label=label + ", typed" * is_typed, **limit)
    if any(map(choices.is_typed, names.values())):
        st.button(
            "Use the usual values",
            key=f"usual_{racer}",
            type="tertiary",
            on_click=session().change,
            kwargs=dict.fromkeys(names.values()),
        )
