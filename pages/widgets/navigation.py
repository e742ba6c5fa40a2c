"""The app's pages."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from pages.widgets.assets import read_asset
from pages.widgets.choices import Choices
from pages.widgets.links import link_parameters
from pages.widgets.session import session

# A page's file is named as its address, so that a first request finds it (see start_page).
_PAGES = {
    "explore": "Explore",
    "kmeans-failure": "k-means failure",
    "quantify": "Quantify",
    "tune": "Tune",
    "method": "Method",
}


def navigation() -> StreamlitPage:
    st.session_state["navigated"] = True
    pages = [
        st.Page(f"pages/{name}.py", title=title, default=name == "explore")
        for name, title in _PAGES.items()
    ]
    return st.navigation(pages, position="hidden" if st.context.is_embedded else "top")


def start_page(title: str, introduction: str) -> None:
    """Every page calls this first."""
    # Until st.navigation has run once, Streamlit serves a file of pages/ without app.py.
    if "navigated" not in st.session_state:
        navigation()
        st.rerun()
    st.set_page_config(page_title=f"{title} · k-BBBC Explorer")
    session().visit(title)
    if st.context.is_embedded:
        st.html(f"<style>{read_asset('embed.css')}</style>")
        return
    with st.container(key="intro"):
        st.title(title, anchor=False)
        st.markdown(introduction)


def claim(heading: str, explanation: str = "") -> None:
    """Open a section: the heading states what the plots under it show."""
    st.header(heading, anchor=False)
    if explanation:
        st.markdown(explanation)


def link_to_run(label: str, choices: Choices, at: int | None = None, page: str = "explore") -> None:
    parameters = link_parameters(choices) | ({"at": str(at)} if at else {})
    icon = ":material/play_circle:"
    st.page_link(f"pages/{page}.py", label=label, icon=icon, query_params=parameters)
