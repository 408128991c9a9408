"""A file's columns, before any is chosen."""

import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from fsqlab.support.types import Array

Kind = Literal["number", "date", "clock", "text"]

#: The most numbers in one file, which bounds the memory that a small compressed file can claim.
MAX_CELLS = 60_000_000
MAX_COLUMNS = 1000


class Unclear(ValueError):
    """A file that can be read in two ways. `option` names the argument of `read` that settles it."""

    def __init__(self, cause: str, option: str, remedy: str | None = None) -> None:
        flag = "--" + option.replace("_", "-")
        super().__init__(f"{cause}; {remedy or f'choose with {flag}'} ({option}= in Python)")
        self.cause, self.option = cause, option


def quoted(text: object) -> str:
    """A user's text for a message: on one line, of bounded length, and with no control characters."""
    short = reprlib.Repr()
    short.maxstring = 60
    return short.repr(str(text))


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `number` counts from 1, and `name` is empty where the file has no header.

    `cells` holds numbers with NaN for what is missing, or else the text as it was written.
    """

    number: int
    name: str
    kind: Kind
    cells: Array
    #: How many cells were neither numbers nor marked as missing, and the first of them.
    unreadable: tuple[int, str] = (0, "")
    #: A cell such as 1,234, if nothing shows whether its comma or point is a decimal mark.
    doubtful: str = ""

    @property
    def label(self) -> str:
        """How a message names it."""
        return quoted(self.name) if self.name else f"column {self.number}"


def listed(columns: Iterable[Column]) -> str:
    """A few columns, by number and name."""
    labels = [f"{column.number} {column.label}" if column.name else str(column.number) for column in columns]
    return ", ".join(labels[:12]) + (", ..." if len(labels) > 12 else "")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length. Audio has a `rate`, and `skipped` counts rows too broken to split."""

    columns: list[Column]
    rate: float | None = None
    skipped: int = 0
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns[0].cells)


def check_size(cells: int) -> None:
    """Refuse a file that would unpack to too many numbers."""
    if cells > MAX_CELLS:
        raise ValueError(
            f"a file may hold at most {MAX_CELLS:,} numbers; this one has {cells:,}. Cut it first"
        )
