"""A record's time axis: its numbers, their unit, and the date that they count from."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fsqlab.io import names
from fsqlab.io.columns.calendar import Parts, from_parts, guess_notes, packed_clocks, packed_dates
from fsqlab.io.table import Column, Sampling, Unclear
from fsqlab.io.text.cells import kind_of
from fsqlab.io.text.dates import DAY, Moments, is_ordered, parse_clocks, parse_dates
from fsqlab.io.text.stamps import as_bytes
from fsqlab.support import checks
from fsqlab.support.types import Array

#: The unit of a column of numbers that does not state one.
UNKNOWN_UNIT = "unit"
# Unix times of the years 1995 to 2050, in each unit.
_UNIX = {"s": 1.0, "ms": 1e3, "µs": 1e6, "ns": 1e9}
_HOUR = 3600.0
#: Where counts of time start again: after 16, 24 or 32 bits, and after a day or a GPS week of (milli)seconds.
_CYCLES = (2**16, 2**24, 2**32, 86_400, 86_400_000, 604_800, 604_800_000)
#: The number that a spreadsheet gives to 1 January 1970.
_SERIAL_1970 = 25569


@dataclass(frozen=True, eq=False)
class Axis:
    """Times in `unit`, with NaN where there is none. Dates count from `epoch`, and numbers from `origin`."""

    times: Array
    unit: str
    epoch: np.datetime64 | None = None
    origin: float = 0
    #: The columns that it was made from, and what a record calls it if there are none.
    columns: tuple[Column, ...] = ()
    source: str = ""
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return " + ".join(column.label for column in self.columns) or self.source

    def noting(self, *notes: str) -> "Axis":
        return replace(self, notes=(*self.notes, *notes))

    def converted(self, unit: str | None) -> "Axis":
        """The same times in another unit."""
        if unit is None or unit == self.unit:
            return self
        factor = names.SECONDS[self.unit] / names.SECONDS[unit]
        axis = replace(self, times=self.times * factor, origin=self.origin * factor, unit=unit)
        return axis if self.epoch is None else axis.noting(f"Times count from the start of {self.epoch}.")

    def place(self, name: str, when: object) -> float:
        """A number, a date or a time of day, as a time on this axis."""
        try:
            number = None if isinstance(when, np.datetime64) else float(when)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            number = None
        text = str(when).strip()
        if self.epoch is None:
            if kind_of(text) == "clock" and self.unit in names.SECONDS:
                seconds = parse_clocks(Column(0, name, "clock", np.array([text], object))).seconds[0]
                return checks.number(name, seconds / names.SECONDS[self.unit])
            if self.origin and text.isdecimal():
                return float(int(text) - self.origin)
            return checks.number(name, when if number is None else number) - self.origin
        moments = None
        if number is not None:
            moments = packed_dates(np.array([checks.number(name, number)]))
            is_year = isinstance(when, str) and text.isdigit() and len(text) == 4 and number >= 1000
            if moments is None and not (is_year and (number > 1600 or self.epoch < np.datetime64("1600"))):
                return number
            text += "-01"
        try:
            moments = moments or parse_dates(Column(0, name, "date", np.array([text], object)), None)
        except Unclear:
            moments = None
        if moments is None or moments.notes or np.isnan(moments.days + moments.seconds)[0]:
            raise checks.refuse(name, when, "a date such as 2024-01-31 or 2024-01-31T13:45")
        days = _days_since(moments, self.epoch.astype("datetime64[D]").astype(float))[0]
        return float(days * (DAY / names.SECONDS[self.unit]))


def _days_since(moments: Moments, first: float) -> Array:
    return moments.days - first + moments.seconds / DAY


def _summer_time_notes(moments: Moments) -> list[str]:
    """A note if steady local times skip or repeat an hour in the small hours, as summer time makes them."""
    known = np.isfinite(moments.days) & np.isfinite(moments.seconds)
    if not moments.is_local or known.sum() < 4:
        return []
    days, seconds = (x if known.all() else x[known] for x in (moments.days, moments.seconds))
    if days[0] > days[-1]:
        days, seconds = days[::-1], seconds[::-1]
    steps = DAY * np.diff(days) + np.diff(seconds)
    usual = np.median(steps)
    if not 0 < usual <= 6 * _HOUR:
        return []
    excess, slack = np.abs(steps - usual), 0.1 * min(usual, _HOUR)
    is_usual = np.pad(excess <= slack, 1, constant_values=True)
    for i in np.flatnonzero((excess >= _HOUR - slack - 1) & (excess <= _HOUR + slack + 1)):
        date, is_skip = np.datetime64(int(days[i + 1]), "D"), steps[i] > usual
        # Clocks go forward on a Friday, Saturday or Sunday in spring. Any other lost hour is only a gap.
        is_spring = date.astype("datetime64[M]").astype(int) % 12 + 1 in (3, 4, 9, 10)
        is_likely = not is_skip or (is_spring and (days[i + 1] + 3) % 7 >= 4)
        if (
            is_likely
            and is_usual[i]
            and is_usual[i + 2]
            and (seconds[i + 1] + _HOUR) % DAY <= 5 * _HOUR + usual
        ):
            return [
                f"An hour is {'skipped' if is_skip else 'repeated'} in the night of {date}, as when "
                f"summer time {'begins' if is_skip else 'ends'}. If these are local times, all later ones "
                "are an hour off, which shifts phases: use UTC, or write offsets such as +01:00."
            ]
    return []


def _of_dates(moments: Moments) -> Axis:
    midnights = moments.days + np.floor(moments.seconds / DAY)
    first = np.nanmin(midnights) if np.isfinite(midnights).any() else 0.0
    notes = (*moments.notes, *_summer_time_notes(moments))
    return Axis(_days_since(moments, first), "day", np.datetime64(int(first), "D"), notes=notes)


def _of_clocks(seconds: Array) -> Axis:
    """In a log that is in order, a long step back is midnight, or a new hour if the times stay under one."""
    seconds = seconds.copy()
    known = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[known])
    if len(steps) and (longest := seconds[known].max()) <= 2 * DAY:
        period = _HOUR if 0.9 * _HOUR < longest < _HOUR else DAY
        way = 1 if (steps < 0).mean() < 0.3 else -1 if (steps > 0).mean() < 0.3 else 0
        if np.ptp(seconds[known]) <= period:
            seconds[known[1:]] += way * period * np.cumsum(way * steps < -period / 2)
    return Axis(seconds, "s")


def stated_unit(column: Column) -> str | None:
    """The unit of time that a column's name or its row of units gives."""
    return names.unit_of(column.unit) or names.unit_of(column.name)


