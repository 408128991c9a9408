"""`read_array`: an array of two or three dimensions, as `find_waves` takes it."""

import io
import re
from contextlib import ExitStack

import numpy as np
import pandas as pd

from fsqlab.io import formats
from fsqlab.io.formats import Sheet, Source, archives, arrays, fits, refused
from fsqlab.io.formats.variables import Contents, of_arrays
from fsqlab.io.table import Unclear, check_size, quoted, some
from fsqlab.io.text.cells import MISSING, decimal_mark, is_data, to_column
from fsqlab.io.text.encoding import decode
from fsqlab.io.text.layout import COMMENT, WHITESPACE, find_delimiter, split
from fsqlab.support.types import Array

_READABLE = "an array is read from NPY, NPZ, MATLAB, HDF5, netCDF, a FITS image or a matrix written as text"
_SAMPLE_LINES = 50


def _matrix(text: str) -> Array:
    """Every line is a row, even one with no number in it, since a row's place is its coordinate."""
    refused.check_text(text)
    text = re.sub(r"\(nan[-+]\S*?j\)", "nan", text)  # as numpy writes a complex one
    lines = [line for line in text.split("\n") if line.strip(" ") and not re.match(COMMENT, line)]
    sample = [line for line in lines if re.search(r"\d", line)][:_SAMPLE_LINES]
    if not sample:
        raise ValueError(f"the file holds no numbers; {_READABLE}")
    delimiter = find_delimiter(sample, None)
    first = split(lines[0], delimiter)
    if not any(map(is_data, first)) and not MISSING.issuperset(cell.lower() for cell in first):
        del lines[0]  # a title, or names for the columns
        while len(list(filter(None, first))) == 1 and not any(split(lines[0], delimiter)):
            del lines[0]  # a spreadsheet's empty row under a title
    width = len(split(lines[0], delimiter))
    check_size(len(lines) * width)
    for line in lines:
        if (found := len(split(line, delimiter))) != width:
            raise ValueError(
                f"each row of the matrix must have {width:,} cells; {quoted(line)} has {found:,}"
            )
    mark = decimal_mark([cell for line in sample for cell in split(line, delimiter)[:100]], delimiter)
    frame = pd.read_csv(
        io.StringIO("\n".join(lines)),
        sep=r"\s+" if delimiter == WHITESPACE else delimiter,
        header=None,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
        decimal="," if mark == "," != delimiter else ".",
    )
    columns = [to_column(j + 1, "", frame[name], mark, "number") for j, name in enumerate(frame)]
    for column in columns:
        if column.unreadable[0] or column.doubtful:
            cell = quoted(column.unreadable[1] or column.doubtful)
            raise ValueError(f"a matrix must hold plain numbers only; {column.label} has {cell}")
    matrix = np.column_stack([column.cells for column in columns])
    if all(line.rstrip(" ").endswith(delimiter) for line in lines):
        matrix = matrix[:, :-1]  # a delimiter ends each line
    # pandas numbers the rows and the columns, and leaves the corner empty.
    is_numbered = all((x == np.arange(len(x))).all() for x in (matrix[0, 1:], matrix[1:, 0]))
    return matrix[1:, 1:] if is_numbered and np.isnan(matrix[0, 0]) else matrix


def _contents(data: bytes, stack: ExitStack) -> Contents:
    data = archives.decompress(data) or data
    refused.check_binary(data)
    if fits.recognises(data):
        return fits.images(data)
    if (found := formats.named_arrays(data, archives.members(data), stack)) is not None:
        return found
    if arrays.recognises(data):
        return of_arrays("NPY", {("array",): arrays.read_npy(data)})
    if (text := decode(data)) is None:
        raise ValueError(f"the file is of another kind; {_READABLE}")
    return of_arrays("text", {("matrix",): _matrix(text)})


def read_array(path: Source, sheet: Sheet = None) -> Array:
    """Read an array of two or three dimensions, real or complex, with NaN where an entry is missing.

    Axes of length 1 are dropped. The others keep the order that they have in the program that wrote the
    file; for FITS that is astropy's, with NAXIS1 last.

    Parameters
    ----------
    path : path, open file or bytes
        NPY, NPZ, MATLAB, HDF5, netCDF, a FITS image, or a matrix written as text; compressed or not.
    sheet : str or int, optional
        The variable or image, by name or by number from 1. It is needed if the file has several such arrays.

    Returns
    -------
    ndarray of float or complex

    Examples
    --------
    >>> read_array(b"1,2,3\\n4,,6\\n").tolist()
    [[1.0, 2.0, 3.0], [4.0, nan, 6.0]]
    """
    with ExitStack() as stack:
        contents = _contents(formats.file_bytes(path), stack)
        options = [x for x in contents.variables if x.holds_numbers and x.size and len(x.sides) in (2, 3)]
        if not options:
            raise ValueError(f"the file has no array of numbers in 2 or 3 dimensions; {contents.held()}")
        options = contents.within(options, sheet)
        if len(options) > 1:
            held = some(f"{quoted(contents.name(x.path))} of shape {x.sides}" for x in options)
            raise Unclear(f"the file has several arrays: {held}", "sheet")
        check_size(options[0].size)
        array = contents.read(options[0]).squeeze()
    with np.errstate(invalid="ignore"):  # casting a signalling NaN would warn
        array = np.ma.filled(array.astype(complex if array.dtype.kind == "c" else float), np.nan)
    array[np.isinf(array)] = np.nan
    return array
