"""MATLAB files, with their structs and cells laid flat. scipy reads them up to version 7, and h5py 7.3."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fsqlab.io import table as limits
from fsqlab.io.formats import hdf5
from fsqlab.io.formats.library import reading
from fsqlab.io.formats.variables import Contents, Path, of_arrays
from fsqlab.io.names import is_time_name
from fsqlab.io.table import MAX_COLUMNS, as_text, check_bytes, check_size
from fsqlab.io.text.settings import stated_sampling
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
#: Stands for an object that only MATLAB can open.
_OPAQUE = object()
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
    if _is_version_5(data) or data.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3")):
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


def _unpacked(node: Any, depth: int = 0) -> Any:
    """A group or a dataset of version 7.3, as scipy would give it."""
    if "MATLAB_object_decode" in node.attrs or depth > _DEEPEST:
        return _OPAQUE
    if "MATLAB_empty" in node.attrs or "MATLAB_sparse" in node.attrs:
        return np.empty(0)
    if not hasattr(node, "shape"):
        return {name: _unpacked(node[name], depth + 1) for name in node if not name.startswith("#")}
    array = np.asarray(node[()]).T  # MATLAB stores a matrix by columns
    if as_text(node.attrs.get("MATLAB_class", "")) == "char":
        return np.ascontiguousarray(array, np.uint32).view(f"U{array.shape[-1]}")[..., 0]
    if array.dtype.hasobject:
        return np.frompyfunc(lambda place: _unpacked(node.file[place], depth + 1), 1, 1)(array)
    return array["real"] + 1j * array["imag"] if array.dtype.names else array


def _flatten(path: Path, value: Any) -> Iterator[tuple[Path, Array | None]]:
    """Each array with its path. An object that cannot be opened gives None."""
    from scipy.io.matlab import MatlabOpaque

    if value is _OPAQUE or isinstance(value, MatlabOpaque):
        yield path, None
    elif not isinstance(value, np.ndarray | dict):  # a sparse matrix
        return
    elif isinstance(value, dict) or value.dtype.names:
        for field in value if isinstance(value, dict) else value.dtype.names or ():
            yield from _flatten((*path, field), value[field])
    elif value.dtype.hasobject:
        cells = [np.asarray(cell) for cell in value.ravel()]
        if len(cells) == 1:
            yield from _flatten(path, value.item())
        elif cells and all(cell.size <= 1 and cell.dtype.kind not in "OV" for cell in cells):
            # A row for each struct, or a cell for each number or label.
            yield path, np.array([x.item() if x.size else np.nan for x in cells]).reshape(value.shape)
            if len(path) > 1 and stated_sampling({path[-1]: 1}):  # each struct's own rate
                yield from ((_element(path, i), x) for i, x in enumerate(cells[:MAX_COLUMNS], 1))
        else:
            for i, cell in enumerate(value.ravel()[:MAX_COLUMNS], 1):
                yield from _flatten(_element(path, i), cell)
    else:
        yield path, value


def _element(path: Path, number: int) -> Path:
    """The path of one cell, or of one struct's field in an array of structs."""
    return (*path[:-2], f"{path[-2]}({number})", path[-1]) if path[1:] else (f"{path[0]}{{{number}}}",)


def _holds_datenums(path: Path, array: Array) -> bool:
    known = array[np.isfinite(array)] if is_time_name(path[-1]) and array.dtype.kind in "iuf" else np.empty(0)
    return bool(len(known) and _DATENUMS[0] < np.min(known) and np.max(known) < _DATENUMS[1])


def _saved(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        try:
            file, nodes, outside = hdf5.open_file(data, "MATLAB v7.3", "hdf5")
        except ValueError as error:
            raise ValueError(f"{error}; or save it again with save(..., '-v7')") from None
        if outside:
            raise ValueError(_DAMAGED)
        with reading("MATLAB"):
            check_size(sum(getattr(node, "size", 0) for node in nodes.values()))
            check_bytes(sum(getattr(node, "nbytes", 0) for node in nodes.values()))
            return dict(_unpacked(file))
    if _is_version_5(data):
        _check(data)
    with reading("MATLAB"):
        return {name: x for name, x in loadmat(io.BytesIO(data)).items() if not name.startswith("__")}


def contents(data: bytes) -> Contents:
    found = dict(_flatten((), _saved(data)))
    arrays = {path: array for path, array in found.items() if array is not None}
    has_objects = len(arrays) < len(found)
    if has_objects and all(array.size < 2 for array in arrays.values()):
        raise ValueError(_OBJECTS)
    plain = of_arrays("MATLAB", arrays)
    variables = [
        replace(x, unit="day") if _holds_datenums(x.path, arrays[x.path]) else x for x in plain.variables
    ]
    return replace(plain, variables=variables, caveat=_OBJECTS * has_objects)
