"""The rows of each sheet of an xlsx file."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

from kbbbc_core.errors import InputError
from kbbbc_core.files.memory import check_memory, claim_memory
from kbbbc_core.files.population.formats.cells import UNCALCULATED, Row
from kbbbc_core.files.population.formats.nested import join_lists
from kbbbc_core.files.population.limits import MOST_COLUMNS

_LAST_ROW = 2**20  # of any sheet
_TAG_BYTES = 400  # openpyxl's objects for one tag of XML
_ROW_BYTES, _STRING_BYTES = 200, 100  # the latter includes the cell's number


def read_sheets(content: bytes, archive: zipfile.ZipFile) -> dict[str, Iterator[Row]]:
    from openpyxl import load_workbook

    with _as_input_error(), warnings.catch_warnings(action="ignore"):
        parts = b"".join(archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
        # A sheet is parsed a row at a time, and the other parts whole.
        check_memory(_TAG_BYTES * max(part.count(b"<") for part in parts.split(b"row>")))
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        # Formulas show only in a second load, which is skipped if the XML has none.
        has_formulas = re.search(rb"<(?:\w+:)?f[ >/]", parts) is not None
        formulas = load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
    # A library that cannot calculate saves nothing or 0, and asks the next program to calculate.
    placeholders = (None, 0) if re.search(rb'fullCalcOnLoad="(?:1|true)"', parts) else (None,)
    return {
        sheet.title: _rows(sheet, formulas and formulas[sheet.title], placeholders)
        for sheet in book.worksheets
    }


def _rows(sheet: Any, formulas: Any, placeholders: tuple[int | None, ...]) -> Iterator[Row]:
    with _as_input_error():
        written = _cells(formulas) if formulas else repeat(())
        for number, (cells, sources) in enumerate(zip(_cells(sheet), written, strict=False), 1):
            if number > _LAST_ROW or len(cells) > MOST_COLUMNS:
                raise InputError(f"row {number} lies outside the table that can be read")
            texts = ["" if cell.value is None else join_lists(str(cell.value)) for cell in cells]
            for column, (cell, source) in enumerate(zip(cells, sources, strict=False)):
                if source.data_type == "f" and cell.data_type == "n" and cell.value in placeholders:
                    texts[column] = UNCALCULATED + source.column_letter
            strings = sum(_STRING_BYTES + 2 * len(text) for text in texts if text)
            claim_memory(_ROW_BYTES + 8 * len(texts) + strings)
            yield number, texts


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the size that a file states may be wrong, or huge
    return sheet.iter_rows()


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever its XML and zip readers do
        raise InputError("this workbook is damaged, or is not xlsx: save it again") from error
