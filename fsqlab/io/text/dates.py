"""What written dates and times mean: the order of their fields, their century and their zone.

A moment is a whole number of days since 1970 and the seconds since that midnight, both doubles with NaN for
what is missing. One datetime64 cannot hold both the year 1500 and a nanosecond.
"""

from dataclasses import dataclass, field

import numpy as np

from fsqlab.io.table import Column, Unclear, quoted, some
from fsqlab.io.text.stamps import Fields
from fsqlab.support.types import Array

DAY = 86400.0
#: Hours ahead of UTC.
ZONES = {
    name: hours
    for hours, zones in {
        -10: "hst",
        -9: "akst hdt",
        -8: "pst akdt",
        -7: "mst pdt",
        -6: "cst mdt",
        -5: "est cdt",
        -4: "ast edt",
        -3.5: "nst",
        -3: "adt brt",
        -2.5: "ndt",
        0: "z ut utc gmt wet",
        1: "cet mez met west bst wat",
        2: "cest mesz mest eet sast",
        3: "eest msk eat",
        8: "awst hkt sgt",
        9: "jst kst",
        9.5: "acst",
        10: "aest",
        10.5: "acdt",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
    }.items()
    for name in zones.split()
}
#: These name several zones, and only the summer or winter time beside them tells which.
_SHARED_NAMES = ("cst", "ast", "bst")
#: As in POSIX, a year of two digits is no later than this.
_LAST_SHORT_YEAR = 2068


@dataclass(frozen=True, eq=False)
class Moments:
    """Days since 1970 and seconds since midnight. `is_local` says that summer time may hide in them."""

    days: Array
    seconds: Array
    is_local: bool = True
    notes: list[str] = field(default_factory=list)


def civil_days(year: Array, month: Array | float, day: Array | float) -> Array:
    """Days since 1970 on the Gregorian calendar, with NaN for a date that does not exist."""
    valid = (year > -1e4) & (year < 1e4) & (month >= 1) & (month <= 12) & (day >= 1)
    if not valid.any():
        return np.full(valid.shape, np.nan)
    months = 12.0 * year + month - (12 * 1970 + 1)
    low, high = (int(f(months, where=valid, initial=x)) for f, x in ((np.min, 1e6), (np.max, -1e6)))
    starts = np.arange(low, high + 2).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    places = np.where(valid, months - low, 0).astype(np.int32)
    days = starts[places] + (day - 1)
    return np.where(valid & (days < starts[1:][places]), days, np.nan)


def ordinal_days(year: Array, ordinal: Array) -> Array:
    """Days since 1970 of a day of the year, counted from 1."""
    return np.where((ordinal >= 1) & (ordinal <= 366), civil_days(year, 1, 1) + ordinal - 1, np.nan)


def week_days(year: Array, week: Array) -> Array:
    """The Monday of an ISO week. 4 January is always in week 1, and day 0 was a Thursday."""
    fourth = civil_days(year, 1, 4)
    return fourth - (fourth + 3) % 7 + 7 * (week - 1)


