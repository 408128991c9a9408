"""Checks of a time axis against its own steps, and against the interval that the header states."""

from dataclasses import replace

import numpy as np

from fsqlab.io import names
from fsqlab.io.axis import UNKNOWN_UNIT, Axis, stated_axis
from fsqlab.io.columns.groups import may_hold_labels
from fsqlab.io.columns.lookup import without
from fsqlab.io.table import Sampling, Table, Unclear
from fsqlab.io.text.dates import is_ordered
from fsqlab.support.types import Array

#: Times are too coarse, or go round, if they number under this share of the rows.
DISTINCT = 0.75
#: A column's step and the header's agree if they differ by less than this, which allows for rounding.
_AGREEMENT = 0.02
#: Fewer steps than this show no pattern.
_FEWEST_STEPS = 20
#: Times out of place are a fault of the clock only in under this share of the rows.
_MOST_STRAYS = 0.05


def steps_back(times: Array) -> tuple[Array, Array]:
    """The rows at which the times turn against their usual way, and by how much."""
    rows = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[rows])
    steps = steps if (steps > 0).sum() >= (steps < 0).sum() else -steps
    return rows[1:][steps < 0], -steps[steps < 0]


def are_distinct(times: Array) -> bool:
    known = times[np.isfinite(times)]
    return bool((np.diff(known) > 0).all() or len(np.unique(known)) > DISTINCT * len(known))


def goes_round(times: Array) -> bool:
    """Whether the same times come again and again, as the months of successive years do."""
    rows, sizes = steps_back(times)
    if not len(rows) or are_distinct(times):
        return False
    return bool((sizes > (np.nanmax(times) - np.nanmin(times)) / 2).mean() > 0.9)


def _lies_between(step: float, steps: Array) -> bool:
    """Whether a step is clear of the shortest and the longest. If it is not, the longer ones are gaps."""
    return bool(abs(step - (steps.min() + steps.max()) / 2) < 0.45 * np.ptp(steps))


def rounded_step(times: Array) -> float | None:
    """The step of an even grid that rounding to a few decimals turns into these uneven times, if one does."""
    steps = np.diff(times)
    if len(steps) < _FEWEST_STEPS or not 0 < steps.min() < (1 - _AGREEMENT) * steps.max():
        return None
    quantum = np.ptp(steps)
    digits = np.log10(quantum)
    if digits > -0.5 or abs(digits - round(digits)) > 0.01 or not _lies_between(steps.mean(), steps):
        return None
    rows = np.arange(len(times)) - (len(times) - 1) / 2
    step = rows @ (times - times[0]) / (rows @ rows)
    return float(step) if np.ptp(times - step * rows) < 1.5 * quantum else None


def _without_strays(axis: Axis) -> Axis:
    """The axis without lone times far outside an orderly record, such as -9999 or a clock's 1970."""
    rows = np.flatnonzero(np.isfinite(axis.times))
    known = axis.times[rows]
    if len(known) < _FEWEST_STEPS:
        return axis
    before, own, after = known[:-2], known[1:-1], known[2:]
    excess = np.maximum(np.minimum(before, after) - own, own - np.maximum(before, after))
    usual_span = len(known) * abs(np.median(np.diff(known)))
    is_stray = np.pad(excess > usual_span, 1)
    rest = known[~is_stray]
    if not is_stray.any() or is_stray.mean() > _MOST_STRAYS or not is_ordered(rest):
        return axis
    is_stray &= (known < rest.min() - np.ptp(rest)) | (known > rest.max() + np.ptp(rest))
    if not is_stray.any():
        return axis
    times = axis.times.copy()
    times[rows[is_stray]] = np.nan
    if axis.epoch is not None and axis.unit == "day":
        midnight = np.floor(np.nanmin(times))
        times, axis = times - midnight, replace(axis, epoch=axis.epoch + np.timedelta64(int(midnight), "D"))
    return replace(axis, times=times).noting(
        f"Rows whose time in {axis.label} is far outside those around it were left out: {is_stray.sum():,}."
    )


