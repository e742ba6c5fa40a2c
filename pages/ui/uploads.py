"""File uploads. Streamlit's widget forgets a file on a change of page, so the server keeps it."""

from collections import Counter
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from kbbbc_core import InputError
from pages.server.arrivals import note_collected
from pages.server.uploads import Upload, hold_uploads, keep_upload, kept_upload
from pages.state.choices import Choices
from pages.state.internals import upload_deleter
from pages.state.kinds import Token
from pages.state.parameters import PARAMETERS
from pages.state.parts import session_part, visitor
from pages.state.session import session
from pages.ui.messages import show_error
from pages.ui.text import as_text


@dataclass
class _Uploaders:
    received: Counter[str] = field(default_factory=Counter)
    refusals: dict[str, tuple[InputError, Choices]] = field(default_factory=dict)


def receive_file(
    label: str, name: str, megabytes: int, extension: str | None, take: Callable[[Upload], None]
) -> None:
    """`take` gets each file once, and may refuse it by raising InputError."""
    own = session_part(_Uploaders)
    key = f"{name}_{own.received[name]}"  # a new key is the only way to empty the widget

    def receive() -> None:
        if (sent := st.session_state.get(key)) is None or key != f"{name}_{own.received[name]}":
            return
        own.refusals.pop(name, None)
        try:
            if sent.size > megabytes * 10**6:  # Streamlit leaves this limit to the browser
                raise InputError(f"it is larger than {megabytes} MB")
            take(Upload(sent.name, sent.getvalue()))
        except InputError as error:
            # A copy has no traceback and no cause, which would keep the file alive.
            own.refusals[name] = copy(error), session().chosen
        own.received[name] += 1
        upload_deleter(sent.file_id)()
        sent.truncate(0)  # the session keeps this object until a script runs to its end
        note_collected(sent.size)

    if st.session_state.get(key):  # a rerun has cut its callback short
        receive()
        st.rerun()
    st.file_uploader(label, extension, key=key, on_change=receive, max_upload_size=megabytes)
    refusal, chosen = own.refusals.get(name, (None, None))
    if refusal and chosen == session().chosen:  # until the visitor moves on
        show_error(refusal, "The file was not opened: {}.", name, own.refusals.clear)


def ask_for_file(
    label: str, name: str, megabytes: int, extension: str | None = None
) -> Upload | None:
    """The file that the parameter of this name stands for. It stays until it is replaced."""

    def take(upload: Upload) -> None:
        store(upload, name)
        session().change(**{name: upload.token})

    receive_file(label, name, megabytes, extension, take)
    if upload := kept_upload(token := session().choices[name]):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/draft: {as_text(repr(upload.name))}")
            forget = partial(session().change, **{name: None})
            st.button("Remove", f"remove_{name}", on_click=forget, type="tertiary")
    elif token:
        st.warning("This server no longer has the file of this address. Upload it again.")
    return upload


def store(upload: Upload, name: str) -> None:
    """Keep the upload, allowing that parameter's previous file to be evicted."""
    hold_files(but=name)
    keep_upload(upload)


def hold_files(but: str = "") -> None:
    chosen = session().chosen.typed
    files = (n for n in chosen if isinstance(PARAMETERS[n].kind, Token) and n != but)
    hold_uploads(visitor(), {chosen[name] for name in files})
