"""Tables written as text, under whatever titles, settings and comments come first."""

import re
from dataclasses import replace

from fsqlab.io.table import MAX_COLUMNS, NoTable, Table, check_size
from fsqlab.io.text.cells import decimal_mark, is_data
from fsqlab.io.text.header import HEADER_LINES, Header, find_header, split_header
from fsqlab.io.text.layout import COMMENT, SAMPLE_ROWS, WHITESPACE, find_delimiter, find_layout, split
from fsqlab.io.text.rows import Dialect, read_rows, without_remarks
from fsqlab.io.text.settings import find_sampling, setting_lines

_LONGEST_LINE = 100_000
_SINGLE_QUOTED = re.compile(r"(?<![^\n,;\t])'\[?([^'\"\n]*?)\]?'(?![^\n,;\t])")
_COUNT = re.compile(r"(?i)npts\W*(\d{1,9})|\b(\d{1,9}) (?:samples|points)")


def parse_text(text: str, decimal: str | None) -> Table:
    """The columns of a table, and the sampling that its header states."""
    n_lines = text.count("\n") + 1
    check_size(n_lines - 1)
    delimiter, start = None, 0
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text):
        delimiter, start = declared[1], declared.end()
    if _SINGLE_QUOTED.search(text[:4096]):
        text = _SINGLE_QUOTED.sub(r'"\1"', text)
    lines = text[start : start + 4_000_000].split("\n", 20 * SAMPLE_ROWS)[: 20 * SAMPLE_ROWS]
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

    start += sum(len(line) + 1 for line in lines[:first])
    check_size((n_lines - first - text.endswith("\n")) * (widest - 1))
    is_aligned = delimiter == WHITESPACE and all(is_data(row[-1]) for row in sample[:20] if len(row) == width)
    dialect = Dialect(delimiter, mark, widest, layout.margin, is_aligned, tuple(nearest))
    # Seismologists fill each line with successive samples, which the stated count gives away.
    count = _COUNT.search("\n".join(preamble)) if sampling and delimiter in (WHITESPACE, "\t") else None
    if count and width > 2 and int(count[1] or count[2]) > n_lines - first:
        samples = re.sub(r"\s+", "\n", without_remarks(text[start:], dialect.header_lines).strip())
        if samples.count("\n") + 1 == int(count[1] or count[2]):
            return replace(read_rows(samples, Header([""]), Dialect(delimiter, mark, 2)), sampling=sampling)
    return replace(read_rows(text, header, dialect, start), sampling=sampling)


def _setting_cells(line: str, delimiter: str, mark: str | None) -> list[str]:
    if delimiter == WHITESPACE or re.search(r"[:=] *\d{1,3},\d{3}\b", line):
        return [line]
    return split(line, delimiter if delimiter in line or mark == "," else ",")
