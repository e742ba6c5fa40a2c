"""What the page calls a study's algorithms. A file may name some that this server does not have."""

from kbbbc_core.rivals import RIVALS
from pages.ui.text import as_text

_TITLES = {name: rival.title for name, rival in RIVALS.items()}


def title(name: str) -> str:
    """As plain text. No two algorithms get the same one, since tables are indexed by it."""
    return _TITLES.get(name, f"“{name}”")


def marked_title(name: str) -> str:
    """As Markdown, for headings, pills and `st.table`."""
    return _TITLES.get(name) or as_text(repr(name))
