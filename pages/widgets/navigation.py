"""The app's pages."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

# A page's file is named as its address, so that a first request finds it (see go_through_app).
_PAGES = {
    "explore": "Explore",
    "kmeans-failure": "k-means failure",
    "quantify": "Quantify",
    "tune": "Tune",
    "your-problem": "Your problem",
    "benchmarks": "Benchmarks",
    "method": "Method",
}


def navigation() -> StreamlitPage:
    st.session_state["navigated"] = True
    pages = [
        st.Page(f"pages/{name}.py", title=title, default=name == "explore")
        for name, title in _PAGES.items()
    ]
    return st.navigation(pages, position="hidden" if st.context.is_embedded else "top")


def run_page() -> None:
    page = navigation()
    # Imported late: go_through_app must not wait for the library.
    from kbbbc_core import InputError
    from pages.widgets.refusals import show_error

    try:
        page.run()
    except InputError as error:  # such as a generation in which a formula is NaN at every point
        show_error(error, "The rest of this page cannot be shown: {}.", "page")


def go_through_app() -> None:
    """Until st.navigation has run once, Streamlit serves a file of pages/ without app.py.

    Every page calls this before its other imports, which take seconds on a server's first request.
    """
    if "navigated" not in st.session_state:
        navigation()
        st.rerun()
