"""A record's time axis: its numbers, their unit, and the date that they count from."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fsqlab.io import names
from fsqlab.io.dates import clock_seconds, from_parts, packed_dates, parse_dates
from fsqlab.io.table import Column
from fsqlab.support import checks
from fsqlab.support.types import Array

#: The unit of a column of numbers that does not state one.
UNKNOWN_UNIT = "unit"
_DAY = np.timedelta64(1, "D")
# Unix times of the years 1995 to 2050, in each unit.
_UNIX = {"s": 1.0, "ms": 1e3, "µs": 1e6, "ns": 1e9}


@dataclass(frozen=True, eq=False)
class Axis:
    """Times in `unit`, with NaN where there is none. Dates are days from `epoch`."""

    times: Array
    unit: str
    epoch: np.datetime64 | None = None

    def place(self, name: str, when: object) -> float:
        """A number or a date, as a time on this axis."""
        try:
            number = float(when)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            number = None
        if self.epoch is None:
            return checks.number(name, when if number is None else number)
        if number is not None and not isinstance(when, np.datetime64):
            packed = packed_dates(np.array([checks.number(name, number)]))
            is_year = isinstance(when, str) and when.isdigit() and len(when) == 4 and number > 1600
            if packed is None and not is_year:
                return number
            when = when if packed is None else packed[0]
        date = pd.to_datetime(str(when), format="ISO8601", errors="coerce", utc=True)
        if pd.isna(date):
            raise checks.refuse(name, when, "a date such as 2024-01-31 or 2024-01-31T13:45")
        return float((date.tz_localize(None).to_datetime64() - self.epoch) / _DAY)


def _of_dates(dates: Array) -> Axis:
    known = dates[~np.isnat(dates)]
    epoch = known.min().astype("datetime64[D]") if len(known) else np.datetime64("1970-01-01")
    return Axis((dates - epoch) / _DAY, "day", epoch)


def _of_clock(column: Column) -> Axis:
    seconds = clock_seconds(column.cells)
    known = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[known])
    if (steps < 0).mean() < 0.2:  # in a log that is in order, a long step back is midnight
        seconds[known[1:]] += 86400 * np.cumsum(steps < -43200)
    return Axis(seconds, "s")


def time_axis(columns: list[Column], day_first: bool | None, given_unit: str | None) -> Axis:
    """The axis that the chosen columns spell out."""
    first = columns[0]
    if given_unit and len(columns) == 1 and first.kind == "number":
        return Axis(first.cells, given_unit)
    if len(columns) > 1 and columns[1].kind == "number":
        return _of_dates(from_parts({str(names.calendar_part(x.name)): x.cells for x in columns}))
    if first.kind == "clock":
        return _of_clock(first)
    unit = names.unit_of(first.name)
    if first.kind == "date":
        dates: Array | None = parse_dates(first, day_first)
    else:
        dates = packed_dates(first.cells) if unit in (None, "day") else None
    if dates is not None:
        axis = _of_dates(dates)
        return (
            replace(axis, times=axis.times + clock_seconds(columns[1].cells) / 86400) if columns[1:] else axis
        )
    middle = np.median(first.cells[np.isfinite(first.cells)]) if np.isfinite(first.cells).any() else 0
    unix = next((name for name, size in _UNIX.items() if 8e8 < middle / size < 2.5e9), None)
    if (
        not unit
        and 1e4 < middle < 8e4
        and not {"date", "datetime", "timestamp"}.isdisjoint(names.words(first.name))
    ):
        unit = "day"  # a spreadsheet's serial dates
    return Axis(first.cells, unit or unix or UNKNOWN_UNIT)
