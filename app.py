"""k-BBBC Explorer. Start it with `kbbbc`, or with `streamlit run app.py`."""

import streamlit as st

from pages.widgets.assets import ASSETS, read_asset
from pages.widgets.navigation import run_page
from pages.widgets.plotly_loader import load_plotly
from pages.widgets.process import prepare_process

prepare_process()
st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
st.html(f"<style>{read_asset('app.css')}</style>")
load_plotly()  # first, so that the browser gets on with it while the page is imported
run_page()
