"""Tables written as text, under whatever titles, settings and comments come first."""

import csv
import io
import re
import warnings
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.io.table import MAX_COLUMNS, Column, NoTable, Table, check_size, outruns_doubles
from fsqlab.io.text.cells import UNSURE, decimal_mark, is_data, to_column
from fsqlab.io.text.header import HEADER_LINES, Header, find_header, split_header
from fsqlab.io.text.layout import COMMENT, SAMPLE_ROWS, WHITESPACE, find_delimiter, find_layout, split
from fsqlab.io.text.settings import find_sampling, setting_lines

_LONGEST_LINE = 100_000
#: A number past the last column in fewer rows than this share is a slip, such as a comma for a point.
_STRAY = 0.05
_SINGLE_QUOTED = re.compile(r"(?<![^\n,;\t])'\[?([^'\"\n]*?)\]?'(?![^\n,;\t])")
_COUNT = re.compile(r"(?i)npts\W*(\d{1,9})|\b(\d{1,9}) (?:samples|points)")


def parse_text(text: str, decimal: str | None) -> Table:
    """The columns of a table, and the sampling that its header states."""
    check_size(text.count("\n"))
    delimiter = None
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text):
        delimiter, text = declared[1], text[declared.end() :]
    if _SINGLE_QUOTED.search(text[:4096]):
        text = _SINGLE_QUOTED.sub(r'"\1"', text)
    lines = [line.rstrip("\n") for line in islice(io.StringIO(text[:4_000_000]), 20 * SAMPLE_ROWS)]
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise ValueError("the file has a line of over 100,000 characters; it needs a row for each sample")
    live = [i for i, line in enumerate(lines) if line.strip() and not re.match(COMMENT, line)][:SAMPLE_ROWS]
    if not live:
        raise NoTable
    delimiter = delimiter or find_delimiter([lines[i] for i in live], decimal)
    rows: list[list[str]] = [[] for _ in range(live[-1] + 1)]
    for i in live:
        rows[i] = split(lines[i], delimiter)
    layout = find_layout(rows)
    first, width = layout.first, layout.width
    sample = [row for row in rows[first:] if any(row)]
    widest = max(width, *map(len, sample)) + 1
    if widest > MAX_COLUMNS:
        raise ValueError(f"a table may have at most {MAX_COLUMNS:,} columns; it needs a row for each sample")

    preamble = [line for line in lines[:first] if re.search(r"[^\W_]", line)]
    nearest = preamble[-HEADER_LINES:]
    placed = (nearest, [lines[i] for i in live if i >= first][:50]) if delimiter == WHITESPACE else None
    header = find_header(
        [split_header(line, delimiter, width) for line in nearest], sample[:50], width, placed
    )
    mark = decimal or decimal_mark([cell for row in sample[:300] for cell in row[layout.margin :]], delimiter)
    # Settings need not follow the data's delimiter, as over a single column.
    above = [_setting_cells(line, delimiter, mark) for line in preamble]
    sampling = find_sampling(setting_lines(above, sample[:40] if layout.margin else []), mark)

    body = _without_remarks(text[sum(len(line) + 1 for line in lines[:first]) :], nearest)
    check_size((body.count("\n") + 1) * (widest - 1))
    # Seismologists fill each line with successive samples, which the stated count gives away.
    count = _COUNT.search("\n".join(preamble)) if sampling and delimiter in (WHITESPACE, "\t") else None
    if count and width > 2 and len(cells := body.split()) == int(count[1] or count[2]):
        body, header, width, widest = "\n".join(cells), Header([""]), 1, 2
    is_aligned = delimiter == WHITESPACE and all(is_data(row[-1]) for row in sample[:20] if len(row) == width)
    table = read_rows(body, delimiter, header, widest, mark, margin=layout.margin, is_aligned=is_aligned)
    return replace(table, sampling=sampling)


def _setting_cells(line: str, delimiter: str, mark: str | None) -> list[str]:
    if delimiter == WHITESPACE or re.search(r"[:=] *\d{1,3},\d{3}\b", line):
        return [line]
    return split(line, delimiter if delimiter in line or mark == "," else ",")


