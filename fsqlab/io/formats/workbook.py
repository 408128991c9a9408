"""Excel workbooks (xlsx). A cell is taken by its type, and only text is parsed."""

import datetime
import io
import re
import warnings
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.io.formats.archives import Members
from fsqlab.io.formats.arrays import chosen
from fsqlab.io.table import (
    FEW_ROWS,
    MAX_COLUMNS,
    Column,
    NoTable,
    Table,
    check_bytes,
    check_size,
    quoted,
    some,
)
from fsqlab.io.text import parse_text
from fsqlab.io.text.cells import MISSING, decimal_mark, to_column
from fsqlab.io.text.dates import DAY
from fsqlab.io.text.encoding import plain_digits
from fsqlab.io.text.header import HEADER_LINES, find_header
from fsqlab.io.text.layout import COMMENT, SAMPLE_ROWS, find_layout
from fsqlab.io.text.rows import assemble
from fsqlab.io.text.settings import find_sampling, setting_lines

#: openpyxl reads about 40,000 cells a second. This is a full sheet of two columns.
MAX_SHEET_CELLS = 2**21
_MOST_ROWS = 2**20
_CELL = re.compile(rb"<(?:\w+:)?c[ >]")
#: Days that stay below this are an elapsed time. As dates they would end in 1902.
_LONGEST_ELAPSED = 1000
#: The built-in formats for dates and times of East Asia and Thailand, which openpyxl takes for General.
_LOCAL_DATE_FORMATS = frozenset([*range(27, 37), *range(50, 59), *range(71, 82)])
_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_UNSAVED_FORMULA = re.compile(rb"(?:</f>|<f\b[^>]{0,200}/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")


class _Serial(float):
    """A number that is shown as a date or a time: days since the workbook's epoch, or days elapsed."""


def recognises(members: Members) -> bool:
    return "[Content_Types].xml" in members and any(name.startswith("xl/") for name in members)


@lru_cache(maxsize=256)
def _shows_time(number_format: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(number_format))


def _open(data: bytes, *, formulas: bool = False) -> Any:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
    except Exception:  # openpyxl raises whatever its zip and XML readers do
        raise ValueError("the xlsx workbook is damaged") from None
    # openpyxl would round these cells to milliseconds, and turn 25 hours into a date of 1900.
    book._date_formats = set()
    return book


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()
    count = 0
    try:
        for row in islice(sheet.iter_rows(), _MOST_ROWS):
            check_size(count := count + len(row))
            yield row[:MAX_COLUMNS]
    except (SyntaxError, zipfile.BadZipFile, zlib.error, LookupError, EOFError):
        raise ValueError(f"the workbook's sheet {quoted(sheet.title)} is damaged") from None


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, bool | datetime.date | datetime.time | datetime.timedelta):
        return str(value)
    if isinstance(value, str):
        return plain_digits(" ".join(value.split())) or None
    if value is None:
        return None
    is_time = cell.style_array.numFmtId in _LOCAL_DATE_FORMATS or _shows_time(cell.number_format)
    return _Serial(value) if is_time else value


def _shape(value: Any) -> str:
    """A cell as text of its kind, from which the layout is found as for a text table."""
    if isinstance(value, _Serial):
        return "2000-01-01"
    return "" if value is None else str(value)


def _microseconds(days: np.ndarray) -> np.ndarray:
    """Days as a timedelta. A date's double is good to a microsecond, so whole milliseconds are restored."""
    milliseconds = np.where(np.abs(days) < 1e7, days, np.nan) * DAY * 1e3
    if not (np.abs(milliseconds - milliseconds.round()) > 0.01).any():
        milliseconds = milliseconds.round()
    unit, scale = ("ns", 1e6) if not (np.abs(days) >= _LONGEST_ELAPSED).any() else ("us", 1e3)
    return (milliseconds * scale).round().astype(f"timedelta64[{unit}]")


def _column(number: int, name: str, values: tuple[Any, ...], epoch: Any, mark: str | None) -> Column:
    numbers = np.array([np.nan if x is None or isinstance(x, str) else x for x in values], float)
    is_typed = np.isfinite(numbers)
    text = pd.Series([x if isinstance(x, str) else None for x in values], dtype=object)
    written = to_column(number, name, text, mark)
    words = [x for x in text.dropna() if x.lower() not in MISSING]
    if not is_typed.any():
        return written
    if sum(isinstance(x, _Serial) for x in values) > is_typed.sum() / 2:
        spans = _microseconds(numbers)
        if np.nanmedian(numbers) < _LONGEST_ELAPSED and written.kind != "date":
            if written.kind == "clock":
                clocks = [
                    f"{x // 3600:.0f}:{x // 60 % 60:02.0f}:{x % 60:09.6f}"
                    for x in spans / np.timedelta64(1, "s")
                ]
                return replace(written, cells=np.where(is_typed, np.array(clocks, object), written.cells))
            return Column(number, name, "clock", spans, unit="day" if np.nanmax(numbers) > 1 else "")
        # Excel counts a 29 February 1900, which never was, and its epoch is right only after that.
        is_early = (numbers > 0) & (numbers < 60) & (epoch.year < 1900)
        dates = np.datetime64(epoch, "us") + _microseconds(numbers + is_early).astype("timedelta64[us]")
        if written.kind == "date":  # such as those before 1900, which a workbook can hold only as text
            return replace(written, cells=np.where(is_typed, dates.astype(str).astype(object), written.cells))
        return Column(number, name, "date", dates)
    if written.kind == "number":
        return replace(written, cells=np.where(is_typed, numbers, written.cells))
    if len(words) > is_typed.sum():
        return Column(number, name, "text", np.array(list(map(_shape, values)), object))
    return Column(number, name, "number", numbers, (len(words), "".join(words[:1])))


