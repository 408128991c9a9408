"""Dates held in numbers: a column for each part, or all the parts packed into one number."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from fsqlab.io import names
from fsqlab.io.columns.lookup import without
from fsqlab.io.table import Column, Table
from fsqlab.io.text.dates import DAY, Moments, civil_days, full_years, is_ordered, ordinal_days, week_days
from fsqlab.io.text.stamps import MONTH_OF
from fsqlab.support.types import Array

Parts = dict[str, Column]

_RANGES = {
    "year": (0, 2200),
    "month": (1, 12),
    "quarter": (1, 4),
    "week": (1, 53),
    "day": (1, 31),
    "day of year": (0, 367),
    "hour": (0, 24),
    "hhmm": (0, 2400),
    "minute": (0, 59),
    "second": (0, 61),
}
#: What may follow each part. With no name to go by, the first that fits is taken.
_NEXT = {
    "year": ("month", "day of year", "quarter", "week"),
    "month": ("day",),
    "day": ("hour", "hhmm"),
    "day of year": ("hour", "hhmm"),
    "hour": ("minute",),
    "minute": ("second",),
    "hhmm": ("second",),
}
#: A part found by its numbers must reach this far once the part before it has moved on twice. Otherwise
#: quarters would pass for months, and weeks for days.
_REACH = {"month": 10, "day of year": 60, "day": 15, "hour": 12, "hhmm": 1200, "minute": 30, "second": 30}
#: Numbers under no name are taken for years only from here on.
_FIRST_YEAR = 1500
#: Times lack a finer part if they change at fewer rows than this share.
_FEW_STEPS = 0.7
#: The share of steps that must run one way, which leaves room for a corrected clock.
_IN_ORDER = 0.95
#: Fewer numbers than this, of up to four digits, do not show that they are times of day.
_FEWEST_CLOCKS = 20


def _as_numbers(column: Column) -> Column:
    """A column of months' names as their numbers. Any other column is left as it is."""
    if column.kind != "text" or str(column.cells[0]).lower().rstrip(".") not in MONTH_OF:
        return column
    codes, words = pd.factorize(column.cells)
    months = np.array([MONTH_OF.get(word.lower().rstrip("."), np.nan) for word in words], float)
    return replace(column, kind="number", cells=months[codes], name=column.name or "month")


def _holds(column: Column, part: str) -> bool:
    if not column.is_real or not len(known := column.known):
        return False
    low, high = _RANGES[part]
    is_whole = not (known % 1).any() or (part in ("hour", "second", "day of year") and bool(column.name))
    is_clock = part != "hhmm" or bool((known % 100 < 60).all() and known.max() >= 100)
    return bool(is_whole and is_clock and low <= known.min() and known.max() <= high)


def _is_named(column: Column, part: str) -> bool:
    named = names.calendar_part(column.name)
    if part == "hhmm":
        return named == "hour" or names.words(column.name) in (["time"], ["hhmm"], ["hr", "mn"])
    # After an hour, M means minute and not month. Straight after a year, "day" means day of the year.
    aliases = {"minute": column.name.lower() in ("m", "mm"), "day of year": named == "day"}
    return named == part or aliases.get(part, False)


def guess_notes(parts: Parts) -> list[str]:
    """A note on the parts that were told by their numbers and not by their names."""
    guessed = [
        f"{x.label} as the {part}" for part, x in parts.items() if part in _RANGES and not _is_named(x, part)
    ]
    return [f"Read {', '.join(guessed)}."] if guessed else []


