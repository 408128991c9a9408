"""`read`: from a file to times and values, with an account of what was done."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fsqlab.io.axis import UNKNOWN_UNIT, Axis, time_axis
from fsqlab.io.cells import sentinels
from fsqlab.io.choosing import Choice, choose_errors, choose_time, choose_values, find, find_numbers
from fsqlab.io.formats import Source, load
from fsqlab.io.groups import choose_groups, labels_of
from fsqlab.io.names import TIME_UNITS
from fsqlab.io.table import Column, Table, Unclear, quoted
from fsqlab.support import checks
from fsqlab.support.results import Result, frame
from fsqlab.support.types import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Record(Result):
    """The usable rows of a file, in order of time.

    Attributes
    ----------
    times, values : ndarray
    errors : ndarray or None
    time_unit : str
        ``"day"`` for dates and ``"s"`` for audio. A column of numbers keeps its own unit, which is named if
        its header or its size (Unix times) shows it, and is ``"unit"`` otherwise.
    epoch : numpy.datetime64 or None
        For dates, the midnight from which `times` count days.
    columns : dict of str to str
        Which column gave the ``"time"``, the ``"value"``, and any ``"imag"``, ``"error"`` and ``"group"``.
    n_left_out : int
        Rows that lacked a time, a value or a positive error. Rows outside `start` and `stop` are not counted.
    notes : tuple of str
        What else was assumed or passed over.
    groups : ndarray of str or None
        Each row's instrument, filter or the like, for the `groups` of `find_tones`.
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
        date = self.epoch + np.timedelta64(round(time * 86400e3), "ms")
        return str(date).removesuffix(".000").removesuffix("T00:00:00")

    def describe(self) -> str:
        """Which columns and unit were used, and how many rows were left out."""
        used = ", ".join(f"{role} = {label}" for role, label in self.columns.items())
        unit = "the file's own" if self.time_unit == UNKNOWN_UNIT else self.time_unit
        return f"Read {len(self):,} rows and left out {self.n_left_out:,}: {used}. Unit of time: {unit}."

    def to_frame(self) -> "pd.DataFrame":
        """One row for each sample."""
        errors = {} if self.errors is None else {"error": self.errors}
        groups = {} if self.groups is None else {"group": self.groups}
        return frame({"time": self.times, "value": self.values} | errors | groups)

    def _summary(self) -> dict[str, object]:
        return {"rows": len(self), "left_out": self.n_left_out, **self.columns, "time_unit": self.time_unit}


def _roles(table: Table, choices: dict[str, Choice], *, has_rate: bool) -> dict[str, list[Column]]:
    """The columns for each of time, value, imag and error that the record has."""
    time, group, no_errors = choices.pop("time"), choices.pop("group"), choices["error"] == "none"
    roles = {
        role: [find_numbers(table, role, choice)]
        for role, choice in choices.items()
        if choice is not None and not (role == "error" and no_errors)
    }
    if group is not None and group != "none":
        roles["group"] = [find(table, "group", group)]

    def taken() -> list[Column]:
        return [column for columns in roles.values() for column in columns]

    if not has_rate:
        roles["time"] = choose_time(table, time, taken())
    if "value" not in roles:
        roles["value"], imaginary = (found := choose_values(table, taken()))[:1], found[1:]
        roles |= {"imag": imaginary} if imaginary else {}
    if (
        "error" not in roles
        and not no_errors
        and (errors := choose_errors(table, roles["value"][0], taken()))
    ):
        roles["error"] = [errors]
    if len(set(taken())) < len(taken()):
        raise ValueError(
            "time, value, imag, error and group must be different columns; got one of them twice"
        )
    for column in taken():
        if column.doubtful:
            cause = (
                f"the mark in {quoted(column.doubtful)}, in {column.label}, may set off decimals or thousands"
            )
            raise Unclear(cause, "decimal", "give the decimal mark with --decimal")
    return {role: roles[role] for role in ("time", "value", "imag", "error", "group") if role in roles}


def _numbers(column: Column, rows: Array | slice, codes: list[float] | None, notes: list[str]) -> Array:
    """The chosen rows of a column, with NaN for the missing-value `codes`, or for those that it shows."""
    cells = column.cells[rows].astype(complex if np.iscomplexobj(column.cells) else float)
    for code in sentinels(cells) if codes is None else codes:
        if count := int((cells == code).sum()):
            cells[cells == code] = np.nan
            notes.append(f"Took {code:g} in {column.label} to mean missing ({count:,} rows).")
    if column.unreadable[0]:
        count, example = column.unreadable
        notes.append(f"Cells of {column.label} that are not numbers: {count:,}, such as {quoted(example)}.")
    return cells


