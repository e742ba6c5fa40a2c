"""Uploaded files, within one bound in bytes for all visitors.

Streamlit would keep each file until its session ends, even after its page has been left.
"""

import threading
import weakref
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st
from streamlit.typing import UploadedFile

from pages.server import limits
from pages.server.errors import OPEN_LOCALLY
from pages.state.internals import upload_deleter
from pages.state.parts import session_part, visitor
from pages.ui.messages import show_recipe


class _Held:
    """One visitor's file."""

    def __init__(self, upload: UploadedFile) -> None:
        self.nbytes, self.visitor = upload.size, visitor()
        self._delete = upload_deleter(upload.file_id)

    def let_go(self) -> None:
        _all_held.discard(self)
        self._delete()


@dataclass
class _Uploads:
    """One visitor's, by the uploader's name."""

    held: dict[str, _Held] = field(default_factory=dict)
    refused: Counter[str] = field(default_factory=Counter)
    untold: dict[str, tuple[str, str]] = field(default_factory=dict)  # a reason, and a recipe


_all_held: weakref.WeakSet[_Held] = weakref.WeakSet()
_lock = threading.Lock()


def ask_for_file(
    label: str,
    name: str,
    megabytes: int,
    extension: str | None = None,
    on_change: Callable[[UploadedFile | None], None] = lambda _: None,
) -> UploadedFile | None:
    own = session_part(_Uploads)
    key = f"{name}_{own.refused[name]}"  # a new key is the only way to empty the widget

    def refuse(reason: str, recipe: str = "") -> None:
        own.refused[name] += 1
        own.untold[name] = reason, recipe

    def receive() -> None:
        forget_upload(name)
        upload = st.session_state[key]
        if upload is not None and upload.size > megabytes * 10**6:
            with _lock:  # Streamlit leaves an uploader's own limit to the browser
                _Held(upload).let_go()
            refuse(f"it is larger than {megabytes} MB.")
        elif upload is None or _admit(upload, name):
            on_change(upload)
        else:
            refuse("other visitors' files fill this server. Try again later.", OPEN_LOCALLY)

    upload = st.file_uploader(
        label, extension, key=key, on_change=receive, max_upload_size=megabytes
    )
    reason, recipe = own.untold.pop(name, ("", ""))
    if reason:
        st.error(f"The file was not kept: {reason}")
    if recipe:
        show_recipe(recipe)
    return upload


def forget_upload(name: str | None = None) -> None:
    """The file of that uploader; by default, all of the visitor's."""
    own = session_part(_Uploads).held
    with _lock:
        for known in [known for known in own if name in (None, known)]:
            own.pop(known).let_go()


def _admit(upload: UploadedFile, name: str) -> bool:
    arrived = _Held(upload)
    with _lock:
        _all_held.add(arrived)
        # Files of visitors who have left go first; if that is not enough, the new one.
        for held in (*(held for held in list(_all_held) if not held.visitor.is_present), arrived):
            if sum(kept.nbytes for kept in _all_held) > limits.KEPT_UPLOADS_BYTES:
                held.let_go()
        session_part(_Uploads).held[name] = arrived
        return arrived in _all_held
