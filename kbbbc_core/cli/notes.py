"""Say how the input was read."""

import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager

import click

from kbbbc_core.problems.formula import FormulaWarning


def no_formula_warnings() -> AbstractContextManager[object]:
    """Each is among the notes too."""
    return warnings.catch_warnings(action="ignore", category=FormulaWarning)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"kbbbc: note: {note}", err=True)
