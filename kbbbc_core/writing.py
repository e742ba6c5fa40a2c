"""Write a file whole or not at all, and never over a file of another kind."""

import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from kbbbc_core.errors import InputError
from kbbbc_core.interrupts import held

_MOST_READ = 32_000_000  # bytes of a file that is there already; more than any that we open


@dataclass(frozen=True)
class FileKind:
    noun: str
    mark: str  # a regular expression that such a file matches, also if it was cut short
    suffixes: tuple[str, ...] = ()  # that make a file one of this kind, whatever it holds

    def check(self, path: Path) -> None:
        """Raise unless such a file can be written there. Call it before the work."""
        with naming_the_file(path):
            if _is_stream(path):
                return
            target = Path(os.path.realpath(path))
            if target.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            if not target.parent.is_dir():
                raise InputError(f"cannot write {path}: there is no folder {target.parent}")
            if target.exists() and not self._may_replace(target):
                raise InputError(
                    f"cannot write {path}: it exists and is not a {self.noun}. Name another file"
                )
            # Try a write, since permissions do not reveal a read-only or full disk.
            with tempfile.TemporaryFile(dir=target.parent) as trial:
                trial.write(b"\n")

    def write(self, path: Path, text: str | bytes) -> None:
        """Write atomically: into a temporary file beside the path, which is then renamed."""
        self.check(path)
        content = text.encode() if isinstance(text, str) else text
        with naming_the_file(path):
            if _is_stream(path):
                path.write_bytes(content)
                return
            target = Path(os.path.realpath(path))  # a link stays a link
            draft = target.with_name(f".kbbbc-{secrets.token_hex(4)}.tmp")
            with held():
                try:
                    with draft.open("xb") as file:
                        file.write(content)
                        file.flush()
                        os.fsync(file.fileno())
                    with suppress(OSError):  # there is no old file, or the disk has no modes
                        shutil.copymode(target, draft)
                    draft.replace(target)
                finally:
                    draft.unlink(missing_ok=True)

    def _may_replace(self, path: Path) -> bool:
        with path.open("r+b") as file:  # which also refuses a file that is read-only
            text = file.read(_MOST_READ).decode(errors="replace")
        is_same_kind = path.suffix.lower() in self.suffixes or re.search(self.mark, text)
        return bool(is_same_kind or not text.strip())


def json_kind(noun: str, format_name: str) -> FileKind:
    return FileKind(noun, rf'(?s)\A\ufeff?\s*\{{.*?"format"\s*:\s*"{re.escape(format_name)}"')


@contextmanager
def naming_the_file(path: Path) -> Iterator[None]:
    """The system's error names a draft or a lock, or no file at all. Name the one asked for."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"it cannot be written ({error.strerror})", str(path)) from None


def _is_stream(path: Path) -> bool:
    """Whether it is /dev/stdout, a named pipe or the like, which a file must not replace."""
    return path.exists() and not (path.is_file() or path.is_dir())