def select(
    table: Table,
    *,
    time: Choice = None,
    value: Choice = None,
    imag: Choice = None,
    error: Choice = None,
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
    checks.choice("time_unit", time_unit, (None, *TIME_UNITS))
    checks.choice("day_first", day_first, (None, True, False))
    rate = (
        checks.number("rate", rate, above=1e-200)
        if rate is not None
        else table.rate
        if time is None
        else None
    )
    codes = [checks.number("missing", missing)] if missing is not None else [] if table.rate else None
    choices = {"time": time, "value": value, "imag": imag, "error": error, "group": group}
    roles = _roles(table, choices, has_rate=bool(rate))
    notes = list(table.notes)
    if table.rate and value is None and len(table.columns) > 1:
        notes.append(f"The audio has {len(table.columns)} channels; --value chooses another.")

    axis = Axis(np.arange(len(table)) / rate, "s") if rate else time_axis(roles["time"], day_first, time_unit)
    low = -np.inf if start is None else axis.place("start", start)
    high = np.inf if stop is None else axis.place("stop", stop)
    if low >= high:
        raise ValueError(f"start must be before stop; got start={start!r} and stop={stop!r}")
    rows = slice(None) if start is None and stop is None else ~((axis.times < low) | (axis.times > high))
    times = axis.times[rows]
    cells = {
        role: _numbers(roles[role][0], rows, codes, notes) for role in roles if role not in ("time", "group")
    }
    if any(np.iscomplexobj(cells[role]) for role in cells if role != "value"):
        raise ValueError("the columns for imag and error must hold real numbers; got complex ones")
    good = np.logical_and.reduce([np.isfinite(x) for x in (times, *cells.values())]) & (
        cells.get("error", 1) > 0
    )
    order = _in_order(times, good)
    values = cells["value"][order] + 1j * cells["imag"][order] if "imag" in cells else cells["value"][order]
    record = times[order], values, cells["error"][order] if "error" in cells else None
    kept = order if isinstance(rows, slice) else np.flatnonzero(rows)[order]
    if group is None and not table.rate:
        free = [x for x in table.columns if not any(x in columns for columns in roles.values())]
        column, remarks = choose_groups(free, kept, *record[:2])
        roles |= {"group": [column]} if column else {}
        notes += remarks
    groups = labels_of(roles["group"][0], kept) if "group" in roles else None
    labels = {"time": f"{rate:g} samples a second"} if rate else {}
    labels |= {role: " + ".join(column.label for column in columns) for role, columns in roles.items()}
    found = Record(
        *record, axis.unit, axis.epoch, labels, int((~good).sum()) + table.skipped, tuple(notes), groups
    )
    if not len(found):
        known = axis.times[np.isfinite(axis.times)]
        if len(known) and not np.isfinite(times).any():
            span = f"{found.when(known.min())} to {found.when(known.max())}"
            raise ValueError(f"no row lies between start and stop; the file's times run from {span}")
        raise ValueError(f"no row has a usable number in each of {', '.join(labels.values())}")
    return found


def _in_order(times: Array, good: Array) -> Array | slice:
    """The good rows, in order of time."""
    if good.all() and not (np.diff(times) < 0).any():
        return slice(None)
    return np.flatnonzero(good)[np.argsort(times[good], kind="stable")]


def read(
    source: Source,
    *,
    time: Choice = None,
    value: Choice = None,
    imag: Choice = None,
    error: Choice = None,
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
    """Read a record from a text table, an xlsx workbook, a WAV or FLAC file, or an NPY array.

    The format, encoding, delimiter, header and columns are worked out from the contents. Where a file can be
    read in two ways, the `ValueError` names the cause and the option that settles it.

    Parameters
    ----------
    source : path, open file or bytes
    time, value, imag, error : str or int, optional
        A column's name, or its number from 1. `value` is the channel of an audio file, `imag` the imaginary
        part of complex values, and ``error="none"`` ignores a column of errors.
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
        A workbook's sheet. By default, the first that holds a table.
    time_unit : {"ns", "µs", "ms", "s", "minute", "hour", "day", "year"}, optional
        The unit of a column of numbers. It names the unit, and stops 20240131 from being read as a date.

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
    return select(
        load(source, sheet=sheet, decimal=decimal),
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
