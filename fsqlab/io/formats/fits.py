"""FITS tables, such as the light curves of Kepler and TESS, through astropy."""

import io
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from fsqlab.io.formats.arrays import chosen, typed_column
from fsqlab.io.names import is_time_name
from fsqlab.io.table import Table, check_size, quoted, some

_DAMAGED = "the FITS file is damaged or cut short"


def recognises(data: bytes) -> bool:
    return data.startswith(b"SIMPLE  =")


def load(data: bytes, sheet: str | int | None) -> Table:
    """The first table that has a column of times, or the one that `sheet` names."""
    try:
        from astropy.io import fits
    except ImportError:
        raise ValueError(
            "reading a FITS file needs astropy; install it with pip install 'fsqlab[fits]'"
        ) from None

    with warnings.catch_warnings(action="ignore"):  # about cards that stray from the standard
        try:
            units = [x for x in fits.open(io.BytesIO(data)) if type(x) in (fits.BinTableHDU, fits.TableHDU)]
            units = [unit for unit in units if unit.header["NAXIS2"]]
            timed = [unit for unit in units if any(map(is_time_name, unit.columns.names))]
        except Exception:  # astropy raises whatever its card parser does
            raise ValueError(_DAMAGED) from None
        if not units:
            raise ValueError("the FITS file holds no table, only images or headers; it needs a light curve")
        titles = [unit.name or f"table {i}" for i, unit in enumerate(units, 1)]
        titles = [title if titles.count(title) == 1 else f"{title} {i}" for i, title in enumerate(titles, 1)]
        asked = [units[titles.index(title)] for title in chosen(titles, sheet)]
        unit = (asked or timed or units)[0]
        table = _table(unit)
    note = f"Read the table {quoted(titles[units.index(unit)])} of {some(map(quoted, titles))}"
    return table.noting(f"{note}; --sheet chooses another.") if units[1:] else table


def _table(unit: Any) -> Table:
    check_size(unit.header["NAXIS2"] * len(unit.columns))
    try:
        arrays = [np.asarray(unit.data.field(j)) for j in range(len(unit.columns))]
    except Exception:  # as above
        raise ValueError(_DAMAGED) from None
    if len(arrays[0]) == 1:  # IDL writes each column as one array in a single row
        arrays = [np.atleast_1d(np.squeeze(array[0])) for array in arrays]
        check_size(sum(array.size for array in arrays))
    length = max(map(len, arrays))
    columns, passed, notes = [], [], []
    for number, (field, array) in enumerate(zip(unit.columns, arrays, strict=True), 1):
        if array.shape != (length,) or array.dtype.hasobject:
            passed.append(quoted(field.name))
            continue
        column = typed_column(number, field.name, array)
        if isinstance(field.null, int) and column.is_real:
            column.cells[column.cells == field.null * (field.bscale or 1) + (field.bzero or 0)] = np.nan
        default = unit.header.get("TIMEUNIT", "") if field.name.upper() == "TIME" else ""
        columns.append(replace(column, unit=str(field.unit or default)))
        if field.name.upper().endswith("QUALITY") and column.is_real and column.known.any():
            notes.append(f"Rows flagged in {column.label} were kept: {np.count_nonzero(column.known):,}.")
    caveat = f"the columns {some(passed)} hold an image or a list in each row, and not one number"
    has_flux = any("FLUX" in column.name.upper() for column in columns)
    if not columns or (not has_flux and any("FLUX" in name.upper() for name in passed)):
        raise ValueError(f"{caveat}; extract a light curve first")
    return Table(columns, notes=tuple(notes), caveat=caveat if passed else "")
