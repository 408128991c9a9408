"""`read`: from a file to times and values, with an account of what was done."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fsqlab.io.axis import UNKNOWN_UNIT, Axis, even_axis
from fsqlab.io.columns.calendar import unstack_months
from fsqlab.io.columns.channels import channel_cells, channel_names, channel_unit
from fsqlab.io.columns.groups import choose_groups, labels_of, may_hold_labels
from fsqlab.io.columns.lookup import Choice, Choices, as_list, without
from fsqlab.io.columns.roles import Roles, choose_roles
from fsqlab.io.columns.time_checks import rounded_step
from fsqlab.io.formats import Source, load
from fsqlab.io.names import TIME_UNITS
from fsqlab.io.table import Column, Table, Unclear, some
from fsqlab.support import checks
from fsqlab.support.results import Result, frame
from fsqlab.support.types import Array

if TYPE_CHECKING:
    import pandas as pd

#: If more rows than this share have the time of the row before, the times have probably been rounded.
_SHARED_TIMES = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Record(Result):
    """The usable rows of a file, in order of time.

    Attributes
    ----------
    times : ndarray, shape (n,)
    values : ndarray, shape (n,), or (n, c) for several channels
        A channel that lacks a value in a row has NaN there.
    errors : ndarray of the same shape, or None
    time_unit : str
        ``"day"`` for dates and ``"s"`` for audio. A column of numbers keeps its own unit, which is named if
        its header or its size (Unix times) shows it, and is ``"unit"`` otherwise.
    epoch : numpy.datetime64 or None
        For dates, the midnight from which `times` count days.
    columns : dict of str to str
        Which column gave the ``"time"``, the ``"value"``, and any ``"imag"``, ``"error"`` and ``"group"``.
    n_left_out : int
        Rows that lacked a time, or in every channel a value or a positive error. Rows outside `start` and
        `stop` are not counted.
    notes : tuple of str
        What else was assumed or passed over.
    groups : ndarray of str or None
        Each row's instrument, filter or the like, for the `groups` of `find_tones`.
    channels, units : tuple of str
        The name of each column of `values`, and its unit, which is empty where the file states none.
    """

    times: Array
    values: Array
    errors: Array | None
    time_unit: str
    epoch: np.datetime64 | None
    columns: dict[str, str]
    n_left_out: int
    notes: tuple[str, ...]
    groups: Array | None = None
    channels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.times)

    @property
    def frequency_unit(self) -> str:
        """The unit of frequencies found on `times`."""
        if self.time_unit == UNKNOWN_UNIT:
            return "cycles per unit of time"
        return "Hz" if self.time_unit == "s" else f"cycles per {self.time_unit}"

    def when(self, time: float) -> str:
        """A time on this record's axis, as a date if the file had dates."""
        if self.epoch is None:
            return f"{time:.15g}"
        # Milliseconds are shown unless the rows are closer than that.
        step = np.ptp(self.times) * 86400 / (len(self) - 1) if len(self) > 1 else 0
        digits = 9 if 0 < step < 1e-5 else 6 if 0 < step < 1e-3 else 3
        seconds, fraction = divmod(round(time * 86400 * 10**digits), 10**digits)
        date = str(self.epoch + np.timedelta64(seconds, "s"))
        return f"{date}.{fraction:0{digits}}" if fraction else date.removesuffix("T00:00:00")

    def describe(self) -> str:
        """Which columns and unit were used, and how many rows were left out."""
        used = ", ".join(f"{role} = {label}" for role, label in self.columns.items())
        unit = "the file's own" if self.time_unit == UNKNOWN_UNIT else self.time_unit
        return f"Read {len(self):,} rows and left out {self.n_left_out:,}: {used}. Unit of time: {unit}."

    def to_frame(self) -> "pd.DataFrame":
        """One row for each sample."""
        columns = {"time": self.times}
        for role, cells in {"value": self.values, "error": self.errors, "group": self.groups}.items():
            if cells is not None and cells.ndim > 1:
                columns |= {f"{role} {name}": x for name, x in zip(self.channels, cells.T, strict=True)}
            elif cells is not None:
                columns[role] = cells
        return frame(columns)

    def _summary(self) -> dict[str, object]:
        return {"rows": len(self), "left_out": self.n_left_out, **self.columns, "time_unit": self.time_unit}


def _between(axis: Axis, start: object, stop: object) -> Array | slice:
    """The rows from `start` to `stop`, and those that have no time."""
    low = -np.inf if start is None else axis.place("start", start)
    high = np.inf if stop is None else axis.place("stop", stop)
    if low >= high:
        raise ValueError(f"start must be before stop; got start={start!r} and stop={stop!r}")
    return slice(None) if start is None and stop is None else ~((axis.times < low) | (axis.times > high))


