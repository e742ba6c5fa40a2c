"""A population from any optimiser: a table of points and their values."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kbbbc_core.arrays import Floats
from kbbbc_core.errors import InputError, nearest, quoted
from kbbbc_core.files.cells import MOST_ROWS, SPARE_ROWS, Row, read_rows
from kbbbc_core.files.numbers import DecimalMark, is_number, read_number

_VALUE_NAMES = ("f", "fitness", "value", "objective", "f(x)", "fun", "fval", "cost")
_LABEL_NAMES = ("", "#", "index", "id", "unnamed: 0", "rank", "cluster", "generation", "seed")
_MOST_CELLS = 10_000_000


@dataclass(frozen=True, eq=False)
class Population:
    x: Floats
    values: Floats
    variables: list[str]
    value_name: str
    notes: list[str]  # all that was left out or assumed


@dataclass(frozen=True, eq=False)
class Table:
    names: list[str]
    numbers: Floats  # NaN where a cell holds none
    faults: dict[int, str]  # for a column, its first cell that is not a number
    numeric: list[int]  # the columns that hold mostly numbers
    labels: list[int]  # those of them that only number the rows
    row_numbers: Sequence[int]
    notes: list[str]

    def usual_value(self) -> str:
        """The column with a value's name, or else the last."""
        usable = [self.names[column] for column in self.numeric if column not in self.labels]
        named = [name for name in self.names if name.lower() in _VALUE_NAMES]
        if len(named) > 1:
            raise InputError(f"both {named[0]!r} and {named[1]!r} may be the value: choose one")
        return (named or usable or self.names)[-1]

    def usual_variables(self, value: str) -> list[str]:
        return [
            self.names[c] for c in self.numeric if c not in self.labels and self.names[c] != value
        ]

    def population(
        self, value: str | None = None, variables: Sequence[str] | None = None
    ) -> Population:
        """Columns are given by name, or by number from 1."""
        last = self._column(self.usual_value() if value is None else value)
        chosen = self.usual_variables(self.names[last]) if variables is None else variables
        columns = [*map(self._column, chosen), last]
        if len(columns) < 2 or len(set(columns)) < len(columns):
            raise InputError(
                "a population needs a column of values, and at least one other of numbers"
            )
        for column in columns:
            if column in self.faults:
                raise InputError(self.faults[column])
        x, values = self.numbers[:, columns[:-1]], self.numbers[:, last]
        for row, axis in np.argwhere(~(abs(x) < 1e100))[:1]:
            where = f"row {self.row_numbers[row]}, column {quoted(self.names[columns[axis]])}"
            raise InputError(f"{where}: a coordinate must be finite and below 1e100")
        notes = list(self.notes)
        if unused := [name for column, name in enumerate(self.names) if column not in columns]:
            notes.append(f"Columns not used: {', '.join(map(quoted, unused[:12]))}.")
        if len(blank := np.flatnonzero(np.isnan(values))):
            first = self.row_numbers[blank[0]]
            notes.append(
                f"Rows whose value is NaN count as worst: {len(blank):,}, first row {first}."
            )
        return Population(x, values, [self.names[c] for c in columns[:-1]], self.names[last], notes)

    def _column(self, name: str) -> int:
        if name in self.names:
            return self.names.index(name)
        if (
            name.isascii()
            and name.isdigit()
            and len(name) < 5
            and 1 <= int(name) <= len(self.names)
        ):
            return int(name) - 1
        raise InputError(
            f"no column {quoted(name)}: did you mean {quoted(nearest(name, self.names))}?"
        )


