"""Dates and times of day in their common spellings. Those with an offset are moved to UTC."""

import re

import numpy as np
import pandas as pd

from fsqlab.io.table import Column, Unclear, quoted
from fsqlab.support.types import Array

_DAY = r"\d\d?(?:st|nd|rd|th)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_CLOCK = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,]\d+)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt)? ?(?:[-+]\d\d:?(?:\d\d)?)?"
_TIME = rf"{_CLOCK}|\d\d|\d{{4}}Z?|\d{{6}}Z?"
_DAYS = (
    r"\d{4}([-/.])\d\d?\1\d\d?",
    r"\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d)",
    r"\d{4}[-/]\d\d|\d\d?/\d{4}",
    r"\d{8}(?=[T ]\d\d:|T\d)",
    rf"(?:{_DAY}[-/ .]*|\d{{4}}[-/ ])?{_MONTH}[-/ ]*(?:{_DAY},?[-/ ]+)?\d{{2,4}}",
)
CLOCK = re.compile(_CLOCK, re.IGNORECASE)
DATE = re.compile(
    rf"(?:[a-z]{{3,9}},? )?(?:{'|'.join(_DAYS)})(?:(?:T|_|,? +)(?:{_TIME}))?",
    re.IGNORECASE,
)
_CLOCK_FORMATS = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p", " %H:%M:%S%z")
_PACKED = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
# Dates in no one format are read one by one, which is slow.
_MOST_IRREGULAR = 200_000


def _parse(text: pd.Series, form: str) -> pd.Series:
    return pd.to_datetime(text, format=form, errors="coerce", utc=True).dt.tz_localize(None).dt.as_unit("us")


def _by_formats(text: pd.Series, forms: list[str]) -> pd.Series:
    """Each cell by the first format that fits it: spreadsheets leave out the time at midnight."""
    dates = pd.Series(pd.NaT, index=text.index, dtype="datetime64[us]")
    for form in forms:
        left = text[dates.isna() & (text != "")]
        if len(left) and _parse(left.iloc[:: len(left) // 50 + 1], form).notna().any():
            dates[left.index] = _parse(left if form != "mixed" else left.iloc[:_MOST_IRREGULAR], form)
    return dates


def _one_century(dates: pd.Series) -> pd.Series:
    """Two-digit years, moved so that the record is one stretch and not two, a century apart."""
    years = np.unique(dates.dt.year.dropna())
    if len(years) > 1 and np.diff(years).max() > 100 - np.ptp(years):
        late = dates.dt.year > years[np.diff(years).argmax()]
        return dates.mask(late, dates - pd.DateOffset(years=100))
    return dates


def parse_dates(column: Column, day_first: bool | None) -> Array:
    """A column of dates as datetime64, with NaT for what is not one."""
    if column.cells.dtype.kind == "M":
        return column.cells.astype("datetime64[us]")
    text = pd.Series(column.cells, dtype=object)
    sample = [cell for cell in text.iloc[:: len(text) // 50 + 1] if DATE.fullmatch(cell)] or [""]
    if any(re.search(r"(?i)utc|gmt|_|, *\d\d?:|:\d\d,\d|  ", cell) for cell in sample):
        text = text.str.replace(r"(?i) ?(utc|gmt)", "", regex=True).str.replace(
            r"(?<=:\d\d),", ".", regex=True
        )
        text = text.str.replace(r"_|,? +(?=\d\d?:)", " ", regex=True)
    numeric = re.match(r"(\d\d?)([-/.])\d\d?\2(\d{4}|\d\d)", sample[0])
    if not numeric:
        dates = _by_formats(text, ["ISO8601", "%d-%b-%y", "%b-%y", "%d-%b-%Y", "%d %b %Y", "%m/%Y", "mixed"])
        is_short = not re.search(r"\d{4}", sample[0])
        return (_one_century(dates) if is_short else dates).to_numpy()

    mark, year = numeric[2], "%Y" if len(numeric[3]) == 4 else "%y"
    if day_first is None and mark == ".":  # nobody writes the month first with dots
        day_first = True
    orders = {True: ["%d", "%m", year], False: ["%m", "%d", year]}
    readings = [
        _by_formats(text, [mark.join(order) + clock for clock in _CLOCK_FORMATS])
        for first, order in orders.items()
        if day_first in (None, first)
    ]
    best, other = max(readings, key=pd.Series.count), min(reversed(readings), key=pd.Series.count)
    differ = (best != other) & best.notna()
    if other.count() == best.count() and differ.any():
        cause = (
            f"the date {quoted(text[differ].iloc[0])} in {column.label} may have the day or the month first"
        )
        raise Unclear(cause, "day_first", "say which with --day-first or --month-first")
    if (other.notna() & best.isna()).any():
        raise ValueError(f"{column.label} mixes dates with the day first and with the month first")
    return (_one_century(best) if year == "%y" else best).to_numpy()


def packed_dates(numbers: Array) -> Array | None:
    """Whole numbers such as 19580329 as dates, if every one of them is a date of the years 1600 to 2200."""
    known = np.isfinite(numbers)
    if np.iscomplexobj(numbers) or not known.any() or (numbers[known] % 1).any():
        return None
    low, high = numbers[known].min(), numbers[known].max()
    digits = len(f"{low:.0f}")
    if digits not in _PACKED or not 1600 <= low / 10 ** (digits - 4) <= high / 10 ** (digits - 4) < 2200:
        return None
    month = numbers[known] // 10 ** (digits - 6) % 100
    # Unix seconds have ten digits too, and a short run of them can pass for hours.
    if month.min() < 1 or month.max() > 12 or (digits in (6, 10) and high - low < 100):
        return None
    dates = _parse(pd.Series(np.where(known, numbers, 0).astype(np.int64).astype(str)), _PACKED[digits])
    return dates.to_numpy() if dates.count() == known.sum() else None


def clock_seconds(cells: Array) -> Array:
    """Times of day, or elapsed times such as 25:03:10, in seconds."""
    parts = pd.Series(cells, dtype=object).str.extract(
        r"(?i)^(\d+):(\d\d)(?::(\d\d))?(?:[.,](\d+))? ?([ap])?"
    )
    first, second, third = (parts[j].astype(float).to_numpy() for j in range(3))
    fraction = ("0." + parts[3].fillna("0")).astype(float).to_numpy()
    half = parts[4].fillna("").str.lower().to_numpy()
    hours = np.where(half == "", first, first % 12 + 12 * (half == "p"))
    # Only minutes and seconds are written with a fraction and one colon, as in 03:10.5.
    short = np.isnan(third) & parts[3].notna().to_numpy()
    return np.where(short, 60 * first + second, 3600 * hours + 60 * second + np.nan_to_num(third)) + fraction


def from_parts(parts: dict[str, Array]) -> Array:
    """Dates from columns of year and month, and perhaps day, hour, minute and second."""
    frame = pd.DataFrame({"day": 1, **parts})
    whole = frame.notna().all(axis=1)
    dates = pd.to_datetime(frame[whole], errors="coerce").reindex(frame.index)
    return dates.to_numpy("datetime64[us]")