def _side_by_side(channels: list[Array], order: Array | slice) -> Array:
    return np.column_stack([x[order] for x in channels]) if channels[1:] else channels[0][order]


def _groups(
    table: Table, axis: Axis, roles: Roles, rows: Array | slice, times: Array, values: Array
) -> tuple[Column | None, list[str]]:
    """The column of labels that explains offsets in any channel, and the notes on that."""
    free = without(table.columns, [*axis.columns, *(x for each in roles.values() for x in each)])
    free, notes = list(filter(may_hold_labels, free)), list[str]()
    for channel in np.atleast_2d(values.T) if free else ():
        known = np.isfinite(channel)
        column, remarks = choose_groups(
            free, np.arange(len(table))[rows][known], times[known], channel[known]
        )
        if column:
            return column, remarks
        notes = notes or remarks
    return None, notes


def _in_order(times: Array, good: Array) -> Array | slice:
    """The good rows, in order of time."""
    if good.all() and not (np.diff(times) < 0).any():
        return slice(None)
    return np.flatnonzero(good)[np.argsort(times[good], kind="stable")]


def _spacing_notes(table: Table, axis: Axis, times: Array, groups: Array | None) -> list[str]:
    """Notes on times that may not be those at which the samples were taken."""
    if not axis.columns:
        lost = table.n_blank + table.skipped
        note = f"Empty or broken lines between the rows: {lost:,}. They were not counted as samples"
        return [f"{note}; write NaN for a sample that is missing."] if lost else []
    is_shared = np.diff(times) == 0
    if groups is not None:
        is_shared &= groups[1:] == groups[:-1]
    if is_shared.sum() <= _SHARED_TIMES * len(times):
        if (axis.unit != "s" and axis.unit != UNKNOWN_UNIT) or (step := rounded_step(times)) is None:
            return []
        return [
            f"The times in {axis.label} look like even steps of {step:.6g} that were rounded, which can add "
            f"false tones. If so, give --rate {1 / step:.6g}."
        ]
    return [
        f"{is_shared.sum():,} rows have the same time as the row before. If the times in {axis.label} are "
        "rounded, choose a finer column with --time, or give --rate."
    ]


def select(
    table: Table,
    *,
    time: Choice = None,
    value: Choices = None,
    imag: Choices = None,
    error: Choices = None,
    group: Choice = None,
    rate: float | None = None,
    start: object = None,
    stop: object = None,
    day_first: bool | None = None,
    missing: float | None = None,
    time_unit: str | None = None,
) -> Record:
    """A record from a loaded table, with the options of `read`."""
    if rate is not None and time is not None:
        raise ValueError(f"give time or rate, not both; got time={time!r} and rate={rate!r}")
    time_unit = "µs" if time_unit in ("us", "μs") else time_unit  # as it is typed, or with a Greek mu
    checks.choice("time_unit", time_unit, (None, *TIME_UNITS))
    checks.choice("day_first", day_first, (None, True, False))
    codes = [checks.number("missing", missing)] if missing is not None else [] if table.rate else None
    choices = {
        "value": as_list(value),
        "imag": as_list(imag),
        "error": as_list(error),
        "group": [] if group is None else [group],
    }
    if time is None and all(each in ([], ["none"]) for each in choices.values()):
        table = unstack_months(table)
    grid = None
    if rate is not None:
        grid = even_axis(len(table), checks.number("rate", rate, above=1e-200), time_unit or "s")
    elif table.rate and time is None:
        grid = even_axis(len(table), table.rate).converted(time_unit)
    notes = [*table.notes, *([f"{table.caveat[0].upper()}{table.caveat[1:]}."] if table.caveat else [])]
    try:
        axis, roles = choose_roles(table, time, choices, grid, day_first, time_unit, notes)
    except Unclear as unclear:
        if not table.caveat or unclear.option in ("day_first", "decimal"):
            raise
        raise Unclear(f"{table.caveat}; {unclear.cause}", unclear.option, unclear.remedy) from None
    notes += axis.notes

    rows = _between(axis, start, stop)
    times = axis.times[rows]
    channels = [
        channel_cells({role: each[j] for role, each in roles.items() if role != "group"}, rows, codes, notes)
        for j in range(len(roles["value"]))
    ]
    good = np.isfinite(times) & np.logical_or.reduce([np.isfinite(values) for values, _ in channels])
    order = _in_order(times, good)
    values, errors = _side_by_side([x for x, _ in channels], order), [x for _, x in channels if x is not None]
    if values.ndim > 1 and len(values) and (is_empty := np.isnan(values).all(axis=0)).any():
        raise ValueError(
            f"no row has a usable number in {roles['value'][is_empty.argmax()].label}; leave it out"
        )

    kept = order if isinstance(rows, slice) else np.flatnonzero(rows)[order]
    if group is None and not table.rate:
        column, remarks = _groups(table, axis, roles, kept, times[order], values)
        roles |= {"group": [column]} if column else {}
        notes += remarks
    groups = labels_of(roles["group"][0], kept) if "group" in roles else None
    labels = {"time": axis.label} | {
        role: some(x.label for x in dict.fromkeys(each)) for role, each in roles.items()
    }
    record = Record(
        times=times[order],
        values=values,
        errors=_side_by_side(errors, order) if errors else None,
        time_unit=axis.unit,
        epoch=axis.epoch if axis.unit == "day" else None,
        columns=labels,
        n_left_out=int((~good).sum()) + table.skipped,
        notes=(*dict.fromkeys(notes), *_spacing_notes(table, axis, times[order], groups)),
        groups=groups,
        channels=channel_names(roles["value"]),
        units=tuple(map(channel_unit, roles["value"])),
    )
    if not len(record):
        known = axis.times[np.isfinite(axis.times)]
        if len(known) and not np.isfinite(times).any():
            span = f"{record.when(known.min())} to {record.when(known.max())}"
            raise ValueError(f"no row lies between start and stop; the file's times run from {span}")
        raise ValueError(f"no row has a usable number in each of {', '.join(labels.values())}")
    return record