def read_table(content: bytes, decimal: str | None = None) -> Table:
    """`decimal` is "." or ","; by default it is worked out from the file."""
    notes: list[str] = []
    rows, delimiter = read_rows(content, notes)
    # One string a row, not one a cell: that is several times less memory.
    above, packed, row_numbers = list[Row](), list[str](), array("l")
    mark, comments, width = DecimalMark(), 0, 0
    for number, cells in rows:
        if not packed and not _is_data(cells) and len(above) < SPARE_ROWS:
            above.append((number, cells))
        elif cells[0].startswith(("#", "%")) and not cells[0].endswith(("!", "?", "/A")):
            comments += 1
        else:
            for cell in cells:
                mark.see(number, cell)
            packed.append("\0".join(cells))
            row_numbers.append(number)
            width = max(width, len(cells))
    if not packed:
        raise InputError("the file has no row with two numbers or more")
    if not above and _is_counting_header(packed):
        above = [(row_numbers.pop(0), packed.pop(0).split("\0"))]
        notes.append(f"Row {above[0][0]} counts 0, 1, …, and was taken for the column names.")
    if len(packed) > MOST_ROWS or len(packed) * width > _MOST_CELLS:
        raise InputError(f"a population has at most {MOST_ROWS:,} rows and {_MOST_CELLS:,} cells")
    usual_width = int(np.median([row.count("\0") + 1 for row in packed]) + 0.5)
    header = _header(above, usual_width, delimiter, notes)
    if comments:
        notes.append(f"Comment rows were skipped: {comments:,}.")
    names = _distinct(header or [""] * usual_width)
    numbers, faults, filled = _numbers(
        packed, row_numbers, names, decimal or mark.decide(delimiter)
    )
    numeric = np.flatnonzero(filled * 2 >= len(packed)).tolist()
    labels = [
        c for c in numeric if header and header[c].lower() in _LABEL_NAMES and (header[c] or c == 0)
    ]
    if not header and len(numeric) > 2 and _counts_up(numbers[:, 0]):
        labels = [0]
    return Table(names, numbers, faults, numeric, labels, row_numbers, notes)


def _is_data(cells: list[str]) -> bool:
    count = sum(map(is_number, cells))
    return not cells[0].startswith(("#", "%")) and count >= 2 and count * 2 >= len(cells) - 1


def _is_counting_header(packed: list[str]) -> bool:
    """pandas names the columns of a bare array 0, 1, 2, …"""
    first = packed[0].removeprefix("\0").split("\0")
    counts = first == [str(column) for column in range(len(first))]
    return counts and len(packed) > 1 and not packed[1].replace("\0", "").replace("-", "").isdigit()


def _counts_up(column: Floats) -> bool:
    return len(column) > 2 and column[0] in (0, 1) and bool((np.diff(column) == 1).all())


def _header(above: list[Row], width: int, delimiter: str, notes: list[str]) -> list[str]:
    """The names, from the last row above the numbers that is as wide as they are."""
    header: list[str] = []
    for row in reversed(above):
        number, cells = row
        first = cells[0].lstrip("#% ") if cells[0] != "#" or len(cells) > width else "#"
        cells = [first, *cells[1:]] if first or len(cells) <= width else cells[1:]
        if (
            len(cells) == width
            and any(map(is_number, cells))
            and not _is_counting_header(["\0".join(cells), "."])
        ):
            word = next((cell for cell in cells if not is_number(cell)), "")
            raise InputError(
                f"row {number} is neither all names nor all numbers: it holds {quoted(word)}"
            )
        # R and printed data frames give the row labels no name.
        if len(cells) >= width or (len(cells) == width - 1 > 1 and delimiter):
            header = [""] * (width - len(cells)) + cells
            above.remove(row)
            break
    if above:
        numbers = ", ".join(str(number) for number, _ in above)
        notes.append(f"Rows above the table were skipped: {numbers}.")
    return header


def _distinct(header: list[str]) -> list[str]:
    names: list[str] = []
    for column, name in enumerate(header, start=1):
        name = " ".join(name.split())[:100] or f"column {column}"
        while name in names:
            name += f" ({column})"
        names.append(name)
    return names


def _numbers(
    packed: list[str], row_numbers: Sequence[int], names: list[str], mark: str
) -> tuple[Floats, dict[int, str], Floats]:
    numbers, filled = np.empty((len(packed), len(names))), np.full(len(names), len(packed), float)
    faults: dict[int, str] = {}
    for row, (number, text) in enumerate(zip(row_numbers, packed, strict=True)):
        cells = text.split("\0")
        if len(cells) > len(names):
            raise InputError(f"row {number} has {len(cells)} cells, but the table has {len(names)}")
        cells += [""] * (len(names) - len(cells))
        values = [read_number(cell, mark) for cell in cells]
        numbers[row] = values  # None becomes NaN
        for column in (
            (c for c, value in enumerate(values) if value is None) if None in values else ()
        ):
            filled[column] -= 1
            if column not in faults:
                fault = (
                    f"{quoted(cells[column])} is not a number" if cells[column] else "it is empty"
                )
                faults[column] = f"row {number}, column {quoted(names[column])}: {fault}"
    return numbers, faults, filled
