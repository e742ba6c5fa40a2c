"""How commands print: a table for people or a JSON object for programs, and notes on stderr."""

import json
import math
import sys
import warnings
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Table

from kbbbc_core.analysis.base import BaseResult, text_table
from kbbbc_core.cli.streams import print_aside
from kbbbc_core.formulas import FormulaWarning

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
progress_option = click.option(
    "--progress/--no-progress",
    default=None,
    callback=lambda _context, _option, given: sys.stderr.isatty() if given is None else given,
    help="Default: on a terminal.",
)
# For terminals without box-drawing characters. Rich's own fallback puts bars between the columns.
_ASCII_RULE = box.Box(str(box.SIMPLE_HEAD).replace("─", "-"), ascii=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> None:
    """The first `left` columns are aligned left, for words, and the rest right, for numbers."""
    # Wider than any table, so that no number is ever cut short.
    console = Console(width=100_000, markup=False, highlight=False, emoji=False)

    def as_written(text: str) -> str:  # so that columns are measured with their escapes
        return text.encode(console.encoding, "backslashreplace").decode(console.encoding)

    rule = _ASCII_RULE if console.options.ascii_only else box.SIMPLE_HEAD
    table = Table(box=rule, show_edge=False, pad_edge=False)
    for column, header in enumerate(headers):
        table.add_column(as_written(header), justify="left" if column < left else "right")
    for row in rows:
        table.add_row(*map(as_written, row))
    console.print(table)


def print_optima(result: BaseResult) -> None:
    heading, *rows = text_table(result)
    print_table(heading, rows)


def listed_optima(result: BaseResult) -> list[dict[str, Any]]:
    rows = zip(result.x.tolist(), result.fun.tolist(), strict=True)
    return [{"number": number, "x": x, "f": f} for number, (x, f) in enumerate(rows, start=1)]


def print_json(report: dict[str, Any]) -> None:
    click.echo(json.dumps(_finite(report), allow_nan=False))


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def no_formula_warnings() -> AbstractContextManager[object]:
    """Silence warnings about a formula's reading, which the command prints as notes instead."""
    return warnings.catch_warnings(action="ignore", category=FormulaWarning)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print_aside(f"note: {note}")
