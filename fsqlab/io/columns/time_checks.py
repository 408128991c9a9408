"""Checks of a time axis against its own steps, and against the interval that the header states."""

from dataclasses import replace

import numpy as np

from fsqlab.io import names
from fsqlab.io.axis import UNKNOWN_UNIT, Axis, stated_axis
from fsqlab.io.columns.groups import may_hold_labels
from fsqlab.io.columns.lookup import without
from fsqlab.io.table import Sampling, Table, Unclear
from fsqlab.support.types import Array

#: Times are too coarse, or go round, if they number under this share of the rows.
DISTINCT = 0.75
#: A column's step and the header's agree if they differ by less than this, which allows for rounding.
_AGREEMENT = 0.02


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


def checked(axis: Axis, table: Table, *, is_guess: bool) -> Axis:
    """The axis with a note if its times turn back. A guess whose times go round is refused."""
    rows, _ = steps_back(axis.times)
    if not len(rows) or any("summer time ends" in note for note in axis.notes):
        return axis
    is_part = axis.epoch is None and names.calendar_part(axis.columns[0].name) not in (None, "year", "second")
    for column in () if is_part else without(table.columns, list(axis.columns)):
        changes = column.cells[1:] != column.cells[:-1]
        if may_hold_labels(column) and changes[rows - 1].all() and changes.sum() <= 2 * len(rows) + 1:
            return axis.noting(
                f"The times start again with each label in {column.label}; all were read as one record."
            )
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
    """The axis to use where a column and the header both speak.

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
    mean_step = np.ptp(known) / (len(known) - 1)
    for unit in ("s", "ms", "µs", "ns") if axis.unit == UNKNOWN_UNIT else (axis.unit,):
        interval = sampling.interval / names.SECONDS[unit]
        is_coarse = (steps >= 0).all() and (steps == 0).any()
        if is_coarse and np.nanmax(np.abs(axis.times - known[0] - interval * rows)) <= 1.01 * steps.max():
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
