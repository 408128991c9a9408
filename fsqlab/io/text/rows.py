"""The rows of a written table, read a block at a time so that a large file is never held twice over."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.io.table import Column, Kind, NoTable, Table, as_text, outruns_doubles
from fsqlab.io.text.cells import MISSING, UNSURE, joined, stamp_cells, to_column
from fsqlab.io.text.header import Header
from fsqlab.io.text.layout import COMMENT, WHITESPACE, split
from fsqlab.io.text.stamps import LONGEST_CELL, as_bytes
from fsqlab.support.types import Array

#: A block has so many characters for each column, up to a limit: few enough to stay in the cache, and
#: enough that pandas' cost for each call does not count.
_BLOCK_CHARACTERS = 1 << 18
_LARGEST_BLOCK = 1 << 24
#: A quoted cell may hold so many line ends, and still be kept within one block.
_LONGEST_QUOTE = 100
#: A number past the last column in fewer rows than this share is a slip, such as a comma for a point.
_STRAY = 0.05


@dataclass(frozen=True)
class Dialect:
    """How the rows are written."""

    delimiter: str
    #: The decimal mark, if the file shows it.
    mark: str | None
    #: The cells of the widest row, and the leading cells that hold settings and not data.
    widest: int
    margin: int = 0
    #: Whether only spaces part the cells and the last one is a number, so that a short row has lost one.
    is_aligned: bool = False
    #: The lines of the header, which come again in files that were joined.
    header_lines: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Block:
    """Some lines as cells. A row that cannot be trusted keeps its place, with no cells."""

    frame: pd.DataFrame
    #: The columns that were read as bytes.
    stamps: dict[int, Array]
    n_broken: int
    n_skipped: int
    n_blank: int


def _cuts(text: str, start: int, stop: int, size: int) -> Iterator[int]:
    """Where the blocks start and end: at line ends that lie outside quotes."""
    yield start
    while (cut := text.find("\n", start + size, stop) + 1) > 0:
        n_quotes = text.count('"', start, cut)
        for _ in range(_LONGEST_QUOTE):
            if n_quotes % 2 == 0:
                break
            following = text.find("\n", cut, stop) + 1 or stop
            n_quotes, cut = n_quotes + text.count('"', cut, following), following
        yield (start := cut)
    yield stop


def without_remarks(lines: str, header_lines: tuple[str, ...]) -> str:
    """The lines, each between line ends, without comments and without the header where it comes again."""
    lines = f"\n{lines}" if lines.endswith("\n") else f"\n{lines}\n"
    if any(mark in lines for mark in ("#", "%", "//", "!", "\\")):
        lines = re.sub(f"\n{COMMENT}.*", "", lines)
        lines = lines if '"' in lines else re.sub(r"[ \t]+#(?!N/A|[A-Z/0]+[!?]).*", "", lines)
    for line in header_lines:
        lines = lines.replace(f"\n{line}\n", "\n")
    return lines


def _frame(data: bytes, dialect: Dialect, stamped: Collection[int], *, as_text: bool) -> pd.DataFrame:
    as_text = as_text or dialect.mark in (UNSURE, dialect.delimiter)
    dtypes: dict[Any, Any] = dict.fromkeys(range(dialect.widest), object) if as_text else {}
    dtypes |= dict.fromkeys(stamped, f"S{LONGEST_CELL + 1}")
    # pandas would cut a first row that is too long, where it skips any other, so a row of zeros goes first.
    data = dialect.delimiter.join("0" * dialect.widest).encode() + b"\n" + data
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):  # the second is for a quote that never closes
        try:
            with warnings.catch_warnings(action="ignore"):  # about long rows, which are counted
                return pd.read_csv(
                    io.BytesIO(data),
                    sep=r"\s+" if dialect.delimiter == WHITESPACE else dialect.delimiter,
                    names=range(dialect.widest),
                    index_col=False,
                    keep_default_na=False,
                    na_values=["", "NaN", "nan", "NA"],
                    skipinitialspace=True,
                    quoting=quoting,
                    on_bad_lines="skip",
                    # In one piece, a column is all numbers or all text, so no parsed 1.234 passes for 1234.
                    low_memory=False,
                    dtype=dtypes or None,
                    decimal="," if dialect.mark == "," and not as_text else ".",
                ).iloc[1:]
        except (pd.errors.ParserError, OverflowError):
            continue
    raise NoTable


def _block(
    lines: str, dialect: Dialect, width: int, stamped: Collection[int], *, is_last: bool, as_text: bool
) -> _Block:
    data = without_remarks(lines, dialect.header_lines).encode(errors="replace")
    data = data.rstrip(f"\n\f\t {dialect.delimiter}".encode()) + b"\n" if is_last else data
    data, n_blank = re.subn(rf"\n[ \t\f{re.escape(dialect.delimiter)}]*(?=\n)".encode(), b"", data)
    data = data[1:-1]
    if not data:
        return _Block(
            pd.DataFrame(columns=range(dialect.widest)),
            dict.fromkeys(stamped, np.empty(0, "S1")),
            0,
            0,
            n_blank,
        )
    frame = _frame(data, dialect, stamped, as_text=as_text)
    stamps = {j: stamp_cells(np.asarray(frame[j].to_numpy(), bytes)) for j in stamped}
    # Bytes have no NaN, so the frame keeps only whether each of those cells is there.
    for j, cells in stamps.items():
        frame[j] = np.where(cells == b"", np.nan, 0)
    broken = np.zeros(len(frame), bool)
    if dialect.is_aligned and width > 2 and frame[width - 1].isna().any():
        # With no delimiter to hold its place, an empty cell shifts the rest of its row.
        lengths = [len(split(line, WHITESPACE)) for line in data.decode().split("\n")]
        broken |= np.array(lengths) < width if len(lengths) == len(frame) else frame[width - 1].isna()
    if dialect.widest > width and 0 < frame[width].notna().mean() < _STRAY:
        extra = frame[width].astype(str).str.replace(",", ".")
        broken |= pd.to_numeric(extra, errors="coerce").notna().to_numpy()
    n_skipped = 0 if b'"' in data else max(data.count(b"\n") + 1 - len(frame), 0)
    if broken.any():
        frame = frame.mask(pd.Series(broken, frame.index), axis=0)
        stamps = {j: np.where(broken, b"", cells) for j, cells in stamps.items()}
    return _Block(frame, stamps, int(broken.sum()), n_skipped, n_blank)


def _compact(piece: Column) -> Column:
    """Dates and clocks as bytes, which take a quarter of the memory of Python's strings."""
    return replace(piece, cells=as_bytes(piece.cells)) if piece.kind in ("date", "clock") else piece