def _table(rows: list[list[Any]], epoch: Any, decimal: str | None) -> Table:
    filled = [[x for x in row if x is not None] for row in rows]
    if all(len(row) <= 1 and isinstance(x, str) for row in filled for x in row):  # a CSV file in one column
        return parse_text("\n".join("".join(row) for row in filled), decimal)
    used = [j for row in rows[: 20 * SAMPLE_ROWS] for j, x in enumerate(row) if x is not None]
    left, width = min(used, default=0), max(used, default=0) + 1
    shapes = [[*map(_shape, row[:width]), *[""] * (width - len(row))] for row in rows[:SAMPLE_ROWS]]
    is_remark = [bool(row) and isinstance(row[0], str) and bool(re.match(COMMENT, row[0])) for row in filled]
    layout = find_layout(
        [[] if remark else row[left:] for row, remark in zip(shapes, is_remark, strict=False)]
    )
    above = [row for row in shapes[: layout.first] if any(row)]
    sample = [row for row in shapes[layout.first :] if any(row)]
    header = find_header(
        [[x.lstrip("# ") for x in row] for row in above[-HEADER_LINES:]], sample[:50], width, None
    )
    places = [i for i in range(layout.first, len(rows)) if filled[i] and not is_remark[i]]
    body = [rows[i] for i in places]
    check_size(len(body) * width)
    mark = decimal or decimal_mark([x for row in body[:300] for x in row if isinstance(x, str)], "")
    columns = [
        _column(j + 1, header.names[j], values, epoch, mark)
        for j, values in enumerate(islice(zip_longest(*body), width))
        if j >= left + layout.margin and any(x is not None for x in values)
    ]
    n_blank = sum(not row for row in filled[places[0] : places[-1]])
    sampling = find_sampling(setting_lines(above, sample[:40]), mark)
    return replace(assemble(columns, header, n_blank=n_blank), sampling=sampling)


def _unsaved_formulas(data: bytes, title: str, rows: list[list[Any]]) -> str:
    """A caveat about formulas that a program wrote and no spreadsheet has yet worked out."""
    unsaved = Counter(
        cell.column_letter
        for values, cells in zip(rows, _cells(_open(data, formulas=True)[title]), strict=False)
        for value, cell in zip(values, cells, strict=False)
        if value is None and cell.data_type == "f"
    )
    if not unsaved:
        return ""
    return (
        f"{unsaved.total():,} formulas in column {some(unsaved)} of the sheet {quoted(title)} have no saved "
        "value: open the workbook in a spreadsheet and save it again"
    )


def load(data: bytes, members: Members, sheet: str | int | None, decimal: str | None) -> Table:
    """The first visible sheet that holds a table, or the one that `sheet` names."""
    check_bytes(sum(member.size for member in members.values()))
    pages = [members[x].read() for x in members if "worksheets/" in x]
    if any(_STRICT in page[:2000] for page in pages):
        raise ValueError(
            "the file is a Strict Open XML workbook; save it as an ordinary xlsx workbook, or CSV"
        )
    if (cells := max((len(_CELL.findall(page)) for page in pages), default=0)) > MAX_SHEET_CELLS:
        raise ValueError(
            f"a sheet may hold at most {MAX_SHEET_CELLS:,} cells; one has {cells:,}. Save it as CSV"
        )
    has_unsaved = any(map(_UNSAVED_FORMULA.search, pages))
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
        book = _open(data)
        sheets = {each.title: each for each in book.worksheets}
        visible = [title for title, each in sheets.items() if each.sheet_state == "visible"]
        found: dict[str, Table] = {}
        caveats: list[str] = []
        for title in chosen(list(sheets), sheet) or [*visible, *(x for x in sheets if x not in visible)]:
            if title not in visible and (found or any(caveats)):
                break
            rows = [list(map(_value, row)) for row in _cells(sheets[title])]
            caveats.append(_unsaved_formulas(data, title, rows) if has_unsaved else "")
            try:
                table = _table(rows, book.epoch, decimal)
            except NoTable:
                continue
            found[title] = replace(table, caveat="; ".join(filter(None, [*caveats, table.caveat])))
            if len(table) >= FEW_ROWS:
                break
    if not found:
        raise ValueError(next(filter(None, caveats))) if any(caveats) else NoTable
    title = max(found, key=lambda title: len(found[title]) >= FEW_ROWS)
    titles = some(quoted(x) + " (hidden)" * (x not in visible) for x in sheets)
    note = f"Read the sheet {quoted(title)} of {titles}; --sheet chooses another."
    return found[title].noting(note) if len(sheets) > 1 else found[title]
