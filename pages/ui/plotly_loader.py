"""Send plotly.js to the browser, for the player and for all still figures.

st.plotly_chart would bring a second copy, which costs a page another second to open.
"""

import base64

import streamlit as st

from kbbbc_core.player.assets import player_script, zipped_plotly


@st.cache_resource(show_spinner=False)  # replays the element; making it costs 40 ms
def load_plotly() -> None:
    zipped = base64.b64encode(zipped_plotly()).decode()
    loader = player_script("hosts/streamlit-loader.js").replace("export ", "")
    script = f"<script>(() => {{{loader.replace('{{plotly}}', zipped)}}})()</script>"
    # A plain script starts a second sooner than a component. On reruns, Streamlit sends its hash.
    st.container(key="plotly").html(script, unsafe_allow_javascript=True)
