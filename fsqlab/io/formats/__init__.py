"""Tell a file's format from its contents, and load it as a `Table`."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from fsqlab.io import table as limits
from fsqlab.io.formats import (
    archives,
    arrays,
    audio,
    fits,
    frames,
    hdf5,
    labview,
    matlab,
    netcdf,
    parquet,
    recorders,
    refused,
    workbook,
)
from fsqlab.io.formats.variables import Contents, Wanted, of_arrays, to_table
from fsqlab.io.table import FEW_ROWS, Table, check_bytes, quoted, some
from fsqlab.io.text import parse_text
from fsqlab.io.text.encoding import decode
from fsqlab.support import checks

Source = (
    str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | pd.DataFrame | pd.Series | np.ndarray[Any, Any]
)
Sheet = str | int | None

#: A table in a gzip file in a tar file in a gzip file is as deep as anyone packs.
_MOST_LAYERS = 3
#: So many of an archive's largest files are tried.
_MOST_TRIES = 5


def file_bytes(source: Any) -> bytes:
    """What a path or an open file holds, up to the limit."""
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return file_bytes(file)
    if not isinstance(source, bytes) and not hasattr(source, "read"):
        raise checks.refuse(
            "source", source, "a path, an open file, bytes, a DataFrame, a Series or an array"
        )
    data = source if isinstance(source, bytes) else source.read(limits.MAX_BYTES + 1)
    check_bytes(len(data))
    return data.encode() if isinstance(data, str) else data


def load(
    source: Source,
    *,
    sheet: Sheet = None,
    decimal: str | None = None,
    values: Sequence[str | int] = (),
    others: Sequence[str | int] = (),
) -> Table:
    """Every column of a file, whatever its name ends in.

    Of a file with several time axes, it gives the columns on that of the `values`, with any `others` named.
    """
    checks.choice("decimal", decimal, (None, ".", ","))
    wanted = Wanted(sheet, values, others)
    if hasattr(source, "coords") and hasattr(source, "dims"):
        return to_table(netcdf.of_xarray(source), wanted)
    if isinstance(source, pd.DataFrame | pd.Series | np.ndarray):
        _refuse_sheet(sheet)
        return _from_array(source, wanted) if isinstance(source, np.ndarray) else frames.load(source, decimal)
    return _load(file_bytes(source), wanted, decimal, 0)


def _from_array(array: np.ndarray[Any, Any], wanted: Wanted) -> Table:
    if array.dtype.names and array.squeeze().ndim < 2:
        return to_table(of_arrays("NPY", {(name,): array[name] for name in array.dtype.names}), wanted)
    return arrays.from_array(array)


def named_arrays(data: bytes, members: archives.Members | None, stack: ExitStack) -> Contents | None:
    """The variables of a file in a format that has them, which can be read until `stack` is closed."""
    if members is not None:
        if not all(name.endswith(".npy") for name in members):
            return None
        check_bytes(sum(member.size for member in members.values()))
        return of_arrays(
            "NPZ", {tuple(x[:-4].split(".")): arrays.read_npy(members[x].read()) for x in members}
        )
    if matlab.recognises(data):
        return matlab.contents(data)
    if hdf5.recognises(data):
        kind, extra = ("netCDF", "netcdf") if b"_NCProperties" in data else ("HDF5", "hdf5")
        file, nodes, outside = hdf5.open_file(data, kind, extra)
        stack.enter_context(file)
        is_netcdf = hdf5.is_netcdf(file, nodes) and not outside
        return netcdf.contents(data, stack) if is_netcdf else hdf5.contents(file, nodes, outside)
    if netcdf.recognises(data):
        return netcdf.contents(data, stack)
    if recorders.is_edf(data):
        return recorders.edf_contents(data)
    return recorders.tdms_contents(data) if recorders.is_tdms(data) else None


def _refuse_sheet(sheet: Sheet) -> None:
    if sheet is not None:
        raise checks.refuse(
            "sheet", sheet, "left out, since the file is not a workbook and has only one table"
        )


def _load(data: bytes, wanted: Wanted, decimal: str | None, layers: int) -> Table:
    if not data or data.isspace():
        raise ValueError("the file is empty")
    if layers > _MOST_LAYERS:
        raise ValueError(f"the file is packed more than {_MOST_LAYERS} times over; unpack it first")
    refused.check_binary(data)
    if (unpacked := archives.decompress(data)) is not None:
        return _load(unpacked, wanted, decimal, layers + 1)
    members = archives.members(data)
    with ExitStack() as stack:
        if (contents := named_arrays(data, members, stack)) is not None:
            return to_table(contents, wanted)
    if members is not None:
        return _load_archive(data, members, wanted, decimal, layers)
    if fits.recognises(data):
        return fits.load(data, wanted.sheet)
    _refuse_sheet(wanted.sheet)
    if arrays.recognises(data):
        return _from_array(arrays.read_npy(data), wanted)
    if parquet.recognises(data):
        return parquet.load(data, decimal)
    text = None if audio.recognises(data) else decode(data)
    if text is None:
        return audio.load(data)
    del data  # at the limit, each copy of a file is half a gigabyte
    refused.check_text(text)
    return labview.load(text, decimal) if labview.recognises(text) else parse_text(text, decimal)


def _load_archive(
    data: bytes, members: archives.Members, wanted: Wanted, decimal: str | None, layers: int
) -> Table:
    refused.check_members(members)
    sheet, whole = wanted.sheet, replace(wanted, sheet=None)
    if workbook.recognises(members):
        return workbook.load(data, members, sheet, decimal)
    if len(members) == 1:
        ((name, member),) = members.items()
        return _load(member.read(), whole if sheet == name else wanted, decimal, layers + 1)
    # The record is likely to be larger than the descriptions that come with it.
    names = arrays.chosen(list(members), sheet) or sorted(members, key=lambda name: -members[name].size)
    first_error, budget = None, 0
    for name in names[:_MOST_TRIES]:
        check_bytes(budget := budget + members[name].size)
        try:
            table = _load(members[name].read(), whole, decimal, layers + 1)
        except ValueError as error:
            first_error = first_error or ValueError(f"in {quoted(name)} of the archive, {error}")
            if layers or "at most" in str(error):
                break
            continue
        if first_error and len(table) < FEW_ROWS:
            break
        return table.noting(f"Read {quoted(name)} of {some(map(quoted, members))}; --sheet chooses another.")
    raise first_error or ValueError("the archive is empty")
