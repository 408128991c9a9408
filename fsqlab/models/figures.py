"""What a model hands to a view: tidy tables, each with a sentence that says what it shows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from html import escape
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def series(name: str, /, **columns: Any) -> pd.DataFrame:
    """The rows of one curve or set of marks. Single values are repeated down their column.

    Examples
    --------
    >>> series("truth", time=[0, 1], value=2.0).to_dict("list")
    {'series': ['truth', 'truth'], 'time': [0, 1], 'value': [2.0, 2.0]}
    """
    arrays = [np.array(column, ndmin=1) for column in columns.values()]
    length = np.broadcast(*arrays).shape[0]
    arrays = [array if len(array) == length else array.repeat(length) for array in arrays]
    named = dict(zip(columns, arrays, strict=True))
    return pd.DataFrame({"series": _as_column(name).repeat(length), **named}, copy=False)


@lru_cache(maxsize=1024)
def _as_column(name: str) -> Any:
    """One row of text, so that pandas need not look at every row of a series to find its type."""
    return pd.Series([name]).array


def tidy(*parts: pd.DataFrame) -> pd.DataFrame:
    """Several `series` as one table."""
    filled = [part for part in parts if len(part)] or parts[:1]
    layouts = [part.columns.tolist() for part in filled]
    if all(layout == layouts[0] for layout in layouts):
        return pd.concat(filled, ignore_index=True)
    # pandas takes a millisecond to align unlike columns, and every frame of a drag makes several tables.
    tables = [{name: column.values for name, column in part.items()} for part in filled]
    lengths = [len(part) for part in filled]
    columns = {}
    for name in dict.fromkeys(chain(*layouts)):
        columns[name] = _joined([table.get(name) for table in tables], lengths)
        if columns[name] is None:
            return pd.concat(filled, ignore_index=True)
    return pd.DataFrame(columns, copy=False)


def _joined(pieces: list[Any], lengths: list[int]) -> Any:
    """One column of numbers or of text, with gaps for the missing pieces. None for any other kind."""
    given = [piece for piece in pieces if piece is not None]
    first = given[0]
    if all(isinstance(piece, np.ndarray) and piece.dtype.char in "dlqO" for piece in given):
        gap, join = partial(np.full, fill_value=np.nan), np.concatenate
    elif isinstance(first.dtype, pd.StringDtype) and all(piece.dtype == first.dtype for piece in given):
        gap, join = first.take([-1], allow_fill=True).repeat, first._concat_same_type
    else:
        return None
    return join([gap(n) if piece is None else piece for piece, n in zip(pieces, lengths, strict=True)])


def decibels(amplitude: Any, floor: float = -200.0) -> Any:
    """20 log₁₀ of a magnitude, and no less than `floor`."""
    return 20 * np.log10(np.maximum(np.abs(amplitude), 10 ** (floor / 20)))


def plural(count: int, noun: str) -> str:
    """A count and its noun, for a caption."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def readable(number: float, digits: int = 3) -> str:
    """A number as a reader would write it, with at least `digits` significant digits.

    Examples
    --------
    >>> [readable(number) for number in (2560.4, -0.01234, 6.3e-5, 1e9)]
    ['2,560', '−0.0123', '6.3×10⁻⁵', '10⁹']
    """
    mantissa, _, power = f"{number:.{digits}g}".partition("e")
    if power and 0 < int(power) < 7:
        mantissa, power = f"{number:,.0f}", ""
    elif not power and math.isfinite(number):
        mantissa = f"{float(mantissa):,.15g}"
    text = f"{mantissa}×10{str(int(power)).translate(_RAISED)}".removeprefix("1×") if power else mantissa
    return text.replace("-", "−")


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading quote."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


@dataclass(frozen=True, eq=False)
class Figure:
    """The numbers of one plot or table.

    Attributes
    ----------
    table : DataFrame
        One row for each point. For a plot, the column ``series`` says which curve a row belongs to.
    caption : str
        A plain sentence on what these numbers show. With an empty table it says why there is nothing to draw.
    x_label, y_label : str, optional
        Replace the chart's own, when a unit depends on the data.
    x_range, y_range : (float, float), optional
        What to show; by default, everything.
    x_ticks, y_ticks : mapping of float to str, optional
        Names for places on an axis, such as one for each kind of noise.
    """

    table: pd.DataFrame
    caption: str
    x_label: str | None = None
    y_label: str | None = None
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    x_ticks: Mapping[float, str] = field(default_factory=dict)
    y_ticks: Mapping[float, str] = field(default_factory=dict)

    @classmethod
    def absent(cls, reason: str) -> "Figure":
        """A figure that these settings do not allow, while the rest of the page stands."""
        return cls(pd.DataFrame(), reason)

    def rows(self, name: str) -> pd.DataFrame:
        """The rows of one series."""
        return self.table[self.table["series"] == name] if len(self.table) else self.table

    def by_series(self) -> dict[str, pd.DataFrame]:
        """The rows of each series."""
        names = np.asarray(self.table["series"].array)
        starts = np.flatnonzero(np.r_[len(names) > 0, names[1:] != names[:-1]]).tolist()
        if len(starts) > len(set(names[starts])):
            return {str(name): rows for name, rows in self.table.groupby("series", sort=False)}
        # Each series is one run of rows, as `tidy` leaves it, and slicing is far quicker than grouping.
        return {names[start]: self.table.iloc[start:end] for start, end in pairwise([*starts, len(names)])}

    def to_csv(self) -> str:
        """The table, safe to open in a spreadsheet."""
        text = self.table.select_dtypes(exclude="number").columns
        table = self.table.assign(**{name: self.table[name].map(_inert) for name in text})
        return table.rename(columns=_inert).to_csv(index=False, lineterminator="\n")

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.caption)}</p>{self.table.to_html(max_rows=12)}"
