"""Tell a file's format from its contents, and load it as a `Table`."""

import os
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from fsqlab.io import table as limits
from fsqlab.io.formats import archives, arrays, audio, fits, frames, labview, matlab, refused, workbook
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


def _contents(source: Any) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return _contents(file)
    if not isinstance(source, bytes) and not hasattr(source, "read"):
        raise checks.refuse(
            "source", source, "a path, an open file, bytes, a DataFrame, a Series or an array"
        )
    data = source if isinstance(source, bytes) else source.read(limits.MAX_BYTES + 1)
    check_bytes(len(data))
    return data.encode() if isinstance(data, str) else data


def load(source: Source, *, sheet: Sheet = None, decimal: str | None = None) -> Table:
    """Every column of a file, whatever its name ends in."""
    checks.choice("decimal", decimal, (None, ".", ","))
    if isinstance(source, pd.DataFrame | pd.Series | np.ndarray):
        _refuse_sheet(sheet)
        return arrays.from_array(source) if isinstance(source, np.ndarray) else frames.load(source, decimal)
    return _load(_contents(source), sheet, decimal, 0)


def _refuse_sheet(sheet: Sheet) -> None:
    if sheet is not None:
        raise checks.refuse(
            "sheet", sheet, "left out, since the file is not a workbook and has only one table"
        )


def _load(data: bytes, sheet: Sheet, decimal: str | None, layers: int) -> Table:
    if not data or data.isspace():
        raise ValueError("the file is empty")
    if layers > _MOST_LAYERS:
        raise ValueError(f"the file is packed more than {_MOST_LAYERS} times over; unpack it first")
    refused.check_binary(data)
    if (unpacked := archives.decompress(data)) is not None:
        return _load(unpacked, sheet, decimal, layers + 1)
    if (members := archives.members(data)) is not None:
        return _load_archive(data, members, sheet, decimal, layers)
    if matlab.recognises(data):
        return matlab.load(data, sheet)
    if fits.recognises(data):
        return fits.load(data, sheet)
    _refuse_sheet(sheet)
    if arrays.recognises(data):
        return arrays.from_array(arrays.read_npy(data))
    text = None if audio.recognises(data) else decode(data)
    if text is None:
        return audio.load(data)
    del data  # at the limit, each copy of a file is half a gigabyte
    refused.check_text(text)
    return labview.load(text, decimal) if labview.recognises(text) else parse_text(text, decimal)


def _load_archive(
    data: bytes, members: archives.Members, sheet: Sheet, decimal: str | None, layers: int
) -> Table:
    refused.check_members(members)
    if workbook.recognises(members):
        return workbook.load(data, members, sheet, decimal)
    if all(name.endswith(".npy") for name in members):
        check_bytes(sum(member.size for member in members.values()))
        return arrays.from_variables({x[:-4]: arrays.read_npy(members[x].read()) for x in members}, sheet)
    if len(members) == 1:
        ((name, member),) = members.items()
        return _load(member.read(), None if sheet == name else sheet, decimal, layers + 1)
    # The record is likely to be larger than the descriptions that come with it.
    names = arrays.chosen(list(members), sheet) or sorted(members, key=lambda name: -members[name].size)
    first_error, budget = None, 0
    for name in names[:_MOST_TRIES]:
        check_bytes(budget := budget + members[name].size)
        try:
            table = _load(members[name].read(), None, decimal, layers + 1)
        except ValueError as error:
            first_error = first_error or ValueError(f"in {quoted(name)} of the archive, {error}")
            if layers or "at most" in str(error):
                break
            continue
        if first_error and len(table) < FEW_ROWS:
            break
        return table.noting(f"Read {quoted(name)} of {some(map(quoted, members))}; --sheet chooses another.")
    raise first_error or ValueError("the archive is empty")
