"""A file's columns, before any is chosen."""

import reprlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from fsqlab.support.types import Array

#: A clock is a time of day or an elapsed time.
Kind = Literal["number", "date", "clock", "text"]

#: Limits on a file as it is after unpacking, which bound the memory that a small archive can claim.
MAX_BYTES = 500_000_000
MAX_CELLS = 60_000_000
MAX_COLUMNS = 1000
#: A cover sheet or a list of settings can pass for a table, but has fewer rows than this.
FEW_ROWS = 8


class Unclear(ValueError):
    """A file that can be read in two ways. `option` names the argument of `read` that settles it."""

    def __init__(self, cause: str, option: str, remedy: str | None = None) -> None:
        flag = "--" + option.replace("_", "-")
        super().__init__(f"{cause}; {remedy or f'choose with {flag}'} ({option}= in Python)")
        self.cause, self.option, self.remedy = cause, option, remedy


class TooLarge(ValueError):
    """A file that is past one of the limits."""


class NoTable(ValueError):
    """A file or a sheet that holds no columns of numbers."""

    def __init__(self) -> None:
        super().__init__(
            "the file holds no table of numbers; it needs a row for each sample, such as 0.5,1.27"
        )


def as_text(cell: object) -> str:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def quoted(text: object) -> str:
    """A user's text for a message: on one line, of bounded length, and with no control characters."""
    short = reprlib.Repr()
    short.maxstring = 60
    return short.repr(as_text(text))


def some(labels: Iterable[str]) -> str:
    """The first few of a list, for a message."""
    labels = list(labels)
    return ", ".join(labels[:12]) + (", ..." if len(labels) > 12 else "")


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `number` counts from 1, and `name` is empty where the file has no header.

    `cells` holds numbers with NaN for what is missing, or the text as it was written, which for dates and
    clocks may be in UTF-8 bytes. A format whose cells have types gives datetime64 and timedelta64 for those.
    """

    number: int
    name: str
    kind: Kind
    cells: Array
    #: How many cells were neither numbers nor marked as missing, and the first of them.
    unreadable: tuple[int, str] = (0, "")
    #: A cell such as 1,234, if nothing shows whether its comma or point is a decimal mark.
    doubtful: str = ""
    #: The unit, where the file states it apart from the name.
    unit: str = ""
    #: The number of this column's own column of times, in a file that has one for each channel.
    timed_by: int | None = None
    #: For numbers with more digits than a double holds, a whole number and the differences from it.
    exact: tuple[int, Array] | None = None
    #: Its whole name, in a file of groups or structs.
    path: str = ""

    @property
    def label(self) -> str:
        """How a message names it."""
        return quoted(self.name) if self.name else f"column {self.number}"

    @property
    def is_real(self) -> bool:
        """Whether it holds real numbers."""
        return self.kind == "number" and not np.iscomplexobj(self.cells)

    @property
    def present(self) -> Array:
        """Which cells are not missing."""
        kind = self.cells.dtype.kind
        return self.cells != (b"" if kind == "S" else "") if kind in "OUS" else np.isfinite(self.cells)

    @property
    def known(self) -> Array:
        """The cells that are not missing."""
        return self.cells if (present := self.present).all() else self.cells[present]

    @cached_property
    def varies(self) -> bool:
        """Whether any two cells differ."""
        known = self.known
        return bool((known != known[:1]).any())


def listed(columns: Iterable[Column]) -> str:
    """A few columns, by number and name."""
    return some(
        f"{column.number} {column.label}" if column.name else str(column.number) for column in columns
    )


@dataclass(frozen=True)
class Sampling:
    """The seconds between samples and the time of the first, as a header states them in `words`."""

    interval: float
    start: float
    words: str = field(compare=False)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length, and what the file says about them."""

    columns: list[Column]
    #: The samples per second of audio.
    rate: float | None = None
    #: Rows too broken to split.
    skipped: int = 0
    notes: tuple[str, ...] = ()
    sampling: Sampling | None = None
    #: Whether the columns are an instrument's channels, of which the first is as good a choice as any.
    has_channels: bool = False
    #: Why columns or their names may be missing. It leads any message about choosing one.
    caveat: str = ""
    #: Empty lines between the rows, which matter only where a row's place gives its time.
    n_blank: int = 0
    #: The number of the column that the format declares to hold the times.
    time: int | None = None

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def noting(self, *notes: str) -> "Table":
        """The same table with more notes."""
        return replace(self, notes=(*notes, *self.notes))


def check_size(cells: int) -> None:
    """Refuse a file that holds too many numbers."""
    if cells > MAX_CELLS:
        raise TooLarge(
            f"a file may hold at most {MAX_CELLS:,} numbers; this one has {cells:,} or more. Cut it first"
        )


def check_width(n_columns: int) -> None:
    """Refuse a table with too many columns, which most likely has a column for each sample."""
    if n_columns > MAX_COLUMNS:
        raise TooLarge(
            f"a table may have at most {MAX_COLUMNS:,} columns; this one has {n_columns:,}. "
            "It needs a row for each sample"
        )


def check_bytes(size: int) -> None:
    """Refuse a file that is too large, or would be once unpacked."""
    if size > MAX_BYTES:
        raise TooLarge(
            f"a file may have at most {MAX_BYTES:,} bytes, packed or unpacked; this one has {size:,} or more"
        )


def factorize(cells: Array) -> tuple[Array, Array]:
    """A code for each cell, and the distinct cells. Of a run of equal ones, only the first is looked up."""
    runs = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]][: len(cells)])
    codes, distinct = pd.factorize(cells[runs])
    return codes.repeat(np.diff(runs, append=len(cells))), distinct


def finite(cells: Array) -> Array:
    """Numbers with NaN in place of infinities, so that only NaN marks a missing value."""
    return np.where(np.isinf(cells), np.nan, cells) if np.isinf(cells).any() else cells


def outruns_doubles(cells: Array) -> bool:
    """Whether numbers in order, such as Unix nanoseconds, lie so close that doubles blur their steps."""
    known = cells[np.isfinite(cells)]
    if len(known) < 2 or np.abs(known).max() > 2.0**63:
        return False
    # Rounding by a ten-thousandth of a step moves no phase by as much as a milliradian.
    is_close = 0 < np.ptp(known) / len(known) < 1e4 * np.spacing(np.abs(known).max())
    return bool(is_close and (np.diff(known) >= 0).mean() > 0.9)
