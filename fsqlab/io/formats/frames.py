"""A pandas DataFrame or Series, with its index as one more column."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fsqlab.io.columns.lookup import is_like_time
from fsqlab.io.formats.arrays import typed_column
from fsqlab.io.names import calendar_part, is_time_name
from fsqlab.io.table import Column, NoTable, Table, check_size, check_width


def _column(number: int, name: str, cells: pd.Series, decimal: str | None) -> Column:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(object)
    cells = cells.infer_objects()
    if isinstance(cells.dtype, pd.PeriodDtype):
        try:
            cells = cells.dt.to_timestamp()
        except pd.errors.OutOfBoundsDatetime:  # pandas 2 counts nanoseconds, which reach back only to 1678
            cells = pd.Series(cells.dt.asfreq("s", how="start").array.asi8.view("datetime64[s]"))
    if cells.dtype.kind == "M" and cells.dt.tz is not None:
        utc = cells.dt.tz_convert("UTC").dt.tz_localize(None)
        return replace(typed_column(number, name, utc.to_numpy()), unit="UTC")
    if cells.dtype.kind in "biuf" and cells.hasnans:
        return typed_column(number, name, cells.to_numpy(float, na_value=np.nan))
    return typed_column(number, name, cells.to_numpy(), decimal)


def _title(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(" ".join(str(part) for part in parts if part is not None).split())


def load(source: pd.DataFrame | pd.Series, decimal: str | None) -> Table:
    """The columns, numbered from 1, and after them the index unless it only numbers the rows."""
    frame = source.to_frame(source.name or "value") if isinstance(source, pd.Series) else source
    if frame.empty:
        raise NoTable
    check_width(frame.shape[1])
    check_size(frame.size)
    is_unnamed = list(frame.columns) == list(range(frame.shape[1]))
    columns = [
        _column(j + 1, "" if is_unnamed else _title(label), frame.iloc[:, j], decimal)
        for j, label in enumerate(frame.columns)
    ]
    has_times = any(
        x.kind in ("date", "clock") or is_time_name(x.name) or calendar_part(x.name) == "month"
        for x in columns
    )
    for level in range(frame.index.nlevels):
        index = frame.index.get_level_values(level)
        if index.name is None and index.dtype.kind in "iu":
            is_default = isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1)
            # Whole numbers under no name may be what is left of the row numbers after some were dropped.
            if is_default or has_times or any(map(is_like_time, columns[:-1])):
                continue
        column = _column(len(columns) + 1, _title(index.name), index.to_series(), decimal)
        is_time = column.kind in ("date", "clock") or (column.kind == "number" and not has_times)
        columns.append(replace(column, name=column.name or ("time index" if is_time else "index")))
    return Table(columns)
