"""Which columns hold the times."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fsqlab.io import names
from fsqlab.io.axis import UNKNOWN_UNIT, Axis, stated_axis, stated_unit, time_axis
from fsqlab.io.columns import calendar
from fsqlab.io.columns.calendar import Parts
from fsqlab.io.columns.lookup import (
    Choice,
    find,
    is_like_time,
    is_row_number,
    is_signal_in_time,
    numeric,
    without,
)
from fsqlab.io.columns.time_checks import (
    DISTINCT,
    are_distinct,
    beside_stated,
    checked,
    goes_round,
    steps_back,
)
from fsqlab.io.table import Column, Table, Unclear, factorize, listed, quoted
from fsqlab.io.text.dates import ZONES
from fsqlab.io.text.stamps import Fields
from fsqlab.support.types import Array

_WORDS = {"half": r"(?i)[ap]\.?m\.?", "zone": rf"(?i){'|'.join(ZONES)}"}
_LIKE_A_TIME = r"\d:\d\d|\d[-./]\d\d?[-./]\d"


def _sample(column: Column) -> Array:
    """About a hundred cells. They are spread over the whole column."""
    known = column.known
    return known[:: len(known) // 97 + 1]


def _has_own_clock(date: Column) -> bool:
    cells = _sample(date)
    if date.kind != "date":
        return bool(cells.max(initial=0) > 1e8 or (cells % 1).any())
    if cells.dtype.kind == "M":
        return bool((cells != cells.astype("datetime64[D]")).any())
    fields = Fields(cells)
    return bool(fields.get("hour").any() or fields.get("minute").any() or fields.get("second").any())


def _is_numbered_date(column: Column) -> bool:
    """Whether numbers are days, as 20240131 is, or a spreadsheet's 45322 under the name of a date."""
    if not column.is_real or not len(column.known):
        return False
    is_named = "date" in names.words(column.name)
    is_serial = is_named and column.known.min() > 1e4 and column.known.max() < 8e4
    return is_serial or calendar.packed_dates(_sample(column), is_named=is_named) is not None


def _completed(parts: Parts, columns: list[Column]) -> Parts:
    """A date with its time of day, and that with any PM or zone, where these have columns of their own."""
    first = next(iter(parts.values()))
    if "year" in parts:
        lacks_clock = len(parts) <= 3 and bool(parts.keys() & {"day", "day of year"})
    else:
        lacks_clock = (first.kind == "date" or _is_numbered_date(first)) and not _has_own_clock(first)
    if lacks_clock:
        after = max(column.number for column in parts.values()) + 1
        clocks = [x for x in columns if x.kind == "clock"]
        named = [x for x in clocks if names.is_time_name(x.name) or names.calendar_part(x.name)]
        codes, distinct = factorize(first.cells)
        are_shared = len(distinct) < DISTINCT * len(codes)
        beside = [x for x in clocks if x.number in (after, first.number - 1) and (are_shared or not x.name)]
        if clock := [x for x in named if x.number == after] or named or beside[::-1]:
            parts = parts | {"clock": clock[0]}
        elif "year" not in parts:
            parts = calendar.finer_parts(parts, "day", columns, codes.astype(float))
    for role, pattern in _WORDS.items() if "clock" in parts or first.kind != "number" else ():
        after = max(column.number for column in parts.values()) + 1
        for column in columns:
            words = set(_sample(column)) if column.number == after and column.kind == "text" else set()
            if words and all(re.fullmatch(pattern, word) for word in words):
                parts = parts | {role: column}
    return parts


def _guesses(table: Table, free: list[Column]) -> Iterator[Parts]:
    """What the types and names of the columns suggest, from the likeliest on."""
    dates = [x for x in free if x.kind == "date"]
    clocks = [x for x in free if x.kind == "clock"]
    parts = calendar.find_parts(free)
    for column in dates + [x for x in free if clocks and _is_numbered_date(x)]:
        completed = _completed({"time": column}, free)
        if any(x.varies for x in completed.values()):
            yield completed
    if parts:
        # Unnamed parts are a guess, so a column of decimal years that agrees with them is used instead.
        decimal = calendar.decimal_year(parts, free) if not parts["year"].name else None
        yield {"time": replace(decimal, unit="year")} if decimal else _completed(parts, free)
    yield from (_completed({"time": column}, free) for column in clocks if column.varies)
    named = [x for x in free if x.is_real and x.varies and names.is_time_name(x.name)]
    named = [column for column in named if not is_signal_in_time(column, table)]
    if free and free[0].unit.strip("()[]").lower() in names.UNIT_OF and is_like_time(free[0]):
        named.append(free[0])
    yield from (_completed({"time": column}, free) for column in named if is_like_time(column))
    # A column named T or "hours" that is out of order may be a temperature or a duration. It is passed over
    # if another column runs in order, or if it is a T that does not come first.
    has_rival = any(is_like_time(x) and not is_row_number(x) for x in without(free, named))
    for column in named:
        words = names.words(column.name) or [""]
        is_weak = words[0] == "t" or words[-1] in names.UNIT_OF
        is_doubted = has_rival or (column.name == "T" and column is not free[0])
        if not is_like_time(column) and not (is_weak and is_doubted):
            yield _completed({"time": column}, free)