def from_parts(parts: Parts, days: Array | None = None) -> Moments:
    """The moments that the parts spell out. They may start at the hour, given the `days`."""
    cells = {part: column.cells for part, column in parts.items() if part in _RANGES}
    if days is None:
        year = full_years(cells["year"]) if np.nanmax(cells["year"]) < 100 else cells["year"]
        days = civil_days(year, cells.get("month", 3 * cells.get("quarter", 1) - 2), cells.get("day", 1))
        days = week_days(year, cells["week"]) if "week" in cells else days + cells.get("day of year", 1) - 1
    hours, minutes = (
        np.divmod(cells["hhmm"], 100) if "hhmm" in cells else (cells.get("hour", 0), cells.get("minute", 0))
    )
    if "hour" in cells and "minute" not in cells and (clock := packed_clocks(cells["hour"])):
        hours = clock[0] / 3600 if clock[1] == "hh.mm" else hours
    return Moments(days // 1, DAY * (days % 1) + 3600 * hours + 60 * minutes + cells.get("second", 0))


def _instants(parts: Parts, days: Array | None = None) -> Array:
    moments = from_parts(parts, days)
    return moments.days * DAY + moments.seconds


def _next_by_name(last: str, free: list[Column], *, are_shared: bool) -> Parts:
    for part, column in product(_NEXT[last], free):
        # A name of one letter, or "min" for minimum, may mean something else. It is trusted only if the rows
        # still share times.
        is_trusted = are_shared or (len(column.name) > 1 and column.name != "min") or not column.varies
        if _is_named(column, part) and is_trusted and _holds(column, part):
            return {part: column}
    return {}


def _next_by_numbers(parts: Parts, last: str, free: list[Column], days: Array | None) -> Parts:
    """The column after the parts, if it is in the next part's range and keeps the rows in order."""
    after = max(column.number for column in parts.values()) + 1
    for part, column in product(_NEXT[last], free):
        if column.number == after and part in _REACH and _holds(column, part):
            if (
                column.known.max() < _REACH[part]
                and column.varies
                and np.count_nonzero(np.diff(_instants(parts, days))) >= 2
            ):
                continue
            steps = np.sign(np.diff(_instants(parts | {part: column}, days)))
            if abs(np.nansum(steps)) >= _IN_ORDER * np.nansum(np.abs(steps)):
                return {part: column}
    return {}


def finer_parts(parts: Parts, last: str, columns: list[Column], days: Array | None = None) -> Parts:
    """`parts` with those that follow the `last` of them, found by name or else by their numbers.

    A part found by its numbers counts only once it, or a later one, tells apart rows that shared a time.
    """
    confirmed = parts
    while last in _NEXT:
        free = without(columns, list(parts.values()))
        n_steps = np.count_nonzero(np.diff(_instants(parts, days)))
        are_shared = n_steps < _FEW_STEPS * (len(parts[next(iter(parts))].cells) - 1)
        named = _next_by_name(last, free, are_shared=bool(are_shared))
        found = named or (_next_by_numbers(parts, last, free, days) if are_shared else {})
        if not found:
            break
        parts, last = parts | found, next(iter(found))
        if named or n_steps < _FEW_STEPS * np.count_nonzero(np.diff(_instants(parts, days))):
            confirmed = parts
    return confirmed


def find_parts(columns: list[Column]) -> Parts:
    """The columns of year, month and so on; empty if the table has none."""
    columns = list(map(_as_numbers, columns))
    by_number = {column.number: column for column in columns}
    for year in columns:
        is_named = names.calendar_part(year.name) == "year"
        if not _holds(year, "year") or not (
            is_named or (year.known.min() >= _FIRST_YEAR and is_ordered(year.cells))
        ):
            continue
        parts = finer_parts({"year": year}, "year", columns)
        if len(parts) > 1 and (len(year.name) > 1 or len(parts) > 2 or year.known.min() >= _FIRST_YEAR):
            return parts
        # The year may come last, after the day and the month in the one order that runs forward.
        before = [by_number[n] for n in (year.number - 2, year.number - 1) if n in by_number]
        orders = [("day", "month"), ("month", "day")] if len(before) == 2 else [("month",)] * len(before)
        for order in orders if year.known.min() >= _FIRST_YEAR else ():
            parts = {"year": year} | dict(zip(order, before, strict=True))
            if all(_holds(x, part) and x.varies for part, x in parts.items() if part != "year"):
                instants = _instants(parts)
                if np.isfinite(instants).mean() > 0.9 and is_ordered(instants):
                    return finer_parts(parts, "day" if "day" in parts else "month", columns)
    return {}


def decimal_year(parts: Parts, columns: list[Column]) -> Column | None:
    """A column such as 1990.042 that says the same as the parts."""
    years = 1970 + _instants(parts) / names.SECONDS["year"]
    slack = 0.1 if "day" not in parts else 0.01  # a month's decimal date may be that of its middle
    return next(
        (
            x
            for x in columns
            if x.is_real and (x.known % 1).any() and (np.abs(x.cells - years) < slack).mean() > 0.9
        ),
        None,
    )


def unstack_months(table: Table) -> Table:
    """A table with a row for each year and a column for each month, as one series. Any other is left."""
    months = {MONTH_OF[x.name.lower()]: x for x in table.columns if x.name.lower() in MONTH_OF and x.is_real}
    year = table.columns[0]
    if len(months) < 12 or not _holds(year, "year") or year in months.values():
        return table
    values = np.column_stack([months[month].cells for month in range(1, 13)]).ravel()
    columns = [
        Column(1, "year", "number", year.cells.repeat(12)),
        Column(2, "month", "number", np.tile(np.arange(1.0, 13), len(table))),
        replace(months[1], number=3, name=f"{months[1].name} to {months[12].name}", cells=values),
    ]
    return replace(table, columns=columns).noting("Read the twelve columns of months as one series.")


def _unpack(numbers: Array, count: int) -> list[Array]:
    """The leading digits, and `count` pairs of digits after them."""
    return [numbers // 100**count, *(numbers // 100**j % 100 for j in reversed(range(count)))]


def packed_dates(numbers: Array, *, is_named: bool = False) -> Moments | None:
    """Numbers such as 19580329 or 1958.03 as dates, if every one of them is a date.

    240131 is one only under a name that says so.
    """
    known = numbers[np.isfinite(numbers)]
    if not len(known) or not 1e3 <= known.min() <= known.max() < 1e14:
        return None
    if known.max() < 2200 and known.max() // 1 > known.min() // 1 and (known % 1 < 0.125).all():
        if np.abs(100 * known - np.round(100 * known)).max() > 1e-6:
            return None
        numbers, known = np.round(100 * numbers), np.round(100 * known)
    digits = len(f"{known.max() // 1:.0f}")
    if (known % 1).any():
        dates = packed_dates(numbers // 1, is_named=is_named) if digits in (7, 8) else None
        return replace(dates, seconds=_seconds_after_point(numbers % 1)) if dates else None
    if digits < 6 or (digits % 2 and digits != 7):
        return None
    span = np.ptp(known)
    readings: list[tuple[Array, Array, Array | int]] = []
    if digits == 7:
        year, ordinal = np.divmod(numbers, 1000)
        if np.ptp(known // 1000) or is_named:  # a plain count would not skip from 366 to 1001
            readings.append((year, ordinal_days(year, ordinal), 0))
    # Unix seconds have ten digits too, and a short run of them can pass for hours. Six digits are months
    # only if they skip from 12 to 01, as a plain count would not.
    elif digits not in (6, 10) or span >= 100 or (digits == 6 and np.ptp(known // 100)):
        fields = _unpack(numbers, digits // 2 - 2)
        absent = [np.array(x) for x in (1, 0, 0, 0)[len(fields) - 2 :]]
        year, month, day, hour, minute, second = fields + absent
        days = np.where((hour <= 24) & (minute < 60) & (second <= 60), civil_days(year, month, day), np.nan)
        readings.append((year, days, 3600 * hour + 60 * minute + second))
    if digits == 6 and is_named:
        year, month, day = _unpack(numbers, 2)
        readings.append((full_years(year), civil_days(full_years(year), month, day), 0))
    for year, days, seconds in readings:
        earliest = 1000 if digits == 8 or (is_named and digits != 10) else 1600
        if np.isfinite(days).sum() == len(known) and earliest <= np.nanmin(year) <= np.nanmax(year) < 2200:
            return Moments(days, np.zeros(len(days)) + seconds)
    return None


def _seconds_after_point(fractions: Array) -> Array:
    """The time of day in 20240131.1345: hours, minutes and seconds if all can be, else a part of the day."""
    hours, minutes, seconds = _unpack(np.round(1e6 * fractions), 2)
    if ((hours > 24) | (minutes > 59) | (seconds > 59)).any():
        return DAY * fractions
    return 3600 * hours + 60 * minutes + seconds


def _skips_as_a_clock(numbers: Array, seconds: Array, fewest: int) -> bool:
    """Whether reading the numbers as these seconds makes at least `fewest` more of their steps even."""
    known = np.isfinite(numbers)
    raw, read = np.diff(numbers[known]), np.diff(seconds[known]) % DAY
    uneven = [np.count_nonzero(~np.isclose(steps, np.median(steps))) for steps in (raw, read)]
    return bool(uneven[1] + fewest <= uneven[0])


def packed_clocks(numbers: Array, *, are_minutes: bool = False) -> tuple[Array, str] | None:
    """Seconds since midnight and their spelling, if numbers skip from 59 to 100 as only clocks do.

    They may be 123519, 1235 or 12.35. `are_minutes` says that the last two are minutes and seconds.
    """
    known = numbers[np.isfinite(numbers)]
    if len(known) < 3 or known.min() < 0 or known.max() > 24e4:
        return None
    if known.max() >= 1e4:
        spelling, pairs = "hhmmss", numbers
    elif len(known) < _FEWEST_CLOCKS:
        return None
    else:
        has_point = bool((known % 1).any())
        pairs = np.round(100 * numbers, 6) if has_point else numbers
        if (pairs % 1 > 0).any() or np.nanmax(pairs) >= 1e4:
            return None
        are_minutes = are_minutes or np.nanmax(pairs) > 2400
        spelling = ("." * has_point).join(("mm", "ss") if are_minutes else ("hh", "mm"))
    if (pairs % 100 >= 60).any() or (spelling == "hhmmss" and (pairs // 100 % 100 >= 60).any()):
        return None
    total = 3600 * (pairs // 10_000) + 60 * (pairs // 100 % 100) + pairs % 100
    total *= 60 if spelling in ("hhmm", "hh.mm") else 1
    # A series such as 10, 20, ..., 50, 100 skips once by chance, so short numbers must skip twice.
    return (total, spelling) if _skips_as_a_clock(numbers, total, 1 if spelling == "hhmmss" else 2) else None
