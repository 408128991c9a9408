"""FITS tables, such as the light curves of Kepler and TESS, and FITS images, through astropy."""

import io
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fsqlab.io.formats.arrays import chosen, typed_column
from fsqlab.io.formats.library import reading, require
from fsqlab.io.formats.variables import Contents, Variable
from fsqlab.io.names import SECONDS, is_time_name
from fsqlab.io.table import Column, Table, check_size, outruns_doubles, quoted, some
from fsqlab.support.types import Array


def recognises(data: bytes) -> bool:
    return data.startswith(b"SIMPLE  =")


def _units(data: bytes, *, images: bool) -> dict[str, Any]:
    """The tables, or the images, that hold anything, by their titles."""
    fits = require("astropy.io.fits", "FITS", "fits")
    with reading("FITS"):
        # As unsigned integers, an image's blanks would not become NaN.
        units = list(fits.open(io.BytesIO(data), uint=not images))
        if images:
            units = [x for x in units if x.is_image and x.shape]
        else:
            units = [x for x in units if type(x) in (fits.BinTableHDU, fits.TableHDU) and x.header["NAXIS2"]]
        titles = [x.name or f"{'image' if images else 'table'} {i}" for i, x in enumerate(units, 1)]
    titles = [title if titles.count(title) == 1 else f"{title} {i}" for i, title in enumerate(titles, 1)]
    return dict(zip(titles, units, strict=True))


def images(data: bytes) -> Contents:
    units = _units(data, images=True).items()
    return Contents("FITS", [Variable((title,), x.shape, partial(getattr, x, "data")) for title, x in units])


def _is_declared_time(field: Any) -> bool:
    """Whether a column's coordinate type is a scale of time, such as UTC or TT(TAI)."""
    from astropy.time import TIME_SCALES

    return str(field.coord_type).partition("(")[0].lower() in (
        *TIME_SCALES,
        "time",
        "gps",
        "gmt",
        "tdt",
        "et",
    )


def load(data: bytes, sheet: str | int | None) -> Table:
    """The first table that has a column of times, or the one that `sheet` names."""
    units = _units(data, images=False)
    if not units:
        raise ValueError("the FITS file holds no table, only images or headers; it needs a light curve")
    with reading("FITS"):
        timed = [
            title
            for title, x in units.items()
            if any(is_time_name(c.name) or _is_declared_time(c) for c in x.columns)
        ]
    title = (chosen(list(units), sheet) or timed or list(units))[0]
    table = _table(units[title])
    note = f"Read the table {quoted(title)} of {some(map(quoted, units))}; --sheet chooses another."
    return table.noting(note) if len(units) > 1 else table


def _cells(unit: Any, j: int) -> Array:
    """A column, scaled, and masked where it is null. astropy gives 0 for a null in an ASCII table."""
    field, stored = unit.columns[j], np.asarray(unit.data)[unit.data.dtype.names[j]]
    array, is_null = np.asarray(unit.data.field(j)), np.array(False)
    if field.ascii:
        is_null = np.isin(np.char.strip(stored.astype(bytes)), [b"", str(field.null).strip().encode()])
    elif isinstance(field.null, int):
        is_null = stored == field.null
        if array.dtype.kind == "u" and not is_null.any():  # astropy writes this null after its offset
            is_null = array == field.null
    return np.ma.array(array, mask=is_null) if is_null.any() else array


def _time_unit(text: str) -> tuple[str, float]:
    """A unit of time that fsqlab has a name for, and how many of it the file's is. Any other unit is left."""
    from astropy import units

    for spelling in ("fits", "generic"):
        if (unit := units.Unit(text, format=spelling, parse_strict="silent")).is_equivalent("s"):
            seconds = unit.to("s")
            name = next((x for x, size in SECONDS.items() if math.isclose(size, seconds)), None)
            return (
                (name, 1.0)
                if name
                else ("s", seconds)
                if seconds < SECONDS["year"]
                else ("year", unit.to("yr"))
            )
    return text, 1.0


def _times(column: Column, fraction: Array | float, field: Any, default_unit: str) -> Column:
    """Times in the coordinates that the header defines. A pair of doubles keeps its digits."""
    unit, factor = _time_unit(str(field.coord_unit or field.unit or default_unit))
    step, zero = factor * (field.coord_inc or 1), factor * (field.coord_ref_value or 0)
    if (step, zero) == (1, 0) and not field.coord_ref_point and not np.any(fraction):
        return replace(column, unit=unit)
    first = float(column.known.min()) if len(column.known) else 0.0
    start = zero + step * (first - (field.coord_ref_point or 0))
    elapsed = step * (column.cells - first + fraction)
    exact = (int(start), start - int(start) + elapsed) if outruns_doubles(start + elapsed) else None
    return replace(column, cells=start + elapsed, unit=unit, exact=exact)


def _table(unit: Any) -> Table:
    check_size(unit.header["NAXIS2"] * len(unit.columns))
    with reading("FITS"):
        arrays = [_cells(unit, j) for j in range(len(unit.columns))]
    if len(arrays[0]) == 1:  # IDL writes each column as one array in a single row
        arrays = [np.atleast_1d(np.squeeze(array[0])) for array in arrays]
        check_size(sum(array.size for array in arrays))
    length = max(map(len, arrays))
    columns, passed, notes, declared = [], [], [], []
    for number, (field, array) in enumerate(zip(unit.columns, arrays, strict=True), 1):
        is_time = _is_declared_time(field) or is_time_name(field.name)
        is_pair = is_time and array.shape == (length, 2) and array.dtype.kind == "f"
        array, fraction = array.T if is_pair else (array, 0.0)
        if array.shape != (length,) or array.dtype.hasobject:
            passed.append(quoted(field.name))
            continue
        column = replace(typed_column(number, field.name, array), unit=str(field.unit or ""))
        if is_time and column.is_real:
            has_default = field.name.upper() == "TIME" or _is_declared_time(field)
            with reading("FITS"):
                column = _times(
                    column, fraction, field, unit.header.get("TIMEUNIT", "") if has_default else ""
                )
        columns.append(column)
        declared += [number] if _is_declared_time(field) and column.varies else []
        if field.name.upper().endswith("QUALITY") and column.is_real and column.known.any():
            notes.append(f"Rows flagged in {column.label} were kept: {np.count_nonzero(column.known):,}.")
    caveat = f"the columns {some(passed)} hold an image or a list in each row, and not one number"
    has_flux = any("FLUX" in column.name.upper() for column in columns)
    if not columns or (not has_flux and any("FLUX" in name.upper() for name in passed)):
        raise ValueError(f"{caveat}; extract a light curve first")
    return Table(
        columns, notes=tuple(notes), caveat=caveat if passed else "", time=next(iter(declared), None)
    )