def _has_readings(piece: Column) -> bool:
    """Whether a piece of a column holds more than marks such as ``n/a``, which say nothing of its kind."""
    return piece.kind != "text" or any(cell.lower() not in MISSING for cell in piece.cells)


def _differences(cells: Array, origin: int) -> Array:
    """Numbers in bytes less a whole number, with no rounding before the subtraction."""
    whole, fraction = np.zeros(len(cells), np.int64), np.zeros(len(cells))
    divisor, is_plain = np.zeros(len(cells)), cells != b""  # the divisor is 0 until the decimal mark
    for letters in np.ascontiguousarray(cells.view(np.uint8).reshape(len(cells), cells.itemsize).T):
        digits = letters - ord("0")
        is_digit, is_mark = digits < 10, (letters == ord(".")) | (letters == ord(","))
        is_plain &= is_digit | (letters == 0) | (is_mark & (divisor == 0))
        whole = np.where(is_digit & (divisor == 0), 10 * whole + digits, whole)
        fraction += np.divide(digits, divisor, out=np.zeros(len(cells)), where=is_digit & (divisor > 0))
        divisor = np.where(is_mark, 10, 10 * divisor)
    differences = np.where(is_plain, whole - origin + fraction, np.nan)
    for i in np.flatnonzero(~is_plain & (cells != b"")):  # with a sign or an exponent
        with suppress(InvalidOperation):
            differences[i] = Decimal(as_text(cells[i]).replace(",", ".")) - origin
    return differences


