"""Tables from the arrays of an npy, npz or mat file. Nothing is unpickled."""

import io
import math
import warnings
import zipfile
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from kbbbc_core.errors import InputError, quoted
from kbbbc_core.files.memory import claim_memory
from kbbbc_core.files.population.limits import CELL_BYTES, MOST_COLUMNS, check_size
from kbbbc_core.files.population.names import Likeness, is_point_name, value_likeness
from kbbbc_core.files.population.table import Column

Array = NDArray[Any]
_REAL = "biuf"
_MOST_ARRAYS = 200
_COLUMN_BYTES = 1_000  # of its objects, however short it is
_PICKLED = "holds Python objects, which are never unpickled: save plain arrays of numbers"
# A lone matrix that is this wide, and this many times wider than long, may be transposed.
_WIDE, _WIDE_RATIO = 12, 2


def read_npy(content: bytes) -> Array | None:
    """The array, or None if it holds Python objects."""
    stream = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first_version = npy.read_magic(stream) == (1, 0)
            read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, _, dtype = read(stream)
            if dtype.hasobject:
                return None
            if math.prod(shape) * max(1, dtype.itemsize) > len(content):
                raise EOFError  # before NumPy allocates all that the header claims
            return np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # the header is a Python literal, and can fail in many ways
        raise InputError("this NumPy file is damaged or cut short: save it again") from error


def read_npz(archive: zipfile.ZipFile) -> dict[str, Array | None]:
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    if len(names) > _MOST_ARRAYS:
        raise InputError(f"a file may hold at most {_MOST_ARRAYS} arrays, not {len(names):,}")
    try:
        contents = {name.removesuffix(".npy"): archive.read(name) for name in names}
    except Exception as error:  # zipfile and zlib have errors of their own
        raise InputError("this npz file is damaged: save it again") from error
    return {name: read_npy(content) for name, content in contents.items()}


def array_tables(arrays: dict[str, Array | None], notes: list[str]) -> dict[str, list[Column]]:
    """Every table that the arrays could form: a matrix of points, with vectors of its length."""
    pickled = [name for name, array in arrays.items() if array is None]
    notes += [f"The array {quoted(name)} {_PICKLED}." for name in pickled]
    tables: dict[str, list[Column]] = {}
    matrices: dict[str, Array] = {}
    beside: dict[int, dict[str, Array]] = defaultdict(dict)  # by length
    for name, array in _flattened(arrays).items():
        if array.dtype.names:
            fields = (field for field in array.dtype.names if array[field].dtype.kind in _REAL)
            tables[name] = [c for field in fields for c in _columns(field, array[field])]
        elif array.ndim == 1 or value_likeness(name) >= Likeness.GAIN:
            beside[len(array)][name] = array
        else:
            matrices[name] = array
    has_values = {n for n, named in beside.items() if any(map(value_likeness, named))}
    for name, matrix in matrices.items():
        rows, width = matrix.shape
        fits = [(n in has_values, n in beside) for n in (rows, width)]
        if fits[1] > fits[0] and (fits[1][0] or width > rows):
            tables[f"{name}.T"] = _beside(_columns(name, matrix.T), beside[width])
            continue
        is_wide = rows not in beside and width >= max(_WIDE, _WIDE_RATIO * rows)
        if width <= MOST_COLUMNS or not is_wide:
            tables[name] = _beside(_columns(name, matrix), beside.get(rows, {}))
        if is_wide:
            tables[f"{name}.T"] = _columns(name, matrix.T)
    for length, named in beside.items():
        if not any(len(columns[0].numbers) == length for columns in tables.values() if columns):
            tables[", ".join(named)] = _beside([], named)
    tables = {name: columns for name, columns in tables.items() if columns}
    if not tables or (pickled and all(len(columns) < 2 for columns in tables.values())):
        raise InputError(f"the file {_PICKLED}" if pickled else "the file has no table of numbers")
    return tables


def _flattened(arrays: dict[str, Array | None]) -> dict[str, Array]:
    """The real arrays, in 1-D or 2-D. A history of shape (generations, n, d) becomes a matrix."""
    real = {
        name: array
        for name, array in arrays.items()
        if array is not None and array.size and (array.dtype.kind in _REAL or array.dtype.names)
    }
    histories = {array.shape[:2] for array in real.values() if array.ndim == 3}
    flat = {}
    for name, array in real.items():
        if array.shape[:2] in histories:
            array = array.reshape(-1, *array.shape[2:])
        is_row_of_points = array.shape[:1] == (1,) and len(real) == 1
        if array.dtype.names or (array.size in array.shape and not is_row_of_points):
            array = array.ravel()  # MATLAB has no vectors, only matrices of one row or column
        if array.ndim in (1, 2) and array.size > 1:
            flat[name] = array
    return flat


def _beside(columns: list[Column], arrays: dict[str, Array]) -> list[Column]:
    names = sorted(arrays, key=lambda name: not is_point_name(name))
    return columns + [column for name in names for column in _columns(name, arrays[name])]


def _columns(name: str, array: Array) -> list[Column]:
    matrix = array.reshape(len(array), -1)
    check_size(*matrix.shape)
    claim_memory(CELL_BYTES * matrix.size + _COLUMN_BYTES * matrix.shape[1])
    with np.errstate(all="ignore"):
        numbers = matrix.astype(np.float64)
    if matrix.shape[1] == 1 or not name:
        return [Column(name, column) for column in numbers.T]
    return [Column(f"{name}[{c}]", column, vector=name) for c, column in enumerate(numbers.T)]
