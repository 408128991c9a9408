"""What a model hands to a view: tidy tables, each with a sentence that says what it shows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.support.types import Array

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


#: The columns of one series, before they join a table.
Marks = dict[str, Array]


def marks(name: str | Array, /, **columns: Any) -> Marks:
    """One curve or set of marks, or several if each row has a `name`. Single values are repeated."""
    arrays = [np.array(name, dtype=object, ndmin=1), *(np.array(each, ndmin=1) for each in columns.values())]
    length = np.broadcast(*arrays).shape[0]
    arrays = [array if len(array) == length else array.repeat(length) for array in arrays]
    return dict(zip(("series", *columns), arrays, strict=True))


def series(name: str, /, **columns: Any) -> pd.DataFrame:
    """The `marks` of one series, as a table.

    Examples
    --------
    >>> series("truth", time=[0, 1], value=2.0).to_dict("list")
    {'series': ['truth', 'truth'], 'time': [0, 1], 'value': [2.0, 2.0]}
    """
    return pd.DataFrame(marks(name, **columns), copy=False)


def tidy(*parts: Marks | pd.DataFrame) -> pd.DataFrame:
    """Several series as one table, with gaps where one lacks a column.

    `marks` are far quicker than tables here, and every frame of a drag joins dozens.
    """
    filled = [part for part in parts if len(part.get("series", part))] or parts[:1]
    plain = [part for part in filled if isinstance(part, dict)]
    if len(plain) < len(filled):
        return pd.concat(map(pd.DataFrame, filled), ignore_index=True)
    columns = {name: _joined(plain, name) for name in dict.fromkeys(chain(*plain))}
    return pd.DataFrame(columns, copy=False)


def _joined(parts: list[Marks], name: str) -> Array:
    pieces = [part[name] if name in part else np.full(len(part["series"]), np.nan) for part in parts]
    return np.concatenate([each if each.dtype.kind in "iufc" else each.astype(object) for each in pieces])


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
    whole : callable, optional
        Gives the table to download, if `table` was thinned or clipped to be drawn. It has the same columns.
    """

    table: pd.DataFrame
    caption: str
    x_label: str | None = None
    y_label: str | None = None
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    x_ticks: Mapping[float, str] = field(default_factory=dict)
    y_ticks: Mapping[float, str] = field(default_factory=dict)
    whole: Callable[[], pd.DataFrame] | None = None

    @classmethod
    def absent(cls, reason: str) -> "Figure":
        """A figure that these settings do not allow, while the rest of the page stands."""
        return cls(pd.DataFrame(), reason)

    def rows(self, name: str) -> pd.DataFrame:
        """The rows of one series."""
        return self.table[self.table["series"] == name] if len(self.table) else self.table

    def by_series(self) -> dict[str, Marks]:
        """The columns of each series."""
        columns = {str(name): np.asarray(column.array) for name, column in self.table.items()}
        codes, names = pd.factorize(columns["series"])
        rows = {name: np.flatnonzero(codes == code) for code, name in enumerate(names)}
        return {name: {key: column[own] for key, column in columns.items()} for name, own in rows.items()}

    def to_csv(self) -> str:
        """The table, safe to open in a spreadsheet."""
        text = self.table.select_dtypes(exclude="number").columns
        table = self.table.assign(**{name: self.table[name].map(_inert) for name in text})
        return table.rename(columns=_inert).to_csv(index=False, lineterminator="\n")

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.caption)}</p>{self.table.to_html(max_rows=12)}"
