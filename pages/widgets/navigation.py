"""The app's pages."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

_PAGES = {"explore": "Explore"}


def navigation() -> StreamlitPage:
    st.session_state["navigated"] = True
    pages = [
        st.Page(f"pages/{name}.py", title=title, default=name == "explore")
        for name, title in _PAGES.items()
    ]
    return st.navigation(pages, position="top")


def start_page(title: str, introduction: str) -> None:
    """Every page calls this first."""
    # Until st.navigation has run once, Streamlit serves a file of pages/ without app.py.
    if "navigated" not in st.session_state:
        navigation()
        st.rerun()
    st.set_page_config(page_title=f"{title} · k-BBBC Explorer")
    with st.container(key="intro"):
        st.title(title, anchor=False)
        st.markdown(introduction)
