"""A visitor's choices, which the address mirrors, and the history of their runs."""

from dataclasses import dataclass, field
from typing import Any

from pages.server.history import History
from pages.state.choices import Choices
from pages.state.links import Link
from pages.state.parameters import PARAMETERS, RUN, example_names
from pages.state.parts import session_part, visitor


@dataclass
class Session:
    chosen: Choices = field(default_factory=Choices)  # as typed, even if the settings conflict
    example: Choices = field(default_factory=Choices)  # the page's run, until one is chosen
    runnable: Choices = field(default_factory=Choices)  # the latest run that had no conflict
    history: History = field(default_factory=History)
    link: Link | None = None  # what the choices came from, until the visitor changes them
    notice: str = ""  # a message about the file that they came from, until then too
    is_edited: bool = False  # since the address was last written
    page: str = ""
    arrived: bool = False  # this script run is the first on the page
    _at_is_linked: bool = False
    _suggested_for: object = None

    @property
    def has_chosen(self) -> bool:
        return self.chosen.is_typed("problem")

    @property
    def choices(self) -> Choices:
        return self.chosen if self.has_chosen else Choices(**self.example.typed | self.chosen.typed)

    def visit(self, page: str) -> None:
        self.arrived, self.page = page != self.page, page
        if self.chosen.variant or self.runnable.variant:  # its file may have been edited
            self.chosen, self.runnable = self.chosen.changed(), self.runnable.changed()
        if self.arrived:
            self._at_is_linked, self._suggested_for = False, None

    def change(self, **changes: Any) -> None:
        """Change the choices, and have the address add an entry for the Back button."""
        self.amend(**changes)
        self.link, self.notice, self.is_edited = None, "", True

    def amend(self, **changes: Any) -> None:
        """Change the choices. One that concerns the example's run adopts that run as chosen."""
        is_about_run = any(n in RUN or "problem" in PARAMETERS[n].resets_with for n in changes)
        self.chosen = (self.choices if is_about_run else self.chosen).changed(**changes)

    def load(self, choices: Choices, at: int | None = None) -> None:
        """Replace the run's choices, as with an example, and go to its start or to `at`."""
        reset = dict.fromkeys(example_names(self.page))
        self.open(self.choices.changed(**reset | choices.typed), at)
        self.is_edited = True

    def open(self, choices: Choices, at: int | None = None) -> None:
        """Replace all choices."""
        self.chosen, self.link, self.notice = choices, None, ""
        self._at_is_linked, self._suggested_for = at is not None, None
        visitor().jump(at or 1)

    def suggest(self, at: int, after_edits: bool = True) -> None:
        """Seek to the generation that a page is about, once, unless a link has named another."""
        subject = (self.runnable, at) if after_edits else True
        if subject != self._suggested_for and not self._at_is_linked:
            visitor().jump(at)
        self._suggested_for, self._at_is_linked = subject, False


def session() -> Session:
    return session_part(Session)
