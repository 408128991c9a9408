"""Which columns hold the times. Each guess is checked against the data."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fsqlab.io import names
from fsqlab.io.axis import UNKNOWN_UNIT, Axis, stated_axis, stated_unit, time_axis
from fsqlab.io.columns import calendar
from fsqlab.io.columns.calendar import Parts
from fsqlab.io.columns.groups import may_hold_labels
from fsqlab.io.columns.lookup import Choice, find, is_like_time, is_row_number, numeric, without
from fsqlab.io.table import Column, Sampling, Table, Unclear, listed, quoted
from fsqlab.io.text.dates import ZONES
from fsqlab.io.text.stamps import Fields
from fsqlab.support.types import Array

#: Times are too coarse, or go round, if they number under this share of the rows.
_DISTINCT = 0.75
#: A column's step and the header's agree if they differ by less than this, which allows for rounding.
_AGREEMENT = 0.02
_WORDS = {"half": r"(?i)[ap]\.?m\.?", "zone": rf"(?i){'|'.join(ZONES)}"}


def _sample(column: Column) -> Array:
    return column.known[:: len(column.known) // 97 + 1]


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
        are_shared = len(pd.unique(first.known)) < _DISTINCT * len(first.known)
        beside = [x for x in clocks if x.number in (after, first.number - 1) and (are_shared or not x.name)]
        if clock := [x for x in named if x.number == after] or named or beside[::-1]:
            parts = parts | {"clock": clock[0]}
        elif "year" not in parts:
            parts = calendar.finer_parts(parts, "day", columns, pd.factorize(first.cells)[0].astype(float))
    for role, pattern in _WORDS.items() if "clock" in parts or first.kind != "number" else ():
        after = max(column.number for column in parts.values()) + 1
        for column in columns:
            words = set(_sample(column)) if column.number == after and column.kind == "text" else set()
            if words and all(re.fullmatch(pattern, word) for word in words):
                parts = parts | {role: column}
    return parts


def _guesses(free: list[Column]) -> Iterator[Parts]:
    """What the types and names of the columns suggest, from the likeliest on."""
    dates = [x for x in free if x.kind == "date"]
    clocks = [x for x in free if x.kind == "clock"]
    parts = calendar.find_parts(free)
    for column in dates + [x for x in free if clocks and _is_numbered_date(x)]:
        completed = _completed({"time": column}, free)
        if any(x.varies for x in completed.values()):
            yield completed
    if parts:
        # Under no names, a decimal year is the surer guide; and it has the unit that its author thinks in.
        decimal = calendar.decimal_year(parts, free) if not parts["year"].name else None
        yield {"time": replace(decimal, unit="year")} if decimal else _completed(parts, free)
    yield from (_completed({"time": column}, free) for column in clocks if column.varies)
    named = [
        x
        for x in free
        if x.is_real
        and x.varies
        and (names.is_time_name(x.name) or (names.UNIT_OF.get(x.unit.lower()) and x is free[0]))
    ]
    yield from (_completed({"time": column}, free) for column in named if is_like_time(column))
    # Out of order, T is more likely a temperature, and "hours" a duration, if another column is in order.
    has_rival = any(is_like_time(x) and not is_row_number(x) for x in without(free, named))
    for column in named:
        is_weak = names.words(column.name)[:1] == ["t"] or names.words(column.name)[-1:] in (
            [x] for x in names.UNIT_OF
        )
        if not is_like_time(column) and not (is_weak and (has_rival or column.name == "T")):
            yield _completed({"time": column}, free)


def _by_order(table: Table, free: list[Column], n_taken: int) -> Iterator[Parts]:
    """The columns that run in order, for a table in which nothing is named like a time."""
    unread = [x for x in free if x.kind == "text" and names.is_time_name(x.name) and x.varies]
    if unread and not table.sampling:
        cause = (
            f"the times in {unread[0].label}, such as {quoted(unread[0].known[0])}, are in no known spelling"
        )
        raise Unclear(cause, "time", "write them as 2024-01-31 13:45, or choose another column with --time")
    numbers = [column for column in free if column.kind == "number"]
    ordered = list(filter(is_like_time, numbers)) if len(numeric(table)) > 1 else []
    if len(ordered) > 1 and is_row_number(ordered[0]) and len(numeric(table)) > 2:
        ordered = ordered[1:]
    ordered = ordered if n_taken or len(numbers) > 2 else ordered[:1]
    if ordered:
        yield _completed({"time": next((x for x in ordered if not _goes_round(x.cells)), ordered[0])}, free)
    elif table.sampling:
        return
    elif len(numeric(table)) == 1 or not numbers:
        raise Unclear("the file has values but no times", "rate", "give the samples per second with --rate")
    else:
        cause = f"none of the columns {listed(numbers)} is named or ordered like a time"
        raise Unclear(cause, "time", "choose one with --time, or give the samples per second with --rate")


def _steps_back(times: Array) -> tuple[Array, Array]:
    """The rows at which the times turn against their usual way, and by how much."""
    rows = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[rows])
    steps = steps if (steps > 0).sum() >= (steps < 0).sum() else -steps
    return rows[1:][steps < 0], -steps[steps < 0]


def _are_distinct(times: Array) -> bool:
    known = times[np.isfinite(times)]
    return bool((np.diff(known) > 0).all() or len(np.unique(known)) > _DISTINCT * len(known))


def _goes_round(times: Array) -> bool:
    """Whether the same times come again and again, as the months of successive years do."""
    rows, sizes = _steps_back(times)
    return bool(
        len(rows) and (sizes > (np.nanmax(times) - np.nanmin(times)) / 2).mean() > 0.9
    ) and not _are_distinct(times)


def _checked(axis: Axis, table: Table, *, is_guess: bool) -> Axis:
    """The axis with a note if its times turn back. A guess whose times go round is refused."""
    rows, _ = _steps_back(axis.times)
    if not len(rows) or any("summer time ends" in note for note in axis.notes):
        return axis
    is_part = axis.epoch is None and names.calendar_part(axis.columns[0].name) not in (None, "year", "second")
    for column in () if is_part else without(table.columns, list(axis.columns)):
        changes = column.cells[1:] != column.cells[:-1]
        if may_hold_labels(column) and changes[rows - 1].all() and changes.sum() <= 2 * len(rows) + 1:
            return axis.noting(
                f"The times start again with each label in {column.label}; all were read as one record."
            )
    if is_guess and axis.epoch is None and _goes_round(axis.times):
        cause = (
            f"the times in {axis.label} cycle: they run from {np.nanmin(axis.times):g} to "
            f"{np.nanmax(axis.times):g} and start again, {len(rows) + 1:,} times over"
        )
        remedy = (
            "give --rate if the rows follow one another evenly, or name with --time the column to be used"
        )
        raise Unclear(cause, "time", remedy)
    return axis.noting(
        f"The times in {axis.label} step back at {len(rows):,} of the rows, which were put in order."
    )


def _beside_stated(axis: Axis, sampling: Sampling, *, is_sure: bool) -> Axis:
    """The axis to use where a column and the header both speak. `is_sure` says that the column is a time."""
    column, known = axis.columns[0], axis.times[np.isfinite(axis.times)]
    rows = np.arange(len(axis.times))
    if len(known) < 3:
        return axis
    steps = np.diff(known)
    step = np.median(steps)
    if axis.unit == UNKNOWN_UNIT and step == 1 and not (known % 1).any():  # it counts the samples
        counts = axis.times - (known[0] == 1) if (steps > 0).all() else rows
        return replace(stated_axis(counts, sampling), columns=(column,))
    mean_step = np.ptp(known) / (len(known) - 1)
    for unit in ("s", "ms", "µs", "ns") if axis.unit == UNKNOWN_UNIT else (axis.unit,):
        interval = sampling.interval / names.SECONDS[unit]
        is_coarse = (steps >= 0).all() and (steps == 0).any()
        if is_coarse and np.nanmax(np.abs(axis.times - known[0] - interval * rows)) <= 1.01 * steps.max():
            note = f"The times in {axis.label} are rounded, so the header's {sampling.words} spaces the rows."
            return replace(axis, times=known[0] + interval * rows, unit=unit).noting(note)
        if min(abs(abs(x) / interval - 1) for x in (step, mean_step)) < _AGREEMENT:
            return replace(axis, unit=unit)
    if not is_sure and not np.allclose(steps, step, rtol=_AGREEMENT, atol=0):
        return stated_axis(rows, sampling)
    return axis.noting(
        f"The header says {sampling.words}, but the times in {axis.label} do not; they were used."
    )


def choose_axis(
    table: Table, choice: Choice, taken: list[Column], day_first: bool | None, unit: str | None
) -> Axis:
    """The times of the rows: from one column or several, or from the interval that the header states."""
    free = [column for column in without(table.columns, taken) if not np.iscomplexobj(column.cells)]
    is_sure = True
    if choice is not None:
        column = find(table, "time", choice)
        if column.kind == "text" or np.iscomplexobj(column.cells):
            example = quoted(next(iter(column.known), ""))
            raise Unclear(f"{column.label} holds neither real numbers nor dates, but {example}", "time")
        is_plain = unit and column.kind == "number"
        axis = time_axis(
            {"time": column} if is_plain else _completed({"time": column}, free), day_first, unit
        )
    else:
        axes = (time_axis(parts, day_first, unit) for parts in _guesses(free))
        first = next(axes, None)
        if first is None:
            is_sure, parts = False, next(_by_order(table, free, len(taken)), None)
            if parts is None:
                assert table.sampling is not None
                return stated_axis(np.arange(len(table)), table.sampling).converted(unit)
            first = time_axis(parts, day_first, unit)
        # Where the likeliest column cannot tell the rows apart, a finer one may.
        finer = (x for x in axes if _are_distinct(x.times) and not len(_steps_back(x.times)[0]))
        axis = first if _are_distinct(first.times) else next(finer, first)
    if table.sampling:
        axis = _beside_stated(axis, table.sampling, is_sure=is_sure)
        axis = axis.converted(unit)
    if (
        choice is None
        and not is_sure
        and axis.columns
        and axis.unit == UNKNOWN_UNIT
        and is_row_number(axis.columns[0])
    ):
        axis = axis.noting(
            f"The times in {axis.label} only count the rows; --rate gives frequencies in hertz."
        )
    return _checked(axis, table, is_guess=choice is None) if axis.columns else axis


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
