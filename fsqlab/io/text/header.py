"""The names and units of the columns, from the lines above the data."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from fsqlab.io import names
from fsqlab.io.table import quoted
from fsqlab.io.text.cells import is_data, kind_of
from fsqlab.io.text.layout import COMMENT, WHITESPACE, Row, split
from fsqlab.io.text.settings import find_sampling

#: Names, types, units and ways of averaging may each have a line.
HEADER_LINES = 4


@dataclass(frozen=True)
class Header:
    """A name and a unit for each column, and what was wrong with them or assumed about them."""

    names: Row
    units: Row = field(default_factory=list)
    caveat: str = ""


def _uncommented(line: str) -> str:
    """A line with spaces in place of its comment mark, so that its words keep their places."""
    return line if line.startswith('"') else re.sub(f"^(?:{COMMENT})+", lambda mark: " " * len(mark[0]), line)


def is_remark(line: str, width: int) -> bool:
    """Whether a line is a comment such as ``# Timezone : GMT``, and not one such as ``# Columns: t y``."""
    found = re.match(rf"(?:{COMMENT})+\s*([^\W\d][\w .-]*?)\s*[:=]\s+(\S.*)", line)
    if not found:
        return False
    cells = split_header(found[2], next((mark for mark in ";," if mark in found[2]), WHITESPACE), width)
    is_list = re.search(r"(?i)\b(col|field|format|header|label|var|data$|unit|names)", found[1])
    starts_with_time = names.is_time_name(cells[0]) and cells[0].lower() != "utc"
    # Each name may have a label of its own, as in "col1: time  col2: flux".
    return not (is_list and ":" in found[2]) and not (len(cells) == width and (is_list or starts_with_time))


def split_header(line: str, delimiter: str, width: int) -> Row:
    """The cells of a line above the data, whose names may hold spaces even where spaces part them."""
    bare = _uncommented(line).lstrip(" ")
    if delimiter != WHITESPACE:
        row = split(bare, delimiter)
        # Some instruments part their names with spaces, and their numbers with tabs or commas.
        return row if len(row) > 1 or width == 1 or len(bare.split()) != width else bare.split()
    if bare.startswith("|"):
        return split(bare.strip("| "), "|")
    row = split(bare, WHITESPACE)
    with_units = re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", bare) if '"' not in bare else row
    others = (re.split(r"\s{2,}|\t", bare.strip()), split(bare, ","), re.sub(r"^\S+:\s", "", bare).split())
    return next((cells for cells in (with_units, *others, row) if len(cells) == width), with_units)


def _could_be_times(cells: Row) -> bool:
    """Whether cells could be times: dates, or numbers that grow at every step."""
    if all(kind_of(cell) in ("date", "clock") for cell in cells):
        return True
    try:
        return all(a < b for a, b in pairwise(float(cell.replace(",", ".")) for cell in cells))
    except ValueError:
        return False


def _is_counting(cells: Row) -> bool:
    return all(cell.isdecimal() for cell in cells) and all(int(b) > int(a) for a, b in pairwise(cells))


def _fitted(row: Row, columns: list[Row]) -> Row | None:
    """A row of names as wide as the table, if the data show which columns it leaves without a name."""
    width = len(columns)
    while len(row) > width and not row[-1]:
        row = row[:-1]
    if len(row) >= width:
        return row if len(row) == width else None
    row = list(row)
    for j in range(1, width):  # one name may stand over a date, its time of day and its zone
        is_tail = all(re.fullmatch(r"(?i)[ap]m|[a-z]{2,3}t|utc", cell) for cell in columns[j])
        pair = kind_of(columns[j - 1][0]), kind_of(columns[j][0])
        is_own = j < len(row) and names.is_time_name(row[j])
        if (
            j <= len(row) < width
            and not is_own
            and (pair == ("date", "clock") or (is_tail and pair[0] == "clock"))
        ):
            row.insert(j, "")
    if len(row) < 2:
        return None
    rest = columns[len(row) :]
    if not any(is_data(cell) for cells in rest for cell in cells):
        return row + [""] * len(rest)
    timed = [j for j, name in enumerate(row) if names.is_time_name(name)]
    is_shifted = _could_be_times(columns[timed[0] + 1]) if timed else True
    if len(rest) == 1 and is_shifted and (_is_counting(columns[0]) or not is_data(columns[0][0])):
        return ["", *row]  # R writes no name over its column of row names
    return None


def _by_position(lines: list[str], data: list[str], width: int) -> Row | None:
    """The names of a table in fixed columns: each word belongs to the column that it stands over."""
    spans = [[word.span() for word in re.finditer(r"\S+", line.expandtabs())] for line in data]
    places = np.array([row for row in spans if len(row) == width])
    if len(places) < 2 or not (np.ptp(places, axis=0).min(axis=1) == 0).all():
        return None
    starts, stops = places[..., 0].min(axis=0), places[..., 1].max(axis=0)
    found: list[Row] = [[] for _ in range(width)]
    for line in reversed(lines):
        words = list(re.finditer(r"\S+", _uncommented(line).expandtabs()))
        overlaps = np.array([np.minimum(stops, x.end()) - np.maximum(starts, x.start()) for x in words])
        owners = overlaps.argmax(axis=1)
        # Prose has single spaces throughout, and its words straddle the columns.
        is_spread = re.search(r"\S\s{2,}\S", _uncommented(line)) and len(set(owners)) > max(1, len(words) / 2)
        if not is_spread or ((overlaps > 0).sum(axis=1) > 1).any():
            break
        for word, owner in zip(reversed(words), owners[::-1], strict=True):
            found[owner].insert(0, word[0])
    return [" ".join(words) for words in found] if any(found) else None


