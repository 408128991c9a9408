"""Tables written as text: the encoding, the delimiter, and where the header ends and the data begin."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd

from fsqlab.io.cells import MISSING, UNSURE, decimal_mark, kind_of, to_column
from fsqlab.io.names import is_time_name, is_unit
from fsqlab.io.table import MAX_COLUMNS, Table, check_size

# The layout is judged from this many lines, which must reach past any preamble.
_SAMPLE_LINES = 1000
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = r"[ \t]*\"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|!)"
_WHITESPACE = " "
Row = list[str]


class NoTable(ValueError):
    """Text that holds no columns of numbers."""

    def __init__(self) -> None:
        super().__init__(
            "the file holds no table of numbers; it needs a row for each sample, such as 0.5,1.27"
        )


def decode(data: bytes) -> str | None:
    """The text with plain line ends, or None if the bytes are not text.

    Digits are alike in all legacy code pages, so a wrong guess among those can only garble a name.
    """
    head = data[:4096]
    encoding = next((name for bom, name in _BOMS if head.startswith(bom)), None)
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a\ufffd]", text[:4096])) > max(2, min(len(text), 4096) / 50):
        return None
    return text.replace("\ufeff", "").replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")


def _split(line: str, delimiter: str) -> Row:
    if delimiter == _WHITESPACE:
        line = line.replace("\t", " ").strip()
    if '"' not in line:
        return line.split() if delimiter == _WHITESPACE else [cell.strip() for cell in line.split(delimiter)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _is_data(cell: str) -> bool:
    return kind_of(cell) != "text"


def _delimiter(lines: list[str]) -> str:
    """The delimiter that turns most of these lines into numbers and dates. A comma may be a decimal mark."""
    best, best_score = _WHITESPACE, 0.0
    for delimiter in ("\t", ";", "|", ",", _WHITESPACE):
        rows = [_split(line, delimiter) for line in lines]
        rows = [row for row in rows if len(row) > 1 and any(map(_is_data, row))]
        if len(rows) < 0.5 * len(lines):
            continue
        if delimiter not in (",", _WHITESPACE):
            return delimiter
        score = sum(_is_data(cell) for row in rows for cell in row) / sum(map(len, rows))
        if delimiter == "," and sum(sum(map(_is_data, row)) > 1 for row in rows) > len(rows) / 2:
            # Only spaces between decimal commas, as in "1,5 2,5", outweigh two columns between commas.
            score += not any(re.fullmatch(r"\d+\s+[-+]?\d+", cell) for cell in rows[-1])
        if score > best_score:
            best, best_score = delimiter, score
    return best if best_score else "\t"


def _first_data_row(rows: list[Row | None]) -> tuple[int, int]:
    """Where the rows begin to look like those at the end, and how many cells those have."""
    filled = [(i, row) for i, row in enumerate(rows) if row and any(row)]
    numeric = [row for _, row in filled if any(map(_is_data, row))]
    if not numeric:
        raise NoTable
    late = numeric[len(numeric) // 2 :][-40:]
    width = Counter(map(len, late)).most_common(1)[0][0]
    places = Counter(j for row in late for j, cell in enumerate(row[:MAX_COLUMNS]) if _is_data(cell))
    usual = [j for j, count in places.items() if count > len(late) / 2] or list(places)

    def fits(row: Row) -> bool:
        cells = [row[j] for j in usual if j < len(row) and row[j].lower() not in MISSING]
        return bool(cells) and all(map(_is_data, cells))

    for place, (i, row) in enumerate(filled):
        following = [later for _, later in filled[place + 1 : place + 4]]
        if fits(row) and len(row) > max(usual) - 1 and (not following or any(map(fits, following[:2]))):
            # A lone number above a header, such as a count or a year, is part of the title.
            if following and not any(map(_is_data, following[0])) and len(following[0]) >= width > 1:
                continue
            # Rows that lack a usable time or value are data too, if a header stands above them.
            top = place
            while top and len(filled[top - 1][1]) == width and any(map(_is_data, filled[top - 1][1])):
                top -= 1
            return filled[top][0] if top and len(filled[top - 1][1]) == width else i, width
    raise NoTable


def _header(lines: list[str], delimiter: str, width: int) -> Row:
    """The names, from the lines above the data. Titles, rules and rows of units are passed over."""
    options = []
    for line in reversed([line for line in lines if re.search(r"[^\W_]", line)][-4:]):
        bare = re.sub(f"^{_COMMENT}+ ?", "", line) if not line.startswith('"') else line
        row = _split(bare, delimiter)
        if delimiter == _WHITESPACE and len(row) > width:  # a unit belongs to the name before it
            row = re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", bare)
            row = row if len(row) == width else re.split(r"\s{2,}|\t", bare.strip())
        while len(row) > width and not row[-1]:
            row.pop()
        if (
            len(row) == width - 1 and len(row) > 1
        ):  # R names no row-number column; loggers end rows with a comma
            row = ["", *row] if delimiter == _WHITESPACE or line.startswith('"') else [*row, ""]
        if (
            len(row) == width
            and sum(map(bool, row)) >= min(width, 2)
            and not all(map(_is_data, filter(None, row)))
        ):
            options.append(row)
    names = [row for row in options if not all(map(is_unit, filter(None, row)))]
    timed = [row for row in names if any(map(is_time_name, row))]
    return [" ".join(name.split()) for name in (timed or names or options or [[""] * width])[0]]


def parse_text(text: str, decimal: str | None, delimiter: str | None = None) -> Table:
    """The columns of a table, under whatever titles and comments come first."""
    if not text.isascii():  # East Asian keyboards type full-width digits
        text = re.sub("[\uff01-\uff5e]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() :]
    lines = [line.rstrip("\n") for line in islice(io.StringIO(text[:4_000_000]), 20 * _SAMPLE_LINES)]
    if max(map(len, lines), default=0) > 100_000:
        raise ValueError("the file has a line of over 100,000 characters; it needs a row for each sample")
    live = [i for i, line in enumerate(lines) if line.strip() and not re.match(_COMMENT, line)][
        :_SAMPLE_LINES
    ]
    if not live:
        raise NoTable
    if delimiter is None:
        late = [lines[i] for i in live[len(live) // 2 :] if re.search(r"\d", lines[i])][-40:]
        delimiter = _delimiter(late)
        # One column of decimal commas looks like two columns of whole numbers, but for its header.
        top = lines[live[0]]
        alone = decimal == "," or (len(top.split(",")) == 1 and not re.search(r"\d,|^\W*\d", top))
        pairs = all(re.fullmatch(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*", line) for line in late)
        if delimiter == "," and pairs and alone and (decimal or re.search(r"\d", lines[live[:2][-1]])):
            delimiter = "\t"
    rows: list[Row | None] = [None] * (live[-1] + 1)
    for i in live:
        rows[i] = _split(lines[i], delimiter)
    first, width = _first_data_row(rows)
    sample = [row for row in rows[first:] if row]
    names = _header(lines[:first], delimiter, width)
    widest = max(width, *map(len, sample)) + 1
    if widest > MAX_COLUMNS:
        raise ValueError(f"a table may have at most {MAX_COLUMNS:,} columns; it needs a row for each sample")

    body = text[sum(len(line) + 1 for line in lines[:first]) :]
    if any(mark in body for mark in ("#", "%", "//", "!")):
        body = re.sub(f"(?m)^{_COMMENT}.*", "", body)
        body = body if '"' in body else re.sub(r"[ \t]+#(?!N/A|[A-Z/0]+[!?]).*", "", body)
    check_size((body.count("\n") + 1) * widest // 2)
    mark = decimal or decimal_mark([cell for row in sample[:300] for cell in row], delimiter)
    frame, skipped = _cells(body, delimiter, widest, as_text=mark in (",", UNSURE))
    if (
        delimiter == _WHITESPACE
        and width > 2
        and all(_is_data(row[-1]) for row in sample[:20] if len(row) == width)
    ):
        # With no delimiter to hold its place, an empty cell shifts the rest of its row.
        whole = frame[width - 1].notna() | (frame[1].isna())
        frame, skipped = frame[whole], skipped + int((~whole).sum())
    names += [""] * (widest - width)
    columns = [to_column(j + 1, names[j], frame[j], mark) for j in range(widest) if frame[j].notna().any()]
    if not any(column.kind == "number" for column in columns):
        raise NoTable
    return Table(columns, skipped=skipped)


def _cells(body: str, delimiter: str, width: int, *, as_text: bool) -> tuple[pd.DataFrame, int]:
    """The rows that are not empty, and how many were too long to split."""
    data = body.encode()
    n_lines = len(re.findall(rb"(?m)^[ \t]*[^ \t\n]", data)) if b"\n\n" in data or len(data) < 1e7 else None
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):  # the second is for a quote that never closes
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if delimiter == _WHITESPACE else delimiter,
                names=range(width),
                index_col=False,
                dtype=object if as_text else None,
                keep_default_na=False,
                na_values=[""] if delimiter == _WHITESPACE else ["", "NaN", "nan", "NA"],
                skipinitialspace=True,
                quoting=quoting,
                on_bad_lines="skip",
                low_memory=False,
            )
        except pd.errors.ParserError:
            continue
        n_lines = data.rstrip().count(b"\n") + 1 if n_lines is None else n_lines
        return frame.dropna(how="all"), 0 if b'"' in data else max(n_lines - len(frame), 0)
    raise NoTable
