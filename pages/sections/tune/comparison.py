"""Runs side by side on one timeline."""

from typing import Any

import streamlit as st

from kbbbc_core import InputError, Result
from kbbbc_core.analysis import doubts
from kbbbc_core.plots import deceiving_piles, piles_figure
from kbbbc_core.studies import Workbench
from kbbbc_core.wording import levels_label
from pages.sections.tune.words import comparison_verdict, piles_words, run_words
from pages.server.errors import PastLimit
from pages.server.variants import names_a_variant
from pages.state.choices import Choices
from pages.state.mirrors import mirror_group
from pages.state.parameters import SETTINGS
from pages.state.presets import TUNE, three_ks
from pages.state.session import session
from pages.state.tried import aim, note_run
from pages.state.work import tickets_for
from pages.ui.cost import may_run
from pages.ui.figures import show_figure
from pages.ui.messages import show_error, show_recipe
from pages.ui.player import player
from pages.ui.terms import explained
from pages.ui.text import as_text
from pages.ui.widgets import tabs, widget

_WIDTHS = {"k": 100, "n": 100, "generations": 100, "seed": 100, "bang_strength": 110}
_WIDTHS |= {"clustering": 140, "restarts": 90, "schedule": 130, "bang": 120}


def show_comparison(choices: Choices, is_lesson: bool) -> None:
    own, tolerance = session().choices, aim(choices.m).tolerance
    changes = {name: own[f"b_{name}"] for name in SETTINGS if own.is_typed(f"b_{name}")}

    def switch(mode: str) -> None:
        differs = {"b_elitist": not choices.elitist} if mode == "two" and not changes else {}
        session().change(compare=mode, **differs)

    with st.container():
        with mirror_group("second"):
            beside_tabs = st.container(horizontal=True, vertical_alignment="center", gap="medium")
            with beside_tabs:
                is_ks = tabs("compare", report=switch) == "ks"
            first = choices.changed(**dict(own.run_a))
            runs = three_ks(choices) if is_ks else _two_settings(first, first.changed(**changes))
        if is_ks and names_a_variant(choices.clustering):
            st.caption(
                "Each run has n = 20·k points. If your variant's clustering ignores k, as DBSCAN "
                "does, the three differ only in n."
            )
        runs = {label: run for label, run in runs.items() if _is_runnable(label, run)}
        runs = runs or {"Your settings": choices}
        if not may_run(*runs.values()):
            tickets_for()
            return
        tickets = tickets_for(*runs.values())
        # Errors go above the player, which fills the screen. The runs often share theirs.
        errors = {str(error): error for ticket in tickets if (error := ticket.job.error)}
        for message, error in errors.items():
            show_error(error, "A run did not finish: {}.", message)
    session().suggest(min(run.generations for run in runs.values()))
    player(tickets, list(runs))
    results = {}
    for column, ticket, label in zip(st.columns(len(tickets)), tickets, runs, strict=True):
        if ticket.job.error:
            column.caption("This run did not finish.")
        elif ticket.available and not ticket.seen_running:
            name = f"k = {runs[label].k}" if is_ks else f"run {label[0]}"
            result = results[name] = ticket.job.result(ticket.available)
            note_run(result, Workbench.COMPARISON)
            doubt = " ".join(doubts(result, result.quantification).values())
            words = run_words(result, tolerance, bool(doubt))
            column.markdown(explained(f"With {name}: {words}"), help=doubt or None)
    with st.container():
        if len(results) == len(tickets):
            if verdict := comparison_verdict(results, tolerance):
                beside_tabs.markdown(f"**{verdict}**".replace(" = ", "\xa0=\xa0"), width="stretch")
            _show_piles(results, is_lesson and is_ks)


def _show_piles(results: dict[str, Result], is_lesson: bool) -> None:
    for name, result in reversed(results.items()):
        if piles := deceiving_piles(result):
            words = piles_words(name, result, piles.centres, piles.chosen, len(piles.dropped))
            st.markdown(explained(words))
            show_figure(piles_figure(piles), "piles")
            return
    if is_lesson and not st.context.is_embedded:
        st.button(
            "Can there be too many clusters? See Key24 with k = 240",
            icon=":material/play_circle:",
            type="tertiary",
            on_click=session().load,
            args=(TUNE["Far too many clusters"].choices,),
        )


def _two_settings(first: Choices, second: Choices) -> dict[str, Choices]:
    with st.container(horizontal=True, vertical_alignment="center"):
        source = "a row of the table" if session().choices.run_a else "the sidebar"
        st.caption(f"Run A has the settings of {source}. Run B has these:", width="content")
        if session().choices.run_a:
            label, cleared = "Give A the sidebar's", {"run_a": None}
            st.button(label, type="tertiary", on_click=session().change, kwargs=cleared)
        if first.spelled_out() != second.spelled_out():  # not all of B's settings have a widget
            same = {"compare": "two"} | dict.fromkeys(f"b_{name}" for name in SETTINGS)
            st.button("Make B like A", type="tertiary", on_click=session().change, kwargs=same)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, width in _WIDTHS.items():
            sizes: dict[str, Any] = {"label": name, "max_value": None} if name in ("k", "n") else {}
            widget(f"b_{name}", second[name], width=width, **sizes)
        widget("b_elitist", second.elitist)
    differences = [name for name in SETTINGS if first[name] != second[name]]
    return {
        f"{letter}: {levels_label({name: run[name] for name in differences}) or 'the same'}": run
        for letter, run in (("A", first), ("B", second))
    }


def _is_runnable(label: str, choices: Choices) -> bool:
    try:
        choices.resolve()
    except InputError as error:
        st.info(as_text(f"{label} is left out: {error}."))
        if isinstance(error, PastLimit):
            show_recipe(error.recipe)
        return False
    return True
