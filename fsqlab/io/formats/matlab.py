"""MATLAB files up to version 7, with their structs and cells laid flat."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fsqlab.io.formats.arrays import from_variables
from fsqlab.io.names import is_time_name
from fsqlab.io.table import MAX_COLUMNS, Column, Table, check_bytes
from fsqlab.support.types import Array

_HEADER_BYTES = 128
_COMPRESSED = 15
_BLOCK_BYTES = 1 << 14
#: MATLAB's datenum, in days, for the years 1900 and 2100.
_DATENUMS = (693_962, 767_011)
_OBJECTS = (
    "the file holds MATLAB objects, such as a table, timetable, timeseries or datetime, which only MATLAB "
    "can open: save plain arrays, or use writetable"
)


def _is_version_5(data: bytes) -> bool:
    return data[124:_HEADER_BYTES] in (b"\x00\x01IM", b"\x01\x00MI")


def recognises(data: bytes) -> bool:
    """Version 4 has no signature, but starts with a type, a shape, a flag and the length of a name."""
    if _is_version_5(data) or data.startswith(b"MATLAB 5.0 MAT-file") or len(data) < 22:
        return len(data) >= 22
    for order, types in (("<", range(53)), (">", range(1000, 1053))):
        kind, _, _, is_complex, length = struct.unpack(f"{order}5I", data[:20])
        if kind in types and is_complex < 2 and re.fullmatch(rb"[A-Za-z]\w*\0", data[20:][: min(length, 64)]):
            return True
    return False


def _check_unpacked_size(data: bytes) -> None:
    """Count what the compressed variables unpack to, without keeping any of it."""
    order, place, total = "<" if data[126:128] == b"IM" else ">", _HEADER_BYTES, 0
    while place + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, place)
        packed, place = memoryview(data)[place + 8 : place + 8 + size], place + 8 + size
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            for start in range(0, len(packed), _BLOCK_BYTES):
                check_bytes(total := total + len(stream.decompress(packed[start : start + _BLOCK_BYTES])))


def _flatten(name: str, value: Any) -> Iterator[tuple[str, Array | None]]:
    """Each array with its path. An object that cannot be opened gives None."""
    from scipy.io.matlab import MatlabOpaque

    if isinstance(value, MatlabOpaque):
        yield name, None
    elif not isinstance(value, np.ndarray):  # a sparse matrix
        return
    elif value.dtype.names:
        for field in value.dtype.names:
            yield from _flatten(f"{name}.{field}", value[field])
    elif value.dtype.hasobject:
        cells = [np.asarray(cell) for cell in value.ravel()]
        if len(cells) == 1:
            yield from _flatten(name, value.item())
        elif cells and all(cell.size <= 1 and cell.dtype.kind not in "OV" for cell in cells):
            # A row for each struct, or a cell for each number or label.
            yield name, np.array([x.item() if x.size else np.nan for x in cells]).reshape(value.shape)
        else:
            owner, dot, field = name.rpartition(".")
            for i, cell in enumerate(value.ravel()[:MAX_COLUMNS], 1):
                yield from _flatten(f"{owner}({i}).{field}" if dot else f"{name}{{{i}}}", cell)
    else:
        yield name, value


def _with_unit(column: Column) -> Column:
    is_time = column.is_real and is_time_name(column.name) and len(column.known)
    if is_time and _DATENUMS[0] < column.known.min() and column.known.max() < _DATENUMS[1]:
        return replace(column, unit="day")
    return column


def load(data: bytes, sheet: str | int | None) -> Table:
    from scipy.io import loadmat

    damaged = ValueError("the MATLAB file is damaged or cut short")
    try:
        if _is_version_5(data):
            _check_unpacked_size(data)
    except zlib.error:
        raise damaged from None
    try:
        with warnings.catch_warnings(action="ignore"):
            contents = loadmat(io.BytesIO(data))
    except Exception:  # scipy raises whatever its stream readers do
        raise damaged from None
    found = dict(x for name in contents if not name.startswith("__") for x in _flatten(name, contents[name]))
    variables = {name: array for name, array in found.items() if array is not None}
    has_objects = len(variables) < len(found)
    if has_objects and all(array.size < 2 for array in variables.values()):
        raise ValueError(_OBJECTS)
    table = from_variables(variables, sheet)
    caveat = "; ".join(filter(None, [_OBJECTS * has_objects, table.caveat]))
    return replace(table, columns=list(map(_with_unit, table.columns)), caveat=caveat)
