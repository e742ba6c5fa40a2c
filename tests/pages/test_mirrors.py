from streamlit.testing.v1 import AppTest

APP = """
import streamlit as st
from pages.widgets.mirrors import mirror, mirror_group

with mirror_group("all"):
    st.number_input("Size", **mirror("size", st.session_state.wanted, print))
if st.session_state.pop("rerun", False):
    st.rerun()
"""


def test_a_new_value_is_sent_again_only_if_a_rerun_may_have_dropped_it():
    app = AppTest.from_string(APP, default_timeout=60)
    app.session_state.wanted = 1
    app.run()
    app.session_state.wanted, app.session_state.rerun = 2, True
    size = app.run().number_input(key="size")
    assert (size.value, size.proto.set_value) == (2, True)
    assert not app.run().number_input(key="size").proto.set_value