def is_ordered(times: Array) -> bool:
    """Whether the times that are known run one way."""
    steps = np.diff(times[np.isfinite(times)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def full_years(short: Array) -> Array:
    """Years of two digits, in the centuries that make the record one stretch."""
    known = np.isfinite(short)
    if not known.any():
        return short
    years = short.astype(float)
    years[known] = np.unwrap(short[known], period=100)
    if not is_ordered(years):
        distinct = np.unique(short[known])
        last = distinct[np.diff(distinct, append=distinct[0] + 100).argmax()]
        years = np.where(short > last, short - 100, short)
    return years + 100 * ((_LAST_SHORT_YEAR - np.nanmax(years)) // 100)


def _offsets(fields: Fields, label: str, notes: list[str]) -> Array:
    """The seconds by which each cell is ahead of UTC."""
    ahead = fields.get("sign")
    if "sign" in fields:
        ahead = ahead * (3600 * fields.get("zone_hour") + 60 * fields.get("zone_minute"))
    if not fields.zones:
        return ahead
    zone = fields.zones[0]
    if len(fields.zones) == 1 and (zone not in ZONES or zone in _SHARED_NAMES):
        notes.append(
            f"The times in {label} were left in {zone.upper()}, whose offset from UTC is not certain."
        )
        return ahead
    if not ZONES.keys() >= set(fields.zones):
        raise ValueError(
            f"the column {label} mixes the zones {some(map(str.upper, fields.zones))}, whose offsets are not "
            "all known; write offsets such as +01:00 in their place"
        )
    named = np.array([*(ZONES[zone] for zone in fields.zones), 0])[fields.get("zone", -1).astype(int)]
    return np.where(np.isnan(fields["sign"]), 3600 * named, ahead)


def _fractions(fields: Fields, whole: Array, label: str, notes: list[str]) -> Array:
    """The fractions of a second. A program that does not pad its milliseconds writes 7.025 as 7.25."""
    fractions = fields.get("fraction")
    if "fraction" not in fields or np.nanmin(fields["fraction_digits"]) == np.nanmax(
        fields["fraction_digits"]
    ):
        return fractions
    digits = fields.get("fraction_digits")
    counted = fractions * 10 ** (digits - digits.max())
    is_same_second = np.diff(whole) == 0
    as_written, as_counted = (np.diff(x)[is_same_second] for x in (fractions, counted))
    if (as_written < 0).any() and (as_counted >= 0).all():
        notes.append(f"The fractions of a second in {label} lack their leading zeros, which were restored.")
        return counted
    return fractions


def _seconds(fields: Fields, label: str, notes: list[str]) -> tuple[Array, bool]:
    """Seconds since midnight in UTC, and whether they are local times. 24:00 is the end of its day."""
    hours, minutes, seconds = fields.get("hour"), fields.get("minute"), fields.get("second")
    if "half" in fields:
        hours = np.where(np.isnan(fields["half"]) | (hours > 12), hours, hours % 12 + 12 * fields.get("half"))
    total = 3600 * hours + 60 * minutes + seconds
    total += _fractions(fields, total, label, notes)
    total[(minutes > 59) | (seconds > 60)] = np.nan
    offsets = _offsets(fields, label, notes)
    # People write CET all year round, so one name throughout does not rule out summer time.
    is_fixed = "sign" in fields or len(fields.zones) > 1 or any(ZONES.get(x) == 0 for x in fields.zones)
    return total - offsets, not is_fixed


def parse_clocks(column: Column, *, after_date: bool = False) -> Moments:
    """Times of day, or elapsed times such as 25:03:10, as seconds with no days."""
    if column.cells.dtype.kind == "m":
        return Moments(np.zeros(len(column.cells)), column.cells / np.timedelta64(1, "s"))
    fields, notes = Fields(column.cells), list[str]()
    seconds, is_local = _seconds(fields, column.label, notes)
    hours = fields.get("hour", np.nan)
    if not after_date and "half" not in fields:
        # With one colon, 03:10.5 is minutes and seconds. So is 03:10 if it says so, or starts again after 59.
        spelling = f"{column.name} {column.unit}".lower()
        are_minutes = "second" not in fields and (
            "fraction" in fields
            or ("m:ss" in spelling and "h:m" not in spelling)
            or bool(((hours[:-1] == 59) & (hours[1:] == 0)).any())
        )
        if are_minutes:
            seconds = 60 * hours + fields.get("minute") + fields.get("fraction")
        elif "second" not in fields and "h" not in spelling:
            notes.append(f"Read the times in {column.label} as hours and minutes.")
    seconds = (seconds + DAY * fields.get("days")) * fields.get("minus", 1)
    return Moments(np.zeros(len(seconds)), np.where(np.isnan(hours), np.nan, seconds), is_local, notes)


def _month_and_number(fields: Fields, column: Column, notes: list[str]) -> Array:
    """Dates such as ``Jan 01``. The number is a year if the month moves faster than it does."""
    rows = np.flatnonzero(np.isfinite(fields["beside"]) & np.isnan(fields["year"]))
    month, number = fields.get("name")[rows], fields.get("beside")[rows]
    days = np.full(len(column.cells), np.nan)
    example = f"{quoted(column.cells[rows[0]])} in {column.label}"
    as_days = civil_days(np.full(len(rows), 2000.0), month, number)
    is_faster = np.count_nonzero(np.diff(month)) > np.count_nonzero(np.diff(number)) > 0
    if "hour" not in fields and (is_faster or np.isnan(as_days).any()):
        notes.append(f"Read {example} as a month and a year.")
        days[rows] = civil_days(full_years(number), month, 1)
        return days
    passed = np.round((np.unwrap(month, period=12) - month) / 12)
    leap_days = passed[(month == 2) & (number == 29)]
    first = 2000 - leap_days[0] if len(leap_days) else 2001
    notes.append(f"Read {example} as a month and a day. No year is given, so {first:.0f} stands in for it.")
    days[rows] = civil_days(first + passed, month, number)
    return days


def _day_and_month(
    fields: Fields, column: Column, year: Array, day_first: bool | None, notes: list[str]
) -> Array:
    """Dates such as 01/02/2024, in the one order that fits them all."""
    first, middle = fields.get("first", np.nan), fields.get("middle", np.nan)
    written = np.isfinite(first)
    example = f"{quoted(column.cells[written.argmax()])} in {column.label}"
    readings = {True: civil_days(year, middle, first), False: civil_days(year, first, middle)}
    if day_first is None and "short_year" in fields:
        year_first = civil_days(full_years(first), middle, fields.get("year", np.nan))
        if np.isfinite(year_first[written]).all() and is_ordered(year_first) and np.ptp(year_first[written]):
            # Read from the wrong end, days turn into years, so the record is out of order or far longer.
            rivals = [
                x[written] for x in readings.values() if np.isfinite(x[written]).all() and is_ordered(x)
            ]
            if all(np.ptp(x) > np.ptp(year_first[written]) for x in rivals):
                notes.append(
                    f"Read {example} with the year first; --day-first or --month-first overrules that."
                )
                return year_first
    if day_first is None and fields.get("mark").any() and not (middle > 12).any():
        day_first = True  # hardly anyone writes the month first with dots
    fits = {order: np.isfinite(days) for order, days in readings.items()}
    if day_first is not None:
        if (misfit := fits[not day_first] & ~fits[day_first]).any():
            wrong = quoted(column.cells[misfit.argmax()])
            notes.append(f"{misfit.sum():,} dates, such as {wrong}, do not fit the order that was given.")
        return readings[day_first]
    if (fits[True] & ~fits[False]).any() and (fits[False] & ~fits[True]).any():
        raise ValueError(f"the column {column.label} mixes dates with the day first and with the month first")
    differ = fits[True] & (readings[True] != readings[False])
    if (fits[True] == fits[False]).all() and differ.any():
        example = f"{quoted(column.cells[differ.argmax()])} in {column.label}"
        cause = f"the date {example} may have the day or the month first"
        raise Unclear(cause, "day_first", "say which with --day-first or --month-first")
    return readings[bool(fits[True].sum() >= fits[False].sum())]


def _days(fields: Fields, column: Column, day_first: bool | None, notes: list[str]) -> Array:
    year = fields.get("year", np.nan)
    if "short_year" in fields:
        is_short = fields["short_year"] == 1
        year = np.where(is_short, full_years(np.where(is_short, year, np.nan)), year)
    by_quarter = 3 * fields["quarter"] - 2 if "quarter" in fields else np.nan
    month = fields.get("month", fields.get("name", by_quarter))
    days = civil_days(year, month, fields.get("day", fields.get("beside", 1)))
    others = []
    if "ordinal" in fields:
        others.append(ordinal_days(year, fields.get("ordinal", np.nan)))
    if "week" in fields:
        others.append(week_days(year, fields.get("week", np.nan)) + fields.get("weekday", 1) - 1)
    if "beside" in fields and (np.isfinite(fields["beside"]) & np.isnan(year)).any():
        others.append(_month_and_number(fields, column, notes))
    if "first" in fields:
        others.append(_day_and_month(fields, column, year, day_first, notes))
        is_swappable = np.isfinite(days).any() and not (fields.get("day") > 12).any()
        if is_swappable and is_ordered(others[-1]) and not is_ordered(np.fmin(days, others[-1])):
            raise ValueError(
                f"the column {column.label} mixes two spellings of dates, and is out of order. A spreadsheet "
                "has probably swapped day and month where the day is 12 or less; import them again as text"
            )
    for other in others:
        days = np.fmin(days, other)
    return days


def parse_dates(column: Column, day_first: bool | None) -> Moments:
    """A column of dates, each perhaps with a time of day. Those with an offset or a zone are moved to UTC."""
    if column.cells.dtype.kind == "M":
        midnights = column.cells.astype("datetime64[D]")
        days = (midnights - np.datetime64(0, "D")) / np.timedelta64(1, "D")
        return Moments(days, (column.cells - midnights) / np.timedelta64(1, "s"), column.unit != "UTC")
    fields, notes = Fields(column.cells), list[str]()
    seconds, is_local = _seconds(fields, column.label, notes)
    seconds[fields.get("hour") > 24] = np.nan
    days = _days(fields, column, day_first, notes)
    if (bad := np.isnan(days + seconds) & column.present).any():
        example = quoted(column.cells[bad.argmax()])
        notes.append(f"Cells of {column.label} that are not dates: {bad.sum():,}, such as {example}.")
    return Moments(days, seconds, is_local, notes)
