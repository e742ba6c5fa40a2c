"""Say how each algorithm of the race works."""

from collections.abc import Sequence

import streamlit as st

from kbbbc_core.rivals import Entry
from pages.sections.race.verdicts import named
from pages.ui.layout import claim
from pages.ui.terms import explained
from pages.ui.text import as_text, unbroken


def show_cards(entries: Sequence[Entry]) -> None:
    if not entries:
        return
    claim("How each one works")
    columns = st.columns(len(entries), border=True)
    for place, (column, entry) in enumerate(zip(columns, entries, strict=True)):
        rival = entry.rival
        caption = explained(as_text(rival.caption))
        column.markdown(unbroken(f"**{named(rival.title)}**  \n{caption}"))
        column.container(key=f"code_{place}").text(rival.code)
        if values := _values(entry):
            column.markdown(values)
        if rival.citation:
            column.caption(rival.citation)


def _values(entry: Entry) -> str:
    settings, values = entry.settings, dict(entry.parameters)
    if entry.rival.uses_k_and_n:
        k = f"k = {settings.k:,}, " * (not settings.has_own_clustering)
        return f"{k}n = {settings.n:,} and g = {settings.generations:,}."
    return "  \n".join(f"{p.label}: {values[p.name]:,g}" for p in entry.rival.parameters)
