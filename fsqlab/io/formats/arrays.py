"""Arrays as tables: one from NPY, or several with names from NPZ, MATLAB or FITS."""

import ast
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from fsqlab.io.names import is_time_name
from fsqlab.io.table import (
    MAX_COLUMNS,
    Column,
    Table,
    check_size,
    check_width,
    finite,
    outruns_doubles,
    quoted,
    some,
)
from fsqlab.io.text.cells import to_column
from fsqlab.io.text.settings import find_sampling
from fsqlab.support import checks
from fsqlab.support.types import Array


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
    start = 10 if data[6:7] == b"\x01" else 12
    stop = start + int.from_bytes(data[8:start], "little")
    try:
        # numpy has no public reader for version 3, which it writes for names outside Latin-1.
        header = ast.literal_eval(data[start:stop][:100_000].decode("utf-8" if data[6] > 2 else "latin-1"))
        order = "F" if header["fortran_order"] else "C"
        shape, dtype = tuple(map(int, header["shape"])), np.lib.format.descr_to_dtype(header["descr"])
    except (SyntaxError, ValueError, TypeError, LookupError, RecursionError, MemoryError):
        raise ValueError("the NPY file has a broken header") from None
    if dtype.hasobject:
        raise ValueError(
            "the NPY file holds Python objects, which are unsafe to load; save an array of numbers"
        )
    check_size(math.prod(shape) * len(dtype.names or "1"))
    if math.prod(shape) * dtype.itemsize > len(data) - stop:
        raise ValueError(f"the NPY file is cut short: it is too small for its shape {shape}")
    return np.frombuffer(data, dtype, math.prod(shape), stop).reshape(shape, order=order)  # type: ignore[call-overload]


def _vectors(array: Array) -> list[Array]:
    """The columns of a vector, or of a matrix either way round."""
    rows = np.atleast_2d(array)
    return list(rows if len(rows) < rows.shape[1] else rows.T)


def _is_table(array: Array) -> bool:
    return array.size > 0 and (array.ndim == 1 or (array.ndim == 2 and min(array.shape) <= MAX_COLUMNS))


def from_array(array: Array) -> Table:
    """One column, a table either way round, or named fields."""
    shape, array = array.shape, np.atleast_1d(array.squeeze())
    check_size(array.size)
    if not _is_table(array) or (array.dtype.names and array.ndim > 1):
        raise ValueError(f"an array must hold one column or a table of a few; got shape {shape}")
    if array.dtype.names:
        return from_variables({name: array[name] for name in array.dtype.names}, None)
    return Table([typed_column(i, "", cells) for i, cells in enumerate(_vectors(array), 1)])


def from_variables(variables: dict[str, Array], sheet: str | int | None) -> Table:
    """The variables of one length, side by side. Single numbers are settings, such as the sample rate.

    Names are paths such as ``run.time``. `sheet` is a variable, or the struct that holds those wanted.
    """
    variables = {name: array.squeeze() for name, array in variables.items()}
    check_size(sum(array.size for array in variables.values()))
    series = {name: array for name, array in variables.items() if array.size > 1 and _is_table(array)}
    if not series:
        held = some(f"{quoted(name)} of shape {array.shape}" for name, array in variables.items())
        raise ValueError(f"the file has no vector or table of numbers; it holds {held or 'nothing'}")

    def leaf(path: str) -> str:
        return path.rpartition(".")[2]

    def is_within(path: str, part: str) -> bool:
        return path == part or path.startswith(f"{part}.")

    lengths = {name: max(array.shape) for name, array in series.items()}
    counts = Counter(lengths.values())
    timed = [name for name in series if is_time_name(leaf(name)) and series[name].ndim == 1]
    parts = list(dict.fromkeys([*series, *(name.rpartition(".")[0] for name in series if "." in name)]))
    wanted = [name for part in chosen(parts, sheet) for name in series if is_within(name, part)] or list(
        series
    )
    lead = max(wanted, key=lambda name: (name in timed and counts[lengths[name]] > 1, lengths[name]))
    home = lead.rpartition(".")[0]
    if home and sum(leaf(name) == leaf(lead) for name in timed) > 1:  # each struct is a record of its own
        wanted = [name for name in wanted if is_within(name, home)]
    if not set(wanted) & set(timed):
        wanted += [name for name in timed if name.rpartition(".")[0] in (home, "")]
    used = [name for name in series if name in wanted and lengths[name] == lengths[lead]]

    columns: list[Column] = []
    leaves = Counter(map(leaf, used))
    for path in used:
        name, vectors = leaf(path) if leaves[leaf(path)] == 1 else path, _vectors(series[path])
        for j, cells in enumerate(vectors, 1):
            title = name if len(vectors) == 1 else f"{name}(:,{j})" if len(used) > 1 else ""
            columns.append(typed_column(len(columns) + 1, title, cells))
    check_width(len(columns))
    scalars = [name for name, array in variables.items() if array.size == 1 and array.dtype.kind in "iuf"]
    scalars.sort(key=lambda name: not is_within(name, home))
    sampling = find_sampling(f"{leaf(name)} = {variables[name].item()!r}" for name in scalars)
    others = some(quoted(name) for name, array in variables.items() if name not in used and array.size > 1)
    caveat = f"read {some(map(quoted, used))} and passed over {others}, of which --sheet chooses one"
    return Table(columns, sampling=sampling, caveat=caveat if others else "")