def read_rows(text: str, header: Header, dialect: Dialect, start: int = 0, stop: int | None = None) -> Table:
    """The table in ``text[start:stop]``, whose lines are all data or comments."""
    width = len(header.names)
    size = min(_BLOCK_CHARACTERS * dialect.widest, _LARGEST_BLOCK)
    spans = list(pairwise(_cuts(text, start, len(text) if stop is None else stop, size)))

    def block(i: int, stamped: Collection[int] = (), *, as_text: bool = False) -> _Block:
        lines = text[spans[i][0] : spans[i][1]]
        return _block(lines, dialect, width, stamped, is_last=i == len(spans) - 1, as_text=as_text)

    pieces: dict[int, list[Column]] = {j: [] for j in range(dialect.margin, dialect.widest)}
    votes: dict[int, Counter[Kind]] = {j: Counter() for j in pieces}
    # Columns that a block has shown to be dates or clocks are read as bytes from then on, which is quicker.
    stamped: dict[int, Kind] = {}
    n_broken = n_skipped = n_blank = 0
    for i in range(len(spans)):
        each = block(i, list(stamped))
        n_broken += each.n_broken
        n_skipped += each.n_skipped
        n_blank += each.n_blank
        for j, own in pieces.items():
            name = header.names[j] if j < width else ""
            if j in each.stamps:
                own.append(Column(j + 1, name, stamped[j], each.stamps[j]))
                votes[j][stamped[j]] += int(own[-1].present.sum())
            elif n_cells := each.frame[j].count():
                own.append(_compact(to_column(j + 1, name, each.frame[j], dialect.mark)))
                votes[j][own[-1].kind] += n_cells * _has_readings(own[-1])
                if own[-1].kind in ("date", "clock") and j < width:
                    stamped[j] = own[-1].kind
            else:  # an empty piece takes no memory
                own.append(Column(j + 1, name, "number", np.broadcast_to(np.nan, len(each.frame))))

    columns = []
    for j in filter(votes.get, list(pieces)):
        own, kind = pieces.pop(j), votes[j].most_common(1)[0][0]
        for i, piece in enumerate(own):
            if piece.kind != kind:  # a stretch of remarks among numbers, or of numbers among labels
                cells = block(i, as_text=True).frame[j] if len(piece.known) else pd.Series(piece.cells)
                own[i] = _compact(to_column(j + 1, piece.name, cells.astype(object), dialect.mark, kind))
        column = joined(own)
        del own
        if column.is_real and outruns_doubles(column.cells):
            origin = int(np.nanmin(column.cells))
            exact = np.concatenate([_differences(block(i, [j]).stamps[j], origin) for i in range(len(spans))])
            # A spelling that only the first reading understood, such as 1 234.5, keeps its rounded value.
            exact = np.where(np.isfinite(exact + column.cells), exact, column.cells - origin)
            column = replace(column, exact=(origin, exact))
        columns.append(column)
    table = assemble(columns, header, skipped=n_skipped, n_blank=n_blank)
    note = f"Rows with too few or too many cells were left out: {n_broken + n_skipped:,}."
    return table.noting(note) if n_broken + n_skipped else table


def assemble(columns: list[Column], header: Header, *, skipped: int = 0, n_blank: int = 0) -> Table:
    """The table of these columns, with the header's units."""
    if not any(column.kind == "number" for column in columns):
        raise NoTable
    units = dict(enumerate(header.units, 1))
    columns = [replace(column, unit=column.unit or units.get(column.number, "")) for column in columns]
    return Table(columns, skipped=skipped, caveat=header.caveat, n_blank=n_blank)
