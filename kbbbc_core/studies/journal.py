"""A study file while it is being written. Each row is on disk before the next run is taken."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from kbbbc_core.errors import InputError, quoted
from kbbbc_core.files import to_csv
from kbbbc_core.lazy import pd
from kbbbc_core.studies.plan import Plan
from kbbbc_core.studies.table import COLUMNS, OPTIONAL, read_study
from kbbbc_core.writing import FileKind, naming_the_file

_HEADER = (",".join(COLUMNS) + "\n").encode()
_EARLY_HEADER = ",".join(name for name in COLUMNS if name not in OPTIONAL).encode()
_STUDY_FILE = FileKind("study file", r"\A\ufeff?problem,algorithm,seed,")


class Journal:
    """With no path, the rows stay in memory."""

    def __init__(self, path: Path | None = None, content: bytes = _HEADER) -> None:
        self._path, self._content = path, [content]

    def add(self, row: dict[str, Any]) -> None:
        line = to_csv(pd.DataFrame([row], columns=COLUMNS)).partition("\n")[2].encode()
        if self._path:
            _append(self._path, line)
        self._content.append(line)

    def table(self) -> pd.DataFrame:
        return read_study(b"".join(self._content))


def check_place(path: Path) -> None:
    """Raise unless a study file can be made there."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"cannot write {quoted(str(path))}: it must be a file in a folder")
    with naming_the_file(path), tempfile.TemporaryFile(dir=path.parent):
        pass


@contextmanager
def open_journal(path: Path | None, plan: Plan) -> Iterator[Journal]:
    if path is None:
        yield Journal()
        return
    check_place(path)
    lock = FileLock(f"{path}.lock")  # the system lifts it if this process is killed
    with naming_the_file(path):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(f"another study is writing to {quoted(str(path))}") from None
    try:
        yield Journal(path, _resumed(path, plan))
    finally:
        lock.release()
        with suppress(OSError):
            Path(lock.lock_file).unlink()


def _resumed(path: Path, plan: Plan) -> bytes:
    """The file's whole rows, to which it is cut. A file that is refused is not touched."""
    content = path.read_bytes() if path.exists() else b""
    if _HEADER.startswith(content):
        _append(path, _HEADER[len(content) :])
        return _HEADER
    try:
        table = read_study(content)
        # A user's algorithm that failed may have been mended since, so those runs are made again.
        is_retried = table["algorithm"].isin(plan.own) & (table["error"] != "")
        plan.check_definitions(table[~is_retried][["algorithm", "definition"]].to_numpy())
        for command, rows in table.groupby("command", sort=False):
            plan.check_continues(command, is_scored=rows["detected"].notna().any())
        header = content.splitlines()[0].removeprefix(b"\xef\xbb\xbf")
        if header not in (_HEADER.rstrip(), _EARLY_HEADER):
            raise InputError("another program has changed its columns or separators")
    except InputError as error:
        raise InputError(f"cannot go on with {quoted(str(path))}: {error}") from None
    # An early release's file gains the columns that the coming runs fill.
    if header == _EARLY_HEADER or is_retried.any():
        _STUDY_FILE.write(path, text := to_csv(table[~is_retried]))
        return text.encode()
    whole = content[: content.rfind(b"\n") + 1]
    if whole and len(read_study(whole)) == len(table):
        os.truncate(path, len(whole))
        return whole
    _append(path, b"\n")  # its last row lacks only the line's end
    return content + b"\n"


def _append(path: Path, content: bytes) -> None:
    """Whole or not at all."""
    with naming_the_file(path), path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            while content:
                content = content[file.write(content) :]
            os.fsync(file.fileno())
        except OSError:  # such as a full disk
            file.truncate(size)
            raise
