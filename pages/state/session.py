"""What a visitor has chosen. It outlives page changes."""

from dataclasses import dataclass, field, replace
from typing import Any

from pages.state.choices import Choices
from pages.state.links import Link
from pages.state.parts import session_part, visitor


@dataclass
class Session:
    choices: Choices = field(default_factory=Choices)  # as typed, even if they conflict
    runnable: Choices = field(default_factory=Choices)  # the latest that did not
    has_chosen: bool = False  # until then, each page shows its own example
    link: Link | None = None  # what the choices came from, until the visitor changes them
    page: str = ""
    arrived: bool = False  # this script run is the first on the page
    _at_is_linked: bool = False
    _suggested_for: object = None

    def visit(self, page: str) -> None:
        self.arrived, self.page = page != self.page, page
        self._at_is_linked &= not self.arrived

    def change(self, **changes: Any) -> None:
        self.choices, self.has_chosen, self.link = replace(self.choices, **changes), True, None

    def open(self, choices: Choices, at: int | None = None) -> None:
        self.choices, self.has_chosen, self.link = choices, True, None
        self._at_is_linked, self._suggested_for = at is not None, None
        visitor().jump(at or 1)

    def suggest(self, at: int) -> None:
        """Go to the generation that a page is about: once, and not against a link's wish."""
        subject = (self.page, self.runnable, at)
        if subject != self._suggested_for and not self._at_is_linked:
            visitor().jump(at)
        self._suggested_for, self._at_is_linked = subject, False


def session() -> Session:
    return session_part(Session)
