"""Requests that cross, against a real server whose event loop is as slow as under a class."""

import time
from contextlib import contextmanager

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState

from benchmarks.harness import ROOT, serve
from benchmarks.socket_visitor import open_socket

APP = """
import time
import streamlit as st
from pages.widgets.ordering import order_requests

order_requests()

@st.cache_resource
def keep_the_loop_busy():
    loop = st.runtime.get_instance()._get_async_objs().eventloop
    def stall():
        time.sleep(0.02)
        loop.call_soon(stall)
    loop.call_soon_threadsafe(stall)

@st.fragment
def polled():
    st.session_state.clicks += st.button("Click")
    if st.number_input("Ended", 0) > st.session_state.get("ended", 0):
        st.session_state.ended = 1
        st.rerun()
    st.text(f"size {st.session_state.size}, clicks {st.session_state.clicks}")

def page():
    st.session_state.setdefault("clicks", 0)
    st.session_state.size = int(st.query_params.get("size", 1))
    st.number_input("Size", key="size", step=1)
    st.session_state.setdefault("kept", 3)
    st.number_input("Kept", key="kept", step=1, persist_state="session")
    polled()
    time.sleep(0.2)
    st.text("the end")

keep_the_loop_busy()
st.navigation([st.Page(page, default=True), st.Page(lambda: page(), url_path="other")]).run()
"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crossing")
    (folder / "app.py").write_text(APP)
    with serve(folder=folder, env={"PYTHONPATH": str(ROOT)}) as server:
        yield server.url


class Tab:
    def __init__(self, socket):
        self.socket, self.widgets, self.fragment, self.page = socket, {}, "", ""
        self.values_set = []
        self.ask()
        self.until_finished()

    def ask(self, *widgets, **fields):
        message = BackMsg(rerun_script={"page_script_hash": self.page, **fields})
        message.rerun_script.widget_states.widgets.extend(widgets)
        self.socket.send(message.SerializeToString())

    def poll(self, *widgets, **fields):
        self.ask(*widgets, fragment_id=self.fragment, **fields)

    def until_finished(self, how=ForwardMsg.FINISHED_SUCCESSFULLY):
        """The texts that arrive until a run ends in that way."""
        texts = []
        while True:
            message = ForwardMsg.FromString(self.socket.recv(20, decode=False))
            element = message.delta.new_element
            for widget in (element.number_input, element.button):
                self.widgets[widget.label] = widget.id or self.widgets.get(widget.label)
            self.values_set += [element.number_input.label] * element.number_input.set_value
            texts += [element.text.body] * element.HasField("text")
            self.fragment = message.delta.fragment_id or self.fragment
            self.page = message.navigation.page_script_hash or self.page
            if message.HasField("script_finished") and message.script_finished == how:
                return texts

    def fragment_answer(self):
        return self.until_finished(ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)[-1]


@contextmanager
def tab_on(url):
    with open_socket(url) as socket:
        yield Tab(socket)


def test_a_poll_never_cuts_off_the_end_of_a_page(url):
    with tab_on(url) as tab:
        for milliseconds in range(170, 260, 6):
            tab.ask()
            time.sleep(milliseconds / 1000)
            tab.poll(is_auto_rerun=True)
            assert "the end" in tab.until_finished()
            tab.fragment_answer()


@pytest.mark.parametrize("clicked", [[], ["Click"]])
def test_a_poll_of_the_page_just_left_is_not_served(url, clicked):
    with tab_on(url) as tab:
        left = tab.page
        tab.ask(page_script_hash="", page_name="other")
        tab.poll(*(WidgetState(id=tab.widgets[name], trigger_value=True) for name in clicked))
        tab.until_finished()
        assert tab.page != left
        with pytest.raises(TimeoutError):
            while not ForwardMsg.FromString(tab.socket.recv(0.5, decode=False)).HasField("delta"):
                pass
        tab.poll()
        assert tab.fragment_answer() == "size 1, clicks 0"


def test_a_poll_does_not_undo_what_the_page_has_just_set(url):
    with tab_on(url) as tab:
        as_shown = WidgetState(id=tab.widgets["Size"], double_value=1)
        tab.ask(as_shown, query_string="size=8")
        tab.poll(as_shown, query_string="size=8")
        assert tab.fragment_answer() == "size 8, clicks 0"


def test_a_poll_does_not_bring_back_the_address_that_it_was_sent_from(url):
    with tab_on(url) as tab:
        tab.ask(query_string="size=8")
        tab.until_finished()
        tab.poll(WidgetState(id=tab.widgets["Ended"], int_value=1), query_string="size=1")
        assert "size 8, clicks 0" in tab.until_finished()


def test_a_click_in_a_fragment_reruns_the_page_with_the_input_beside_it(url):
    with tab_on(url) as tab:
        click = WidgetState(id=tab.widgets["Click"], trigger_value=True)
        tab.poll(click, query_string="size=8")
        assert tab.until_finished() == ["size 8, clicks 1", "the end"]


def test_a_click_that_a_poll_holds_too_counts_once(url):
    with tab_on(url) as tab:
        click = WidgetState(id=tab.widgets["Click"], trigger_value=True)
        tab.poll(click, is_auto_rerun=True)
        assert tab.fragment_answer() == "size 1, clicks 0"
        tab.poll(click)
        assert "size 1, clicks 1" in tab.until_finished()


@pytest.mark.parametrize(("shown", "is_set"), [(3, False), (2, True)])
def test_a_rerun_from_a_poll_sets_a_kept_widget_only_if_the_browser_is_behind(url, shown, is_set):
    with tab_on(url) as tab:
        tab.values_set.clear()
        tab.poll(
            WidgetState(id=tab.widgets["Kept"], int_value=shown),
            WidgetState(id=tab.widgets["Ended"], int_value=1),
        )
        tab.until_finished()
        assert ("Kept" in tab.values_set) == is_set
