"""Tell a file's format from its first bytes, and load it as a `Table`."""

import csv
import io
import math
import os
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from fsqlab.io.table import MAX_COLUMNS, Column, Table, check_size, quoted
from fsqlab.io.text import NoTable, decode, parse_text
from fsqlab.support import checks
from fsqlab.support.types import Array

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]

MAX_BYTES = 500_000_000
_AUDIO = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"FORM", b"OggS", b"ID3\x03", b"ID3\x04")
_READABLE = "fsqlab reads CSV, TSV and whitespace tables, xlsx, WAV, FLAC and NPY"
_OTHERS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": f"a PDF document; {_READABLE}",
    b"\x89PNG": f"a picture; {_READABLE}",
    b"\xff\xd8\xff": f"a picture; {_READABLE}",
}


def _contents(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(
                f"a file may have at most {MAX_BYTES:,} bytes; this one has {path.stat().st_size:,}"
            )
        with path.open("rb") as file:
            return _contents(file)
    if not isinstance(source, bytes) and not hasattr(source, "read"):
        raise checks.refuse("source", source, "a path, an open file or bytes")
    data = source if isinstance(source, bytes) else source.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"a file may have at most {MAX_BYTES:,} bytes; this one has more")
    return data.encode() if isinstance(data, str) else data


def load(source: Source, *, sheet: str | int | None = None, decimal: str | None = None) -> Table:
    """Every column of a file, whatever its name ends in."""
    checks.choice("decimal", decimal, (None, ".", ","))
    data = _contents(source)
    if not data or data.isspace():
        raise ValueError("the file is empty")
    for magic, what in _OTHERS.items():
        if data.startswith(magic):
            raise ValueError(f"the file is {what}")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, sheet, decimal)
    if sheet is not None:
        raise checks.refuse("sheet", sheet, "left out, since the file is not a workbook")
    if data.startswith(_AUDIO) and b"\0" in data[:64]:
        return _audio(data)
    if data.startswith(b"\x93NUMPY"):
        return _array(data)
    text = decode(data)
    if text is None:
        raise ValueError(f"the file is of an unknown binary kind; {_READABLE}")
    return parse_text(text, decimal)


def _audio(data: bytes) -> Table:
    import soundfile

    try:
        with soundfile.SoundFile(io.BytesIO(data)) as sound:
            check_size(sound.frames * sound.channels)
            # Single precision holds 24 bits exactly, in half the memory.
            exact = "float64" if sound.subtype in ("PCM_32", "DOUBLE") else "float32"
            frames, rate = sound.read(dtype=exact, always_2d=True), sound.samplerate
    except soundfile.LibsndfileError as error:
        raise ValueError(f"the file is not audio that can be read: {error.error_string}") from None
    if not len(frames):
        raise ValueError("the audio file holds no samples")
    channels = [Column(i, f"channel {i}", "number", cells) for i, cells in enumerate(frames.T, 1)]
    return Table(channels, rate=float(rate))


def _array_column(number: int, name: str, cells: Array) -> Column:
    if cells.dtype.kind == "M":
        return Column(number, name, "date", cells)
    if cells.dtype.kind not in "biufc" or cells.ndim != 1:
        return Column(number, name, "text", cells)
    is_complex = cells.dtype.kind == "c" and np.nan_to_num(cells.imag).any()
    return Column(number, name, "number", cells.astype(complex) if is_complex else cells.real.astype(float))


def _array(data: bytes) -> Table:
    file = io.BytesIO(data)
    try:
        major, _ = np.lib.format.read_magic(file)
        header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        shape, _, dtype = header(file)
    except Exception:  # numpy lets its parser's own errors through
        raise ValueError("the NPY file has a broken header") from None
    if dtype.hasobject:
        raise ValueError(
            "the NPY file holds Python objects, which are unsafe to load; save an array of numbers"
        )
    check_size(math.prod(shape))
    if math.prod(shape) * dtype.itemsize > len(data) - file.tell():
        raise ValueError(f"the NPY file is cut short: it is too small for its shape {shape}")
    array = np.atleast_1d(np.load(io.BytesIO(data), allow_pickle=False).squeeze())
    too_wide = array.ndim == 2 and min(array.shape) > MAX_COLUMNS
    if array.ndim > (1 if dtype.names else 2) or not array.size or too_wide:
        raise ValueError(f"an NPY file must hold one column or a table of a few; got shape {shape}")
    if dtype.names:
        return Table([_array_column(i, name, array[name]) for i, name in enumerate(dtype.names, 1)])
    rows = np.atleast_2d(array)
    columns = rows if len(rows) < rows.shape[1] else rows.T
    return Table([_array_column(i, "", cells) for i, cells in enumerate(columns, 1)])


def _sheet_text(worksheet: Any) -> str:
    """A sheet as tab-separated text, so that titles, headers and markers are understood in one place."""
    worksheet.reset_dimensions()
    text, cells = io.StringIO(), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in islice(worksheet.iter_rows(values_only=True), 2**20):
        check_size(cells := cells + len(row))
        writer.writerow(" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue()


def _workbook(data: bytes, sheet: str | int | None, decimal: str | None) -> Table:
    import openpyxl

    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except zipfile.BadZipFile:
        raise ValueError("the file is a damaged xlsx or zip file") from None
    if unpacked > MAX_BYTES:
        raise ValueError(f"a workbook may unpack to at most {MAX_BYTES:,} bytes; this one has {unpacked:,}")
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which hold no data
    try:
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    except Exception:  # openpyxl raises whatever its zip and XML readers do
        raise ValueError(f"the file is a zip archive but not an xlsx workbook; {_READABLE}") from None
    titles = ", ".join(quoted(each.title) for each in sheets[:12])
    chosen = [each for i, each in enumerate(sheets, 1) if sheet in (None, each.title, i, str(i))]
    if not chosen:
        raise checks.refuse("sheet", sheet, f"a number from 1 or one of {titles}")
    for each in chosen:
        try:
            text = _sheet_text(each)
        except (SyntaxError, zipfile.BadZipFile, LookupError, EOFError):
            raise ValueError(f"the workbook's sheet {quoted(each.title)} is damaged") from None
        try:
            table = parse_text(text, decimal, delimiter="\t")
        except NoTable:
            continue
        note = f"Read the sheet {quoted(each.title)} of {titles}; --sheet chooses another."
        return Table(table.columns, skipped=table.skipped, notes=(note,) if len(sheets) > 1 else ())
    raise NoTable
