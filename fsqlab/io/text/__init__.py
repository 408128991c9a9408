"""Tables written as text, under whatever titles, settings and comments come first."""

import re
from dataclasses import replace

from fsqlab.io.table import FEW_ROWS, NoTable, Table, check_size, check_width, quoted
from fsqlab.io.text.cells import MISSING, decimal_mark, is_data
from fsqlab.io.text.header import HEADER_LINES, Header, declared_units, find_header, is_remark, split_header
from fsqlab.io.text.layout import COMMENT, SAMPLE_ROWS, WHITESPACE, find_delimiter, find_layout, split
from fsqlab.io.text.rows import Dialect, read_rows, without_remarks
from fsqlab.io.text.settings import find_sampling, setting_lines

_LONGEST_LINE = 100_000
#: The header and the first rows must lie within so many characters.
_HEAD = 4_000_000
#: A summary under the data has at most so many lines, and under a quarter of all.
_FOOTER_LINES = 50
_SINGLE_QUOTED = re.compile(r"(?<![^\n,;\t])'\[?([^'\"\n]*?)\]?'(?![^\n,;\t])")
_LABELLED = re.compile(r"[^\W\d][\w ]*[:=] ?-?\d")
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
    lines = text[start : start + _HEAD].split("\n", 20 * SAMPLE_ROWS)[: 20 * SAMPLE_ROWS]
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise ValueError(
            f"the file has a line of over {_LONGEST_LINE:,} characters; it needs a row for each sample"
        )
    live = [i for i, line in enumerate(lines) if line.strip() and not re.match(COMMENT, line)][:SAMPLE_ROWS]
    n_seen = live[-1] + 1 if len(live) == SAMPLE_ROWS else len(lines)
    if n_seen < n_lines - 2 and not any(re.search(r"\d", lines[i]) for i in live):
        raise ValueError(
            f"the file has no table in its first {n_seen:,} lines; cut what stands above the data"
        )
    if not live:
        raise NoTable
    delimiter = delimiter or find_delimiter([lines[i] for i in live], decimal)
    rows: list[list[str]] = [[] for _ in range(live[-1] + 1)]
    for i in live:
        rows[i] = split(lines[i], delimiter)
    middle = lines[live[len(live) // 2]]
    if _LABELLED.match(middle) and not any(is_data(cell) for row in rows[len(rows) // 2 :] for cell in row):
        raise ValueError(
            f"the numbers in the file have labels joined to them, as in {quoted(middle)}; "
            "write the labels once, as a header"
        )
    layout = find_layout(rows)
    first, width = layout.first, layout.width
    sample = [row for row in rows[first:] if any(row)]
    widest = max(width, *map(len, sample)) + 1  # the spare column catches rows with a cell too many
    check_width(widest - 1)

    preamble = [line for line in lines[:first] if re.search(r"[^\W_]", line)]
    nearest = preamble[-HEADER_LINES:]
    titles = [line for line in nearest if not is_remark(line, width)]
    placed = (titles, [lines[i] for i in live if i >= first][:50]) if delimiter == WHITESPACE else None
    header = find_header(
        [split_header(line, delimiter, width) if line in titles else [] for line in nearest],
        sample[:50],
        width,
        placed,
    )
    header = declared_units(header, preamble)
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
    stop = _footer_start(text, start, dialect, header)
    table = replace(read_rows(text, header, dialect, start, stop), sampling=sampling)
    if count and width == 1:
        _check_one_channel(preamble, int(count[1] or count[2]), len(table.columns[0].known))
    # Rows that start with a number, yet were not taken for data, may be in an unknown spelling.
    unread = [row for row in rows[:first] if len(row) == width > 1 and re.match(r"[-+.]*\d", row[0])]
    if len(unread) >= FEW_ROWS:
        example = quoted(delimiter.join(unread[-1]))
        table = table.noting(f"Took {len(unread):,} lines above the data, such as {example}, for a heading.")
    if footer := text[stop:].strip():
        first_line = quoted(footer.partition("\n")[0])
        return table.noting(f"Passed over the lines from {first_line} on, which have a heading of their own.")
    return table


def _check_one_channel(preamble: list[str], n_samples: int, n_rows: int) -> None:
    """Refuse a column that holds several channels, in turns or one after another."""
    stated = re.search(r"(?i)\b([2-9]) channels", "\n".join(preamble))
    if stated and int(stated[1]) * n_samples == n_rows:
        raise ValueError(
            f"the header states {stated[1]} channels of {n_samples:,} samples, and they share one column; "
            "export the file with a column for each channel"
        )


def _footer_start(text: str, start: int, dialect: Dialect, header: Header) -> int:
    """Where a summary under the data begins: after an empty line, with names that are not the header's."""
    lines = text[max(start, len(text) - _LONGEST_LINE) :].split("\n")
    place, found, names = len(text) + 1, len(text), list[list[str]]()
    for line in lines[: -min(_FOOTER_LINES, len(lines) // 4) - 1 : -1]:
        place -= len(line) + 1
        cells = [cell for cell in split(line, dialect.delimiter) if cell]
        if not cells:
            if any(len(row) == len(header.names) for row in names):
                found = place
        elif line in dialect.header_lines:  # the table goes on
            break
        elif any(is_data(cell) or cell.lower() in MISSING for cell in cells):
            names = []
        elif not re.match(COMMENT, line):
            names.append(cells)
    return found


def _setting_cells(line: str, delimiter: str, mark: str | None) -> list[str]:
    if delimiter == WHITESPACE or re.search(r"[:=] *\d{1,3},\d{3}\b", line):
        return [line]
    return split(line, delimiter if delimiter in line or mark == "," else ",")
