"""MATLAB files up to version 7, with their structs and cells laid flat."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fsqlab.io import table as limits
from fsqlab.io.formats.arrays import from_variables
from fsqlab.io.names import is_time_name
from fsqlab.io.table import MAX_COLUMNS, Column, Table, check_bytes, check_size
from fsqlab.support.types import Array

_HEADER_BYTES = 128
#: The header of version 4, with a name of one letter.
_SHORTEST_BYTES = 22
# Types of element: two that hold others, and those of numbers and text.
_MATRIX, _COMPRESSED = 14, 15
_TAGS = frozenset([1, 2, 3, 4, 5, 6, 7, 9, 12, 13, _MATRIX, 16, 17, 18])
# Classes of matrix. Cells, structs, objects, function handles and opaque objects hold other matrices.
_CELL, _OBJECT, _SPARSE = 1, 3, 5
_CONTAINERS = (_CELL, 2, _OBJECT, 16, 17)
_COMPLEX_FLAG = 0x800
_DEEPEST = 50
_DAMAGED = "the MATLAB file is damaged or cut short"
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
    if len(data) < _SHORTEST_BYTES:
        return False
    if _is_version_5(data) or data.startswith(b"MATLAB 5.0 MAT-file"):
        return True
    for order, types in (("<", range(53)), (">", range(1000, 1053))):
        kind, _, _, is_complex, length = struct.unpack(f"{order}5I", data[:20])
        if kind in types and is_complex < 2 and re.fullmatch(rb"[A-Za-z]\w*\0", data[20:][: min(length, 64)]):
            return True
    return False


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of each element of version 5."""
    place = 0
    while place + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, place)
        if kind >> 16:  # up to four bytes share a word with their tag
            yield kind & 0xFFFF, data[place + 4 : place + 4 + (kind >> 16)]
            size = 0
        elif place + 8 + size > len(data) and kind != _MATRIX:  # some writers overstate a matrix
            raise ValueError(_DAMAGED)
        else:
            yield kind, data[place + 8 : place + 8 + size]
        place += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _count_numbers(matrix: memoryview, order: str, depth: int = 0) -> int:
    """The numbers in a matrix, whose tags are checked: scipy trusts them, and a wrong one crashes Python."""
    parts = list(_elements(matrix, order))
    if not parts:
        return 0
    if len(parts) < 3 or len(parts[0][1]) != 8 or depth > _DEEPEST:
        raise ValueError(_DAMAGED)
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    kind, n_parts = flags & 0xFF, 1 + bool(flags & _COMPLEX_FLAG)
    inner = [content for tag, content in parts if tag == _MATRIX]
    shape = np.frombuffer(parts[1][1], f"{order}i4", len(parts[1][1]) // 4).tolist()
    size = math.prod(shape)
    if kind in _CONTAINERS:
        is_sound = kind > _OBJECT or len(inner) >= size >= 0 or (kind != _CELL and not inner and size < 2)
    else:
        is_sound = not inner and len(parts) == 3 + n_parts + 2 * (kind == _SPARSE) and len(shape) > 1
    if not is_sound or not _TAGS.issuperset(tag for tag, _ in parts):
        raise ValueError(_DAMAGED)
    own = 0 if kind in _CONTAINERS or kind == _SPARSE else size
    return own + sum(_count_numbers(content, order, depth + 1) for content in inner)


def _check(data: bytes) -> None:
    """Refuse a file of version 5 that is damaged, or that unpacks to too much."""
    order, n_bytes, n_numbers = "<" if data[126:128] == b"IM" else ">", 0, 0
    for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            try:
                unpacked = zlib.decompressobj().decompress(content, limits.MAX_BYTES + 1 - n_bytes)
            except zlib.error:
                raise ValueError(_DAMAGED) from None
            check_bytes(n_bytes := n_bytes + len(unpacked))
            kind, content = next(_elements(memoryview(unpacked), order), (0, content))
        if kind != _MATRIX:
            raise ValueError(_DAMAGED)
        check_size(n_numbers := n_numbers + _count_numbers(content, order))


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

    if _is_version_5(data):
        _check(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            contents = loadmat(io.BytesIO(data))
    except Exception:  # scipy raises whatever its stream readers do
        raise ValueError(_DAMAGED) from None
    found = dict(x for name in contents if not name.startswith("__") for x in _flatten(name, contents[name]))
    variables = {name: array for name, array in found.items() if array is not None}
    has_objects = len(variables) < len(found)
    if has_objects and all(array.size < 2 for array in variables.values()):
        raise ValueError(_OBJECTS)
    table = from_variables(variables, sheet)
    caveat = "; ".join(filter(None, [_OBJECTS * has_objects, table.caveat]))
    return replace(table, columns=list(map(_with_unit, table.columns)), caveat=caveat)
