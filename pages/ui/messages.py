"""How a page says that work was refused or failed."""

from collections.abc import Callable

import streamlit as st

from kbbbc_core import InputError
from pages.server.errors import Busy, PastLimit
from pages.ui.text import as_text


def show_error(
    error: InputError, frame: str, key: str = "", retry: Callable[[], object] = tuple
) -> None:
    """`frame` is a sentence with {} where the error's message goes."""
    message = str(error)
    if message.endswith(("?", ".")):  # as in "did you mean …?", which needs no full stop after it
        frame = frame.replace("{}.", "{}")
    st.error(as_text(frame.format(message)))
    if isinstance(error, Busy) and st.button("Try again", key=f"again_{key}"):
        retry()
        st.rerun()
    if isinstance(error, PastLimit):
        show_recipe(error.recipe)


def show_recipe(recipe: str) -> None:
    st.caption("On your own machine, with this project installed:")
    st.code(recipe, language=None, wrap_lines=True)
