"""The study file: CSV with a row a run."""

from __future__ import annotations

import codecs
import csv
import io
from pathlib import Path

import numpy as np

from kbbbc_core.analysis.outcome import PEAK_COLUMNS
from kbbbc_core.errors import InputError, quoted
from kbbbc_core.files.memory import check_memory, claim_memory
from kbbbc_core.files.tables import from_spreadsheet_text
from kbbbc_core.lazy import pd

FORMAT = "kbbbc-study-1"
KEY = ["problem", "algorithm", "seed"]
_WHOLE = ["seed", "m", "k", "n", "generations"]
_MEASURED = ["found", "detected", "quantified", "a_src", "a_obj", *PEAK_COLUMNS.values()]
_MEASURED += ["evaluations", "seconds"]
# The format comes last, so that a row cut short by a kill shows it.
_WORDS = ["error", "definition", "version", "hardware", "command", "format"]
COLUMNS = ["problem", "algorithm", *_WHOLE, *_MEASURED, *_WORDS]
# The files of early releases lack these columns, which are then read as empty.
OPTIONAL = ("found", "definition")
_ROW_BYTES, _CELL_BYTES = 200, 70  # of memory, while the file is read


def read_study(source: str | Path | bytes) -> pd.DataFrame:
    """Read and check a study file. A last row that a killed process cut short is left out.

    Args:
        source: The file's path, or its content as bytes.

    Returns:
        A row for each run, as from `run_study`.

    Raises:
        InputError: It is no study file, or a cell is wrong. The message gives the line.
    """
    content = source if isinstance(source, bytes) else Path(source).read_bytes()
    check_memory(_CELL_BYTES * sum(map(content.count, b",;\t")))
    lines = _lines(content)
    header = [name.strip().lower() for name in lines[0][1]] if lines else []
    present = [name for name in COLUMNS if name in header or name not in OPTIONAL]
    if missing := [name for name in present if header.count(name) != 1]:
        _check_format(header, lines[1:2])
        raise InputError(f"it is no study file: it needs one column named {quoted(missing[0])}")
    rows = lines[1:]
    if rows and not content.endswith(b"\n") and _is_torn(rows[-1][1], header):
        rows.pop()
    for line, cells in rows:
        if len(cells) != len(header):
            raise InputError(f"line {line} has {len(cells)} cells, not {len(header)}")
    _check_format(header, rows)
    table = pd.DataFrame(
        [[cells[header.index(name)].strip() for name in present] for _, cells in rows],
        index=[line for line, _ in rows],
        columns=present,
        dtype=object,
    )
    table = table.reindex(columns=COLUMNS, fill_value="").astype(object)
    return _typed(table).reset_index(drop=True)


def _lines(content: bytes) -> list[tuple[int, list[str]]]:
    is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:  # incrementally, since a kill may have cut the last character in two
        text = codecs.getincrementaldecoder("utf-16" if is_utf16 else "utf-8-sig")().decode(content)
    except UnicodeError:
        raise InputError("it is not Unicode text: save it as CSV in UTF-8") from None
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=text[:200].count))
    lines = []
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                claim_memory(_ROW_BYTES + _CELL_BYTES * len(cells))
                lines.append((reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"it is no study file: {error}") from None
    return lines


def _is_torn(cells: list[str], header: list[str]) -> bool:
    last = cells[-1]
    return len(cells) < len(header) or (last != FORMAT and FORMAT.startswith(last))


def _check_format(header: list[str], rows: list[tuple[int, list[str]]]) -> None:
    for line, cells in rows:
        found = dict(zip(header, cells, strict=False)).get("format", FORMAT).strip()
        if found != FORMAT:
            raise InputError(
                f"line {line} has the format {quoted(found)}, and this release reads {FORMAT}"
            )


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    def require(is_good: pd.Series, name: str, what: str) -> None:
        if not is_good.all():
            line = is_good.idxmin()
            raise InputError(f"line {line}: {name} must be {what}, not {quoted(table[name][line])}")

    typed = table.copy()
    for name in ("problem", "algorithm"):
        typed[name] = table[name].map(from_spreadsheet_text)
        require(table[name] != "", name, "a name")
    for name in (*_WHOLE, *_MEASURED):
        numbers = typed[name] = table[name].map(_number).astype(float)
        if name in _WHOLE:
            is_whole = numbers.between(name != "seed", 2**53) & (numbers == numbers.round())
            require(is_whole, name, "a whole number")
            typed[name] = numbers.astype(np.int64)
        else:
            require((numbers >= 0) | (table[name] == ""), name, "a number from 0, or empty")
    require(~(typed["found"] > 1), "found", "a share from 0 to 1, or empty")
    require(~typed.duplicated(KEY), "seed", "new to its problem and algorithm")
    return typed


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
