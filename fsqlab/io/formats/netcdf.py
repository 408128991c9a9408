"""Arrays over named dimensions: netCDF files, through netCDF4, and xarray's objects."""

import re
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fsqlab.io.formats.library import reading, require
from fsqlab.io.formats.variables import Contents, Path, Variable
from fsqlab.io.names import is_plain_time_name, is_time_name
from fsqlab.io.table import MAX_COLUMNS, as_text
from fsqlab.io.text.settings import stated_sampling
from fsqlab.support.types import Array

#: The netCDF library must not be entered by two threads, as the lab's visitors would.
_LOCK = threading.RLock()
#: Dates are kept to the nanosecond, which reaches this far from 1970, and otherwise to the microsecond.
_NANOSECOND_REACH = 9e9
_BLOCK_BYTES = 8192


@dataclass(frozen=True)
class _Field:
    """A variable with its dimensions and attributes."""

    variable: Variable
    dimensions: tuple[str, ...]
    attributes: Mapping[str, Any]
    holds_dates: bool = False

    @property
    def is_coordinate(self) -> bool:
        return [x.rpartition("/")[2] for x in self.dimensions] == [self.variable.path[-1]]

    @property
    def evidence(self) -> tuple[bool, bool, bool]:
        """That it holds times: the CF conventions declare it, it has dates, and its name says so."""
        declared = (
            str(self.attributes.get("axis")) == "T" or str(self.attributes.get("standard_name")) == "time"
        )
        return declared, self.holds_dates or " since " in self.variable.unit, self.variable.is_like_time


def _field(
    path: Path,
    dimensions: tuple[str, ...],
    shape: tuple[int, ...],
    read: Callable[[], Array],
    kind: str,
    attributes: Mapping[str, Any],
) -> _Field:
    unit, sampling = str(attributes.get("units", "")), stated_sampling(attributes, f"{path[-1]}:")
    return _Field(
        Variable(path, shape, read, kind in "biufc", unit, sampling), dimensions, attributes, kind in "Mm"
    )


def _linked(fields: list[_Field]) -> list[Variable]:
    """Each variable with the dimension that is its time, and the variable that holds those times."""
    coordinates = {x.dimensions[0]: x for x in fields if x.is_coordinate}
    clocks: dict[str, _Field] = {}
    for each in sorted(fields, key=lambda x: (x.is_coordinate, x.evidence), reverse=True):
        long = [name for name, side in zip(each.dimensions, each.variable.shape, strict=True) if side > 1]
        # A name alone, as in travel_time, does not outweigh a dimension's own coordinate unless it is plain.
        is_plain = each.is_coordinate or is_plain_time_name(each.variable.path[-1])
        if len(long) == 1 and (any(each.evidence[:2]) or (each.evidence[2] and is_plain)):
            clocks.setdefault(long[0], each)
    variables, marks = list[Variable](), set[Path]()
    bounds = {str(x.attributes.get(key)) for x in fields for key in ("bounds", "climatology")}
    for each in fields:
        sides = {x: side for x, side in zip(each.dimensions, each.variable.shape, strict=True) if side > 1}
        if not sides or each.variable.path[-1] in bounds:
            continue
        rows = max(sides, key=lambda x: (x in clocks, is_time_name(x), sides[x]))
        clock = clocks.get(rows)
        if not clocks and rows in coordinates and coordinates[rows].variable.holds_numbers:
            clock = None if each.variable.sampling else coordinates[rows]
        if each.is_coordinate and clock is not None and clock is not each:
            continue  # it only numbers the rows
        across = [coordinates[x].variable for x in sides if x != rows and x in coordinates]
        has_names = len(sides) == 2 and across and across[0].size <= MAX_COLUMNS
        marks |= {each.variable.path} if each.is_coordinate else set()
        variable = replace(
            each.variable,
            dimension=rows,
            along=each.dimensions.index(rows),
            timed_by=clock.variable.path if clock else None,
            headings=tuple(map(as_text, across[0].read())) if has_names else (),
        )
        variables.append(variable)
    # A coordinate is of use only beside values. Those of a map's grid are no record.
    used = {x.dimension for x in variables if x.path not in marks and len(x.sides) < 3}
    return [x for x in variables if x.path not in marks or x.dimension in used]