def _is_units(row: Row) -> bool:
    row = [cell.strip("-") for cell in row]  # a dash stands for no unit
    cells = [cell for cell in row if cell and not names.calendar_part(cell)]
    is_short = all(len(cell) < 3 for cell in row) and all(map(names.is_unit, filter(None, row)))
    return sum(map(names.is_unit, cells)) > len(cells) / 2 or is_short


def _names_time(row: Row) -> bool:
    return any(map(names.is_time_name, row)) or {"year", "month"} <= set(map(names.calendar_part, row))


def _is_setting(row: Row, *, is_alone: bool) -> bool:
    """Whether a row is a name and its value. Columns may be named by numbers too, as in ``time,1,2``."""
    values = list(filter(None, row[1:]))
    if re.search(r"^@|=$|^[^(\[]*: +\d", "".join(row[:1])):
        return True
    if not values or not all(map(is_data, values)):
        return False
    is_time = (names.is_time_name(row[0]) or row[0].lower() == "x") and kind_of(values[0]) == "number"
    return bool(find_sampling(["\t".join(row)])) or not (is_alone or is_time)


def _choose(options: list[Row]) -> Header:
    """Of the rows that could be names, from the lowest up, the one that is; and any row of units under it."""
    for i, row in enumerate(options):
        below = [other for other in options[:i] if _is_units(other)]
        is_scope = row[0].lower() in ("x", "x-axis") or all(map(names.is_channel_name, row[1:] or [""]))
        has_names_above = _is_units(row) and any(
            _names_time(other) or other[0].lower() == "x" or names.is_channel_name(other[-1])
            for other in options[i + 1 :]
        )
        if (_names_time(row) or is_scope) and not has_names_above:
            # A channel named 2 must not be mistaken for column 2.
            row = [f"channel {name}" if below and name.isdecimal() else name for name in row]
            return Header(row, below[-1] if below else [])
    named = [row for row in options if not _is_units(row)]
    return Header((named or options)[0], options[0] if named and _is_units(options[0]) else [])


def declared_units(header: Header, preamble: list[str]) -> Header:
    """The header with the units that an ECSV file declares in its comments."""
    if not preamble or not preamble[0].startswith("# %ECSV"):
        return header
    entries = re.findall(r"- \{?name: ([^,\n]+)[,#\s]+unit: ([^,}\n]+)", "\n".join(preamble))
    units = {name.strip("'\""): unit for name, unit in entries}
    return replace(header, units=[units.get(name, "") for name in header.names])


def find_header(
    above: list[Row], sample: list[Row], width: int, lines: tuple[list[str], list[str]] | None
) -> Header:
    """The header among the last rows `above` the data, given a `sample` of the data's rows.

    For a table parted by spaces, `lines` has the text of both, where the places of the words can help.
    """
    whole = [row for row in sample if len(row) == width] or [[""] * width]
    columns = [list(cells) for cells in zip(*whole, strict=True)]
    options = []
    for row in reversed(above):
        # A line may hold several settings, as in "Start date,01/15/2024,Start time,10:00".
        if any(_is_setting(cells, is_alone=len(above) == 1) for cells in (row, row[: max(width, 2)])):
            continue
        # An oscilloscope may put its settings to the right of the names, and a channel may have no samples.
        is_wide = len(row) > width and (_names_time(row[:width]) or row[0] in ("X", "Sequence")) and not lines
        fitted = _fitted(row[:width] if is_wide else row, columns)
        if fitted and sum(map(bool, fitted)) >= min(width, 2) and not all(map(is_data, filter(None, fitted))):
            options.append([" ".join(name.split()) for name in fitted])
    placed = _by_position(*lines, width) if lines else None
    is_exact = any(len(row) == width for row in above)
    if placed and not (options and is_exact):
        return Header(placed)
    if options:
        return _choose(options)

    last = above[-1] if above else []
    is_list = len(last) > 1 and not any(map(is_data, last)) and all(last)
    if not is_list or len(last) == width or (lines and not _names_time(last) and len(last) > width):
        return Header([""] * width)
    misfit = f"the header {quoted(' '.join(last))} has {len(last)} names for {width} columns"
    if (
        len(last) < width
        and not lines
        and all(re.fullmatch(r"[-+]?\d+|.*\d[-/:]\d.*", x) for row in whole for x in row)
    ):
        raise ValueError(
            f"{misfit}, so commas may be both delimiters and decimal marks; save it with semicolons"
        )
    timed = [j for j, name in enumerate(last[:width]) if names.is_time_name(name)]
    if (
        len(last) < width
        and timed
        and _could_be_times(columns[timed[0]])
        and not _could_be_times(columns[timed[0] + 1])
    ):
        return Header(last + [""] * (width - len(last)), caveat=f"{misfit}, and they were given to the first")
    return Header([""] * width, caveat=f"{misfit}, so the columns go by their numbers")
