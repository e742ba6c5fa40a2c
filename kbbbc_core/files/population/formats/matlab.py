"""The arrays of a mat file, as an npz file.

SciPy reads it in a process of its own: a damaged file can crash SciPy's reader, or make it take
any amount of memory, and a server must outlive that. This file is that process's script, so it
imports nothing of the package.
"""

import io
import os
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from kbbbc_core.lazy import scipy_io

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of a data element
_MEMORY_BYTES, _SECONDS = 256 * 2**20, 60
_DEEPEST_STRUCT = 3


def unpacked_size(content: bytes, limit: int) -> int:
    """In bytes. Counting stops once it is past the limit."""
    tag = struct.Struct("<II" if content[126:_HEADER_BYTES] == b"IM" else ">II")
    size, start = 0, _HEADER_BYTES
    while start + tag.size <= len(content) and size <= limit:
        kind, length = tag.unpack_from(content, start)
        if length == 0:
            break
        element = content[start + tag.size : (start := start + tag.size + length)]
        if kind == _COMPRESSED:
            element = zlib.decompressobj().decompress(element, limit + 1)
        size += len(element)
    return size


def as_npz(content: bytes) -> bytes:
    """Raises SubprocessError if SciPy cannot read it."""
    return subprocess.run(
        [sys.executable, "-P", __file__],  # -P: or this folder's numbers.py would hide Python's
        input=content,
        capture_output=True,
        check=True,
        timeout=_SECONDS,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffer counts as memory
    ).stdout


def _numeric_arrays(variables: dict[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if not isinstance(value, np.ndarray) or name.startswith("__"):
            continue
        if value.dtype.kind in "biuf":
            yield path + name, value
        elif value.dtype.names and path.count(".") < _DEEPEST_STRUCT:
            fields = {field: list(value[field].flat) for field in value.dtype.names}
            if value.size == 1:
                yield from _numeric_arrays({f: v[0] for f, v in fields.items()}, f"{path}{name}.")
                continue
            # A struct array, such as pop(i).Position and pop(i).Cost, has a row in each element.
            for field, rows in fields.items():
                if len({np.shape(row) for row in rows}) == 1:
                    stacked = np.array([np.ravel(row) for row in rows])
                    yield from _numeric_arrays({field: stacked}, f"{path}{name}.")


def _convert() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    variables = scipy_io.loadmat(io.BytesIO(sys.stdin.buffer.read()))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, array in _numeric_arrays(variables):
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    sys.stdout.buffer.write(packed.getvalue())


if __name__ == "__main__":
    _convert()