def _lacks_am_and_pm(axis: Axis) -> bool:
    """Whether times of day lie between 1:00 and 12:59, and only ever step back from 12 to 1."""
    if all(column.kind == "number" for column in axis.columns):
        return False
    hours = axis.times * (names.SECONDS[axis.unit] / 3600)
    sizes, of_day = steps_back(hours)[1], hours[np.isfinite(hours)] % 24
    return bool(of_day.min() > 0.999 and of_day.max() < 13 and (np.abs(sizes - 11.5) < 0.501).all())


def checked(axis: Axis, table: Table, *, is_guess: bool) -> Axis:
    """The axis with a note if its times turn back. A guess whose times go round is refused."""
    rows, _ = steps_back(axis.times)
    if len(rows):
        rows, _ = steps_back((axis := _without_strays(axis)).times)
    if not len(rows) or any("summer time ends" in note for note in axis.notes):
        return axis
    is_part = axis.epoch is None and names.calendar_part(axis.columns[0].name) not in (None, "year", "second")
    for column in () if is_part else without(table.columns, list(axis.columns)):
        changes = column.cells[1:] != column.cells[:-1]
        if may_hold_labels(column) and changes[rows - 1].all() and changes.sum() <= 2 * len(rows) + 1:
            return axis.noting(
                f"The times start again with each label in {column.label}; all were read as one record."
            )
    if is_guess and _lacks_am_and_pm(axis):
        cause = f"the times in {axis.label} step back from 12 o'clock to 1, and have no AM or PM"
        raise Unclear(cause, "time", "add those, or give --rate if the rows follow one another evenly")
    if is_guess and axis.epoch is None and goes_round(axis.times):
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


def beside_stated(axis: Axis, sampling: Sampling, *, is_sure: bool, is_guess: bool) -> Axis:
    """The axis to use where the file has both a column of times and a stated interval.

    `is_sure` says that the column's name or type makes it a time, and `is_guess` that no user chose it.
    """
    column, known = axis.columns[0], axis.times[np.isfinite(axis.times)]
    rows = np.arange(len(axis.times))
    if len(known) < 3:
        return axis
    steps = np.diff(known)
    step = np.median(steps)
    is_counter = step == 1 and not (known % 1).any() and axis.unit == UNKNOWN_UNIT
    if is_counter and (not is_sure or "x" in names.words(column.name)):
        counts = axis.times - (known[0] == 1) if (steps > 0).all() else rows
        return replace(stated_axis(counts, sampling), columns=(column,))
    mean_step, is_rounded = np.ptp(known) / (len(known) - 1), rounded_step(known) is not None
    for unit in ("s", "ms", "µs", "ns") if axis.unit == UNKNOWN_UNIT else (axis.unit,):
        interval = sampling.interval / names.SECONDS[unit]
        is_coarse = (steps >= 0).all() and (
            (steps == 0).any() or (is_rounded and _lies_between(interval, steps))
        )
        if is_coarse and np.nanmax(np.abs(axis.times - known[0] - interval * rows)) <= 1.01 * np.ptp(steps):
            note = f"The times in {axis.label} are rounded, so the header's {sampling.words} spaces the rows."
            return replace(axis, times=known[0] + interval * rows, unit=unit).noting(note)
        if min(abs(abs(x) / interval - 1) for x in (step, mean_step)) < _AGREEMENT:
            return replace(axis, unit=unit)
    if is_guess and not is_sure and not np.allclose(steps, step, rtol=_AGREEMENT, atol=0):
        return stated_axis(rows, sampling)
    return axis.noting(
        f"The header says {sampling.words}, but the times in {axis.label} do not. They were used; "
        f"--rate {1 / sampling.interval:g} follows the header."
    )
