"""The rows of a JSON file: a record on each line, a list of records, or a list for each column."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from kbbbc_core.errors import InputError
from kbbbc_core.files.memory import check_json
from kbbbc_core.files.population.formats.cells import Row
from kbbbc_core.files.population.formats.nested import join_lists
from kbbbc_core.files.population.limits import DEEPEST, LONGEST_NAME, MOST_ROWS, check_size

_START = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"|\s*+\[\s*+\[')
_SPACE = re.compile(r"[\s,]*+")
_OURS = {
    "kbbbc-run": "a saved run, which has its optima and their count already: "
    "open it in the sidebar of the app's Explore page (kbbbc app), or with SavedRun.from_json",
    "kbbbc-tuning": "a tuning session, which holds settings and no points: "
    "open it on the app's Tune page (kbbbc app)",
}


@dataclass(frozen=True)
class _Zipped:
    """Records that are made only as they are read, since together they would dwarf the file."""

    names: Sequence[str]
    rows: Callable[[], Iterable[Iterable[Any]]]
    length: int

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Any]:
        return (dict(zip(self.names, row, strict=False)) for row in self.rows())


def json_rows(text: str) -> Iterator[Row] | None:
    """A header and then the records, numbered from 1. None if the text is no JSON."""
    if not _START.match(text) or (documents := _documents(text)) is None:
        return None
    if isinstance(first := documents[0], dict) and (ours := _OURS.get(str(first.get("format")))):
        raise InputError(f"this is {ours}")
    records = documents if len(documents) > 1 else _records(first, DEEPEST) or documents
    check_size(len(records), 1)
    if all(isinstance(record, list) for record in records):
        check_size(1, max(map(len, records)))
        return ((row, [*map(_cell, record)]) for row, record in enumerate(records, start=1))
    names = dict[str, str]()
    for record in records:
        for name, _ in _fields(record, "", DEEPEST):
            if name not in names:
                names[name] = ""
                check_size(len(records), len(names))
    flat = ({n: _cell(item) for n, item in _fields(record, "", DEEPEST)} for record in records)
    return enumerate(chain([list(names)], (list((names | cells).values()) for cells in flat)))


def _documents(text: str) -> list[Any] | None:
    check_json(text)
    documents, end, decoder = list[Any](), len(text) - len(text.lstrip()), json.JSONDecoder()
    while end < len(text) and len(documents) <= MOST_ROWS:
        try:
            document, end = decoder.raw_decode(text, end)
        except json.JSONDecodeError as error:
            if text.lstrip("[ \t\n").startswith("{"):
                raise InputError(f"this file's JSON breaks at line {error.lineno}") from error
            return None  # lists as NumPy prints them
        except (ValueError, RecursionError) as error:
            raise InputError("this file's JSON is too deep, or has too long a number") from error
        documents.append(document)
        end = space.end() if (space := _SPACE.match(text, end)) else end
    return documents if len(documents) == 1 or isinstance(documents[0], dict) else None


def _records(document: Any, depth: int) -> list[Any] | _Zipped:
    """The records of the longest table anywhere in a JSON document."""
    if isinstance(document, list):
        return document if all(isinstance(item, dict | list) for item in document) else []
    if not isinstance(document, dict) or depth == 0:
        return []
    parts = document.values()
    if len(parts) > 1 and all(isinstance(part, dict) for part in parts):
        keys = next(iter(parts)).keys()
        if keys and all(part.keys() == keys for part in parts):
            if not all(key.isdigit() for key in keys):  # records, each under its name
                return list(parts)
            document = {name: list(part.values()) for name, part in document.items()}  # pandas's
    lists = {name: part for name, part in document.items() if isinstance(part, list)}
    length = max(map(len, lists.values()), default=0)
    columns = {name: part for name, part in lists.items() if len(part) == length}
    names, data = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(data, list):
        rows = _records(data, 0)
        return _Zipped(list(map(str, names)), lambda: rows, len(rows))
    tables = [table for part in document.values() if (table := _records(part, depth - 1))]
    if len(columns) > 1:
        tables.insert(0, _Zipped([*columns], lambda: zip(*columns.values(), strict=True), length))
    return max(tables, key=len, default=[])


def _fields(record: Any, name: str, depth: int) -> Iterator[tuple[str, Any]]:
    if not isinstance(record, dict):
        yield name, record
    elif depth:
        for key, part in record.items():
            yield from _fields(part, f"{name}.{key}".lstrip(".")[:LONGEST_NAME], depth - 1)


def _cell(item: Any) -> str:
    if isinstance(item, list) and all(type(part) in (int, float) for part in item):
        return join_lists(str(item))
    if isinstance(item, list | dict):
        return "…"
    # A lone surrogate is valid JSON, but cannot be printed.
    return "" if item is None else str(item).replace("\0", "").encode(errors="replace").decode()