def read(
    source: Source,
    *,
    time: Choice = None,
    value: Choices = None,
    imag: Choices = None,
    error: Choices = None,
    group: Choice = None,
    rate: float | None = None,
    start: object = None,
    stop: object = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    missing: float | None = None,
    sheet: str | int | None = None,
    time_unit: str | None = None,
) -> Record:
    """Read a record from a table, a workbook, an instrument's or a program's file, audio, or a DataFrame.

    The format, encoding, delimiter, header and columns are worked out from the contents. Where a file can be
    read in two ways, the `ValueError` names the cause and the option that settles it.

    Parameters
    ----------
    source : path, open file, bytes, DataFrame, Series, xarray DataArray or Dataset, or array
        Text, xlsx, LVM, MATLAB, HDF5, netCDF, Parquet, EDF, TDMS, FITS, NPY, NPZ or audio. A file may be
        packed with gzip, bzip2, xz, zip or tar.
    time, value, imag, error : str or int, optional
        A column's name, or its number from 1. `value` is the channel of an audio file, `imag` the imaginary
        part of complex values, and ``error="none"`` ignores a column of errors. For several channels,
        `value` is a list or ``"all"``, `imag` a list, and `error` a list or one column for all.
    group : str or int, optional
        The column that names each row's instrument, filter or the like. By default, a column of a few labels
        that explains offsets between the values, with a note. ``group="none"`` uses none.
    rate : float, optional
        Samples per second, in place of a column of times.
    start, stop : float or date, optional
        Keep only the rows between these, on the file's own time axis, both included.
    day_first : bool, optional
        Whether 01/02/2024 is in February.
    decimal : {".", ","}, optional
        The decimal mark.
    missing : float, optional
        The number that stands for a missing value. By default, codes such as -999 that lie far outside the
        other values.
    sheet : str or int, optional
        A workbook's sheet, an archive's file, a FITS table, or a variable, struct or group, by name or by
        number from 1.
    time_unit : {"ps", "ns", "µs", "ms", "s", "minute", "hour", "day", "year"}, optional
        It names the unit of `rate` or of a column of bare numbers, and stops 20240131 from being read as a
        date. Dates, times of day, stated intervals and a column that states its unit are converted to it.

    Returns
    -------
    Record

    Examples
    --------
    >>> record = read(b"Gauge 7\\ndate;level\\n31.01.2024;1,5\\n01.02.2024;n/a\\n02.02.2024;1,25\\n")
    >>> record.times.tolist(), record.values.tolist()
    ([0.0, 2.0], [1.5, 1.25])
    >>> print(record.describe())
    Read 2 rows and left out 1: time = 'date', value = 'level'. Unit of time: day.
    """
    others = [choice for each in (time, imag, error, group) for choice in as_list(each)]
    return select(
        load(source, sheet=sheet, decimal=decimal, values=as_list(value), others=others),
        time=time,
        value=value,
        imag=imag,
        error=error,
        group=group,
        rate=rate,
        start=start,
        stop=stop,
        day_first=day_first,
        missing=missing,
        time_unit=time_unit,
    )
