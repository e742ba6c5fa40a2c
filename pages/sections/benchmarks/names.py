"""What the page calls a study's algorithms. A file may name some that this server does not have."""

from kbbbc_core.rivals import RIVALS
from pages.ui.text import as_text

_BUILT_IN = {name: rival.title for name, rival in RIVALS.items()}
GEOMETRIC = "geometric"  # the shipped runs' variant. In a visitor's file, it may be anything
_SHIPPED = _BUILT_IN | {GEOMETRIC: "Geometric variant (ours)"}


def title(name: str, is_own: bool = True) -> str:
    """As plain text. No two algorithms get the same one, since tables are indexed by it."""
    return (_BUILT_IN if is_own else _SHIPPED).get(name, f"“{name}”")


def marked_title(name: str, is_own: bool = True) -> str:
    """As Markdown, for headings, pills and `st.table`."""
    return (_BUILT_IN if is_own else _SHIPPED).get(name) or as_text(repr(name))
