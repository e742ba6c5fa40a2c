"""k-BBBC Explorer. Start it with `kbbbc`, or with `streamlit run app.py`."""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from pages.server.arrivals import PacedUploads
from pages.server.process import lifespan
from pages.server.routes import ROUTES
from pages.ui.shell import show_app

app = st.App(
    Path(__file__).with_name("pages") / "main.py",
    routes=ROUTES,
    lifespan=lifespan,
    middleware=[Middleware(PacedUploads)],
)

if __name__ == "__main__":  # run as a plain script, as by AppTest: the pages work without routes
    show_app()