def _unknown_spelling(column: Column) -> Unclear:
    cause = f"the times in {column.label}, such as {quoted(column.known[0])}, are in no known spelling"
    return Unclear(cause, "time", "write them as 2024-01-31 13:45, or choose another column with --time")


def _by_order(table: Table, free: list[Column], n_taken: int) -> Parts:
    """The first column that runs in order; none if the header states an interval instead."""
    unread = [x for x in free if x.kind == "text" and names.is_time_name(x.name) and x.varies]
    if unread and not table.sampling:
        raise _unknown_spelling(unread[0])
    numbers = [column for column in free if column.kind == "number"]
    ordered = list(filter(is_like_time, numbers)) if len(numeric(table)) > 1 else []
    if len(ordered) > 1 and is_row_number(ordered[0]) and len(numeric(table)) > 2:
        ordered = ordered[1:]
    ordered = ordered if n_taken or len(numbers) > 2 else ordered[:1]
    if ordered:
        return _completed({"time": next((x for x in ordered if not goes_round(x.cells)), ordered[0])}, free)
    if table.sampling:
        return {}
    if dated := [x for x in free if x.kind == "text" and re.search(_LIKE_A_TIME, "".join(x.known[:1]))]:
        raise _unknown_spelling(dated[0])
    if len(numeric(table)) == 1 or not numbers:
        raise Unclear("the file has values but no times", "rate", "give the samples per second with --rate")
    cause = f"none of the columns {listed(numbers)} is in order, as times are, or plainly named as the time"
    remedy = "give the samples per second with --rate and the column with --value, or choose one with --time"
    raise Unclear(cause, "time", remedy)


def _refined(axis: Axis, free: list[Column]) -> Axis:
    """Coarse times with the columns after them that count on in a finer unit, such as milliseconds."""
    for column in free:
        unit = names.UNIT_OF.get(column.name.lower()) if column.is_real else None
        if unit and column.number == axis.columns[-1].number + 1 and axis.unit != UNKNOWN_UNIT:
            times = axis.times + column.cells * (names.SECONDS[unit] / names.SECONDS[axis.unit])
            steps = np.abs(np.diff(axis.times))
            is_within = np.nan_to_num(times - axis.times).max() <= 1.001 * steps[steps > 0].min(
                initial=np.inf
            )
            if is_within and not are_distinct(axis.times) and not len(steps_back(times)[0]):
                axis = replace(axis, times=times, columns=(*axis.columns, column))
    return axis


def _named(table: Table, choice: str | int, free: list[Column], unit: str | None) -> Parts:
    column = find(table, "time", choice)
    if column.kind == "text" or np.iscomplexobj(column.cells):
        example = quoted(next(iter(column.known), ""))
        raise Unclear(f"{column.label} holds neither real numbers nor dates, but {example}", "time")
    return {"time": column} if unit and column.kind == "number" else _completed({"time": column}, free)


def _likeliest(axes: Iterator[Axis]) -> Axis | None:
    """The first axis, unless it cannot tell the rows apart and a later one can."""
    first = next(axes, None)
    if first is None or are_distinct(first.times):
        return first
    return next((x for x in axes if are_distinct(x.times) and not len(steps_back(x.times)[0])), first)


def choose_axis(
    table: Table, choice: Choice, taken: list[Column], day_first: bool | None, unit: str | None
) -> Axis:
    """The times of the rows: from one column or several, or from the interval that the header states."""
    free = [column for column in without(table.columns, taken) if not np.iscomplexobj(column.cells)]
    choice = table.time if choice is None and table.time in [x.number for x in free] else choice
    options = _guesses(table, free) if choice is None else [_named(table, choice, free, unit)]
    axis = _likeliest(_refined(time_axis(parts, day_first, unit), free) for parts in options)
    is_sure = axis is not None and (choice in (None, table.time) or names.is_time_name(axis.columns[0].name))
    if axis is None:
        parts = _by_order(table, free, len(taken))
        if table.sampling and not parts:
            return stated_axis(np.arange(len(table)), table.sampling).converted(unit)
        axis = time_axis(parts, day_first, unit)
    if table.sampling:
        axis = beside_stated(axis, table.sampling, is_sure=is_sure, is_guess=choice is None).converted(unit)
    elif choice is None and not is_sure and axis.unit == UNKNOWN_UNIT and is_row_number(axis.columns[0]):
        axis = axis.noting(
            f"The times in {axis.label} only count the rows; --rate gives frequencies in hertz."
        )
    elif choice is None and not is_sure and axis.columns[0].name.lower() not in ("", "x"):
        axis = axis.noting(
            f"No column is named like a time, so {axis.label}, which is in order, was taken. "
            "--time or --rate chooses otherwise."
        )
    return checked(axis, table, is_guess=choice is None) if axis.columns else axis


def own_times(table: Table, value: Column, chosen: Axis) -> Column | None:
    """The column of times that belongs to `value`, in a table that has one for each channel."""
    if value.timed_by is not None:
        return next(column for column in table.columns if column.number == value.timed_by)
    if len(chosen.columns) != 1 or not names.is_time_name(chosen.columns[0].name):
        return None

    def stem(column: Column) -> tuple[object, ...]:
        return (*names.words(column.name), stated_unit(column), column.kind)

    twins = [x for x in table.columns if stem(x) == stem(chosen.columns[0]) and x.number < value.number]
    return twins[-1] if len(twins) > 1 and twins[-1].number > twins[-2].number + 1 else None
