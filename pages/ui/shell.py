"""What surrounds every page: the styles, the navigation, and the visitor's connection."""

from pathlib import Path

import streamlit as st

from pages.server.process import wait_for_library
from pages.state.parts import connect, visitor

# The top bar: each menu with its pages. Those under no name stand in the bar itself.
MENUS = {
    "": {"explore": "Start here: Explore"},
    "Learn": {
        "kmeans-failure": "k-means failure: how optima get lost",
        "quantify": "Quantify: how they are counted",
        "race": "Race: against other methods",
        "method": "Method: the idea in five minutes",
    },
    "Your own work": {
        "your-problem": "Your problem: a formula or a file",
        "tune": "Tune: the cheapest settings",
        "benchmarks": "Benchmarks: problems and studies",
    },
}
# Streamlit marks the page on show, but not the closed menu that holds it.
_ACTIVE_MENU = """<style>
:nth-child({} of :has(> [data-testid="stTopNavSection"])) > [data-testid="stTopNavSection"] {{
  background: #8592a633; p {{ font-weight: 600; }}
}}</style>"""


def page_file(name: str) -> Path:
    return Path(__file__).parents[1] / f"{name}.py"


def show_app() -> None:
    wait_for_library()
    # Imported late, so that the server listens while the library loads.
    from kbbbc_core import InputError
    from kbbbc_core.player import asset_path, read_asset
    from pages.server.queue import preemptible
    from pages.ui.layout import prepare_page
    from pages.ui.messages import show_error
    from pages.ui.plotly_loader import load_plotly

    with connect(visitor().token).drawing():
        st.set_page_config(page_icon=str(asset_path("icon.svg")), layout="wide")
        st.logo(str(asset_path("logo.svg")), icon_image=str(asset_path("icon.svg")), size="large")
        st.html(f"<style>{read_asset('app.css')}</style>")
        load_plotly()  # first, so that the browser loads it while the page is imported
        pages = {
            menu: [st.Page(page_file(n), title=t, default=n == "explore") for n, t in own.items()]
            for menu, own in MENUS.items()
        }
        page = st.navigation(pages, position="hidden" if st.context.is_embedded else "top")
        for number, menu in enumerate(filter(None, MENUS), start=1):
            if page.url_path in MENUS[menu]:
                st.html(_ACTIVE_MENU.format(number))
        try:
            prepare_page(page.url_path or "explore")
            with preemptible(visitor().has_large_run):
                page.run()
        except InputError as error:  # such as a generation in which a formula is NaN everywhere
            show_error(error, "The rest of this page cannot be shown: {}.", "page")
