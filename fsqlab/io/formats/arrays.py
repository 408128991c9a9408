"""An array as columns, and the NPY format."""

import io
import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from fsqlab.io.table import (
    MAX_COLUMNS,
    Column,
    Table,
    check_size,
    finite,
    outruns_doubles,
    quoted,
    some,
)
from fsqlab.io.text.cells import to_column
from fsqlab.support import checks
from fsqlab.support.types import Array

_LONGEST_HEADER = 100_000


def chosen(titles: list[str], sheet: str | int | None) -> list[str]:
    """The sheet, file, table or variable with this name or this number from 1; none if not asked."""
    if sheet is None:
        return []
    for keys, wanted in (
        (titles, sheet),
        ([str(i + 1) for i in range(len(titles))], str(sheet)),
        ([title.casefold() for title in titles], str(sheet).casefold()),
        ([title.rpartition("/")[2] for title in titles], sheet),
    ):
        if wanted in keys:
            return [titles[keys.index(str(wanted))]]
    raise checks.refuse("sheet", sheet, f"a number from 1 or one of {some(map(quoted, titles))}")


def typed_column(number: int, name: str, cells: Array, decimal: str | None = None) -> Column:
    """A column of the kind that its dtype shows. Text is looked into for numbers and dates."""
    kind = cells.dtype.kind
    if np.ma.isMaskedArray(cells):
        blank = np.array("NaT", cells.dtype) if kind in "Mm" else {"U": "", "S": b""}.get(kind, np.nan)
        cells = np.where(np.ma.getmaskarray(cells), blank, np.ma.getdata(cells))  # type: ignore[arg-type]
        kind = cells.dtype.kind
    if kind in "Mm":
        return Column(number, name, "date" if kind == "M" else "clock", cells)
    if kind not in "biufc":
        text = np.char.decode(cells, errors="replace") if kind == "S" else cells
        return to_column(number, name, pd.Series(text.tolist(), dtype=object), decimal)
    is_complex = kind == "c" and np.nan_to_num(cells.imag).any()
    with np.errstate(invalid="ignore"):  # casting a signalling NaN would warn
        numbers = finite(cells.astype(complex) if is_complex else cells.real.astype(float))
    column = Column(number, name, "number", numbers)
    if kind in "iu" and outruns_doubles(column.cells):
        return replace(column, exact=(int(cells.min()), (cells - cells.min()).astype(float)))
    return column


def recognises(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def read_npy(data: bytes) -> Array:
    """The array in an NPY file, whose size is checked before any of it is allocated."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        version = npy.read_magic(file)[0]
        read_header = npy.read_array_header_1_0 if version == 1 else npy.read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):  # about files from Python 2
            shape, by_columns, dtype = read_header(file, max_header_size=_LONGEST_HEADER)
    except Exception:  # numpy raises whatever Python's parser does
        raise ValueError("the NPY file has a broken header") from None
    if dtype.hasobject:
        raise ValueError(
            "the NPY file holds Python objects, which are unsafe to load; save an array of numbers"
        )
    check_size(math.prod(shape) * len(dtype.names or "1"))
    if math.prod(shape) * dtype.itemsize > len(data) - file.tell():
        raise ValueError(f"the NPY file is cut short: it is too small for its shape {shape}")
    if version > 2:  # its names are in UTF-8, which the header of version 2 garbles
        return np.load(io.BytesIO(data), max_header_size=_LONGEST_HEADER)
    array = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    return array.reshape(shape, order="F" if by_columns else "C")


def vectors(array: Array, length: int) -> list[Array]:
    """The columns of a vector, or of a matrix either way round, that have this length."""
    rows = np.atleast_2d(array)
    return list(rows.T if len(rows) == length else rows)


def is_table(shape: tuple[int, ...]) -> bool:
    return 0 not in shape and (len(shape) == 1 or (len(shape) == 2 and min(shape) <= MAX_COLUMNS))


def from_array(array: Array) -> Table:
    """One column, or a table either way round."""
    shape, array = array.shape, np.atleast_1d(array.squeeze())
    check_size(array.size)
    if not is_table(array.shape) or array.dtype.names:
        raise ValueError(f"an array must hold one column or a table of a few; got shape {shape}")
    return Table([typed_column(i, "", cells) for i, cells in enumerate(vectors(array, max(array.shape)), 1)])