def _of_numbers(column: Column) -> Axis:
    unit, words = stated_unit(column), set(names.words(column.name))
    if unit in (None, "day", "year") and (dates := packed_dates(column.cells, is_named="date" in words)):
        return _of_dates(dates)
    are_minutes = bool(re.search(r"(?i)m(in|m)?[.:]?s(ec|s)\b", column.name)) and unit != "ms"
    if (unit is None or are_minutes) and (clock := packed_clocks(column.cells, are_minutes=are_minutes)):
        return _of_clocks(clock[0]).noting(f"Read {column.label} as a clock ({clock[1]}).")
    middle = np.median(column.known) if len(column.known) else 0
    if not unit and 1e4 < middle < 8e4 and words & {"date", "datetime", "timestamp"}:
        unit = "day"  # a spreadsheet's serial dates
    elif "date" in words and 1000 < middle < 2200 and np.ptp(column.known) < 1000:
        unit = unit or "year"
    unix = next((name for name, size in _UNIX.items() if 8e8 < middle / size < 2.5e9), None)
    return _with_all_digits(column, unit or unix or UNKNOWN_UNIT)


def _unwrapped(axis: Axis, column: Column) -> Axis:
    """A count that starts again, as a microcontroller's clock or a day of the year does, carried on."""
    known = column.known
    if not (is_back := known[1:] < known[:-1]).any() or is_back.mean() > 0.1:
        return axis
    steps = np.diff(known)
    falls, longest = -steps[is_back], 3 * np.median(steps)
    years = [np.where(known[:-1][is_back] >= 366, 366, 365)] if axis.unit == "day" else []
    for cycle in [*map(np.array, _CYCLES), *years]:
        # Only the right cycle turns each fall into an ordinary step.
        if ((cycle - falls > 0) & (cycle - falls <= longest)).all() and np.abs(known).max() < np.max(
            cycle
        ) + 1:
            times, added = column.cells.copy(), np.zeros(len(known))
            added[1:][is_back] = cycle
            times[column.present] += added.cumsum()
            note = f"The times in {column.label} start again after {np.max(cycle):,}, and were carried on."
            return replace(axis, times=times).noting(note)
    return axis