def _dates(numbers: Array, unit: str, calendar: str) -> Array:
    """Counts such as "hours since 1900-01-01" as dates. On a model's calendar they stay as they are."""
    import cftime

    counts = np.ma.filled(numbers.astype(float), np.nan)
    if calendar.lower() in ("standard", "gregorian", "proleptic_gregorian", "julian"):
        with suppress(ValueError, OverflowError):  # no count, or a unit such as months or nanoseconds
            first = int(np.nanmin(counts))
            start, following = cftime.num2date([first, first + 1], unit, calendar.lower())
            origin = np.datetime64(start.change_calendar("proleptic_gregorian", True).isoformat(), "us")
            seconds = (counts - first) * (following - start).total_seconds()
            is_near = abs(origin.astype(float)) / 1e6 + np.nanmax(seconds) < _NANOSECOND_REACH
            return origin + (seconds * (1e9 if is_near else 1e6)).round().astype(
                "m8[ns]" if is_near else "m8[us]"
            )
    return numbers


def _read(variable: Any, attributes: Mapping[str, Any]) -> Array:
    """netCDF4 applies the scale, the fill values and the valid range."""
    import netCDF4

    variable.set_auto_chartostring(False)
    array = variable[...]
    if array.dtype == "S1":
        return np.asarray(netCDF4.chartostring(array, "latin-1"))
    if " since " in str(attributes.get("units")) and array.dtype.kind in "iuf":
        return _dates(array, attributes["units"], attributes.get("calendar", "standard"))
    return array if np.ma.is_masked(array) else np.ma.getdata(array)


def _open(library: Any, data: bytes) -> Any:
    try:
        return library.Dataset("memory", memory=data, auto_complex=True)
    except PermissionError:
        # The library reads a header in blocks, and refuses one that reaches past the end of a small file.
        return library.Dataset("memory", memory=data + b"\xff" * _BLOCK_BYTES, auto_complex=True)


def recognises(data: bytes) -> bool:
    """The classic formats. netCDF-4 is HDF5."""
    return bool(re.match(rb"CDF[\x01\x02\x05]", data))


def contents(data: bytes, stack: ExitStack) -> Contents:
    """The variables of every group. They can be read until `stack` is closed."""
    library = require("netCDF4", "netCDF", "netcdf")
    stack.enter_context(_LOCK)
    fields, settings = [], {}
    with reading("netCDF"):
        groups = [stack.enter_context(_open(library, data))]
        for group in groups:
            groups += group.groups.values()
            home = tuple(filter(None, group.path.split("/")))
            settings[home] = {key: group.getncattr(key) for key in group.ncattrs()}
            for name, each in group.variables.items():
                attributes, kind = (
                    {key: each.getncattr(key) for key in each.ncattrs()},
                    np.dtype(each.dtype).kind,
                )
                if each.size == 1 and kind in "iuf":
                    settings[home][name] = f"{each[...].item()} {attributes.get('units', '')}"
                elif kind == "U" or (kind != "V" and not isinstance(each.datatype, library.VLType)):
                    # A group's dimension hides one of the same name around it.
                    names = tuple(f"{x.group().path}/{x.name}" for x in each.get_dims())
                    shown = slice(
                        -1 if kind == "S" else None
                    )  # the last dimension of text counts its letters
                    read = partial(_read, each, attributes)
                    fields.append(
                        _field((*home, name), names[shown], each.shape[shown], read, kind, attributes)
                    )
        return Contents("netCDF", _linked(fields), settings)


def _values(variable: Any) -> Array:
    array = np.asarray(variable.values)
    if array.dtype.hasobject and hasattr(first := array.flat[0], "calendar"):  # dates of a model's calendar
        return (array - first).astype("m8[us]")
    return array


def of_xarray(source: Any) -> Contents:
    """A DataArray or a Dataset."""
    dataset = source if hasattr(source, "data_vars") else source.to_dataset(name=source.name or "value")
    fields = [
        _field((str(name),), tuple(map(str, x.dims)), x.shape, partial(_values, x), x.dtype.kind, x.attrs)
        for name, x in dataset.variables.items()
    ]
    return Contents("xarray", _linked(fields), {(): dataset.attrs})