def _without_remarks(body: str, header: list[str]) -> str:
    """The rows without comments, and without the header where it comes again in joined files."""
    if any(mark in body for mark in ("#", "%", "//", "!", "\\")):
        body = re.sub(f"(?m)^{COMMENT}.*\n?", "", body)
        body = body if '"' in body else re.sub(r"[ \t]+#(?!N/A|[A-Z/0]+[!?]).*", "", body)
    for line in header:
        body = body.replace(f"\n{line}\n", "\n")
    return body


def _frame(data: bytes, delimiter: str, width: int, **options: Any) -> pd.DataFrame:
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):  # the second is for a quote that never closes
        try:
            with warnings.catch_warnings(action="ignore"):  # about long rows and mixed types, both dealt with
                return pd.read_csv(
                    io.BytesIO(data),
                    sep=r"\s+" if delimiter == WHITESPACE else delimiter,
                    names=range(width),
                    index_col=False,
                    keep_default_na=False,
                    na_values=["", "NaN", "nan", "NA"],
                    skipinitialspace=True,
                    quoting=quoting,
                    on_bad_lines="skip",
                    **options,
                )
        except (pd.errors.ParserError, OverflowError):
            continue
    raise NoTable


def _with_all_digits(column: Column, text: pd.Series) -> Column:
    origin = int(np.nanmin(column.cells))
    try:
        rest = [float(Decimal(str(cell).replace(",", ".")) - origin) for cell in text]
    except InvalidOperation:
        return column
    return replace(column, exact=(origin, np.where(np.isnan(column.cells), np.nan, rest)))


def read_rows(
    body: str,
    delimiter: str,
    header: Header,
    widest: int,
    mark: str | None,
    *,
    margin: int = 0,
    is_aligned: bool = False,
) -> Table:
    """The table in lines that are all data. A row that cannot be trusted keeps its place, with no numbers."""
    width = len(header.names)
    empty = rf"\n[ \t\f{re.escape(delimiter)}]*(?=\n)".encode()
    data, n_blank = re.subn(empty, b"", body.encode(errors="replace").rstrip(f"\n\f\t {delimiter}".encode()))
    options: dict[str, Any] = {"dtype": object} if mark in (",", UNSURE) else {}
    if mark == "," != delimiter:
        # Read in one piece, a column is all numbers or all text, so no parsed 1.234 passes for 1234.
        options = {"decimal": ",", "low_memory": False}
    frame = _frame(data, delimiter, widest, **options)
    skipped = 0 if b'"' in data else max(data.count(b"\n") + 1 - len(frame), 0)
    broken = np.zeros(len(frame), bool)
    if is_aligned and width > 2 and frame[width - 1].isna().any():
        # With no delimiter to hold its place, an empty cell shifts the rest of its row.
        lengths = [len(split(line, WHITESPACE)) for line in data.decode().split("\n")]
        broken |= np.array(lengths) < width if len(lengths) == len(frame) else frame[width - 1].isna()
    if widest > width and 0 < frame[width].notna().mean() < _STRAY:
        broken |= pd.to_numeric(frame[width], errors="coerce").notna().to_numpy()
    if broken.any():
        frame = frame.mask(pd.Series(broken), axis=0)

    columns = []
    for j in range(margin, widest):
        if frame[j].notna().any():
            column = to_column(j + 1, header.names[j] if j < width else "", frame[j], mark)
            if column.is_real and outruns_doubles(column.cells):
                column = _with_all_digits(
                    column, _frame(data, delimiter, widest, dtype=object)[j].mask(broken)
                )
            columns.append(column)
    return assemble(columns, header, skipped=skipped, n_blank=n_blank)


def assemble(columns: list[Column], header: Header, *, skipped: int = 0, n_blank: int = 0) -> Table:
    """The table of these columns, with the header's units."""
    if not any(column.kind == "number" for column in columns):
        raise NoTable
    units = dict(enumerate(header.units, 1))
    columns = [replace(column, unit=column.unit or units.get(column.number, "")) for column in columns]
    return Table(columns, skipped=skipped, caveat=header.caveat, n_blank=n_blank)