def _with_all_digits(column: Column, unit: str) -> Axis:
    if column.exact is None or np.array_equal(
        column.cells - column.exact[0], column.exact[1], equal_nan=True
    ):
        return _unwrapped(Axis(column.cells, unit), column)
    origin, times = column.exact
    note = f"Times count from {origin}, since {column.label} has more digits than a double holds."
    return Axis(times, unit, origin=origin, notes=(note,))


def _joined(parts: Parts, role: str) -> Column:
    """A date or a clock, with the words such as PM or EST that stand in columns after it."""
    column = parts[role]
    for word in (parts[x] for x in ("half", "zone") if x in parts and column.cells.dtype.kind in "OS"):
        spaced = np.strings.add(as_bytes(column.cells), b" ")
        column = replace(column, cells=np.strings.strip(np.strings.add(spaced, as_bytes(word.cells))))
    return column


def _dated(parts: Parts, day_first: bool | None) -> Moments:
    if "year" in parts:
        moments = from_parts(parts)
    elif parts["time"].kind == "date":
        moments = parse_dates(parts["time"] if "clock" in parts else _joined(parts, "time"), day_first)
    else:
        moments = packed_dates(parts["time"].cells, is_named=True) or Moments(
            parts["time"].cells - _SERIAL_1970, np.zeros(1)
        )
    if "clock" in parts:
        clock = parse_clocks(_joined(parts, "clock"), after_date=True)
        days, notes = moments.days, moments.notes + clock.notes
        if "time" in parts and (is_blank := ~parts["time"].present).any():
            # A report may write each date only once. Then the clock runs forward under every one of them.
            filled = days[np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(days))))]
            if is_blank.mean() > 1 / 3 and is_ordered(DAY * filled + clock.seconds):
                days, notes = filled, [*notes, f"Empty cells of {parts['time'].label} took the date above."]
        return Moments(days, clock.seconds, clock.is_local, notes)
    if "year" not in parts and parts.keys() & {"hour", "hhmm"}:
        return replace(from_parts(parts, moments.days), notes=moments.notes)
    return moments


def time_axis(parts: Parts, day_first: bool | None, given_unit: str | None) -> Axis:
    """The axis that the chosen columns spell out. It is converted to `given_unit`, which names a bare one."""
    first = next(iter(parts.values()))
    if len(parts) == 1 and first.kind == "number":
        axis = _with_all_digits(first, stated_unit(first) or given_unit) if given_unit else _of_numbers(first)
        if given_unit and axis.unit != given_unit:
            axis = axis.noting(f"The times in {first.label} were converted from {axis.unit} to {given_unit}.")
    elif first.kind == "clock":
        clock = parse_clocks(_joined(parts, "time"))
        axis = (
            _of_clocks(clock.seconds).noting(*clock.notes).converted("day" if first.unit == "day" else None)
        )
    else:
        axis = _of_dates(_dated(parts, day_first)).noting(*guess_notes(parts))
    columns = tuple(sorted(parts.values(), key=lambda column: column.number))
    return replace(axis.converted(given_unit), columns=columns)


def even_axis(n_rows: int, rate: float, unit: str = "s") -> Axis:
    """Evenly spaced times, with `rate` rows to each `unit`."""
    return Axis(
        np.arange(n_rows) / rate, unit, source=f"{rate:g} samples a {'second' if unit == 's' else unit}"
    )


def stated_axis(counts: Array, sampling: Sampling) -> Axis:
    """Samples with these numbers, at the interval that the header states."""
    note = (
        f"The header says {sampling.words}, so the samples were taken to be {sampling.interval:.6g} s apart."
    )
    source = f"{1 / sampling.interval:g} samples a second"
    elapsed = sampling.interval * counts
    times = sampling.start + elapsed
    if sampling.start and np.nanmax(np.abs(times - sampling.start - elapsed)) > 1e-4 * sampling.interval:
        origin = f"Times count from {sampling.start:.15g} s, since a double cannot hold that and such steps."
        return Axis(elapsed, "s", origin=sampling.start, source=source, notes=(note, origin))
    return Axis(times, "s", source=source, notes=(note,))
