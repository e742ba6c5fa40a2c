"""The rows of a table file, however it was saved: CSV, TSV, spaced text or xlsx."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice

from kbbbc_core.errors import InputError

LARGEST_FILE, MOST_ROWS, MOST_COLUMNS = 20_000_000, 200_000, 1_000
SPARE_ROWS = 50  # for titles and a header
Row = tuple[int, list[str]]  # its number in the file, from 1; its cells, trimmed

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMERIC = re.compile(
    r"[-+−]?[.,]?[0-9][0-9.,]*(?:[eEdD][-+−]?[0-9]+)?|[-+]?(?:nan|inf)", re.IGNORECASE
)
_TOO_MANY_ROWS = f"a population has at most {MOST_ROWS:,} rows"


def read_rows(content: bytes, notes: list[str]) -> tuple[Iterator[Row], str]:
    """The rows that are not empty, and the delimiter ("" for a workbook)."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"a population file is at most {LARGEST_FILE // 10**6} MB")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or locked Excel file: save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return _tidied(_sheet_rows(content, notes)), ""
    text = _decoded(content, notes).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("this is not a table: use CSV, TSV, text or xlsx")
    filled = re.finditer(r"^[ \t,;]*[^\s,;]", text, re.MULTILINE)
    if next(islice(filled, MOST_ROWS + SPARE_ROWS, None), None):
        raise InputError(_TOO_MANY_ROWS)
    stated = re.match(r'"?sep=([,;:| \t])"?\n', text)
    text = "\n" + text[stated.end() :] if stated else text
    sample = text[:200_000]
    delimiter = stated[1] if stated else max(_DELIMITERS, key=lambda sign: _fit(sample, sign))
    return _tidied(_text_rows(text, delimiter)), delimiter


def _decoded(content: bytes, notes: list[str]) -> str:
    start = content[:400]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError:
        # Digits are the same in every code page, so only names can come out wrong.
        notes.append("The file is not Unicode. Column names were read as Windows-1252.")
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _fit(sample: str, delimiter: str) -> float:
    """The share of cells that look like numbers, among rows that split into two cells or more."""
    try:
        rows = [cells for _, cells in islice(_tidied(_text_rows(sample, delimiter)), 200)]
    except InputError:
        return 0.0
    shares = [
        sum(bool(_NUMERIC.fullmatch(c)) for c in cells) / len(cells) for cells in rows if cells[1:]
    ]
    # "1, 2" also splits at its spaces, into "1," and "2".
    dangling = sum(cells[0].endswith(",") for cells in rows)
    return (sum(shares) - dangling) / max(1, len(rows))


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        text = re.sub(r"[^\S\n]", " ", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"row {reader.line_num} cannot be read: is a quote left open?") from error


def _sheet_rows(content: bytes, notes: list[str]) -> Iterator[Row]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
                raise InputError(f"a workbook may unpack to at most {LARGEST_FILE // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the size that a file states may be wrong, or huge
            used = False
            for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                if number > 2**20 or len(values) > MOST_COLUMNS:
                    raise InputError(f"row {number} lies outside the table that can be read")
                if any(value is not None for value in values):
                    used = True
                    yield number, ["" if value is None else str(value) for value in values]
            if used:
                if len(book.worksheets) > 1:
                    notes.append(f"Only the sheet {sheet.title!r} was read.")
                return
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML and zip readers do
        raise InputError("this workbook is damaged, or is not xlsx: save it again") from error


def _tidied(rows: Iterator[Row]) -> Iterator[Row]:
    count = 0
    for number, cells in rows:
        if len(cells) > MOST_COLUMNS:
            raise InputError(f"row {number} has more than {MOST_COLUMNS:,} columns")
        cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            count += 1
            if count > MOST_ROWS + SPARE_ROWS:
                raise InputError(_TOO_MANY_ROWS)
            yield number, cells
