"""The shape of a written table: its delimiter, and where the header ends and the data begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from fsqlab.io.names import is_unit
from fsqlab.io.table import NoTable
from fsqlab.io.text.cells import MISSING, is_data, kind_of

COMMENT = r"[ \t]*\"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|!|\\(?![nN]\b))"
WHITESPACE = " "
#: The layout is judged from this many rows, which must reach past any preamble.
SAMPLE_ROWS = 1000
#: So many rows of numbers above a row of names are settings, such as a station's position.
_SETTINGS_ROWS = 3
Row = list[str]


@dataclass(frozen=True)
class Layout:
    """The first row of data, the cells in a row, and the leading cells that hold settings and not data."""

    first: int
    width: int
    margin: int


def split(line: str, delimiter: str) -> Row:
    if delimiter == WHITESPACE:
        line = line.replace("\t", " ").strip()
    if '"' not in line:
        return line.split() if delimiter == WHITESPACE else [cell.strip() for cell in line.split(delimiter)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _best_delimiter(lines: list[str]) -> str:
    best, best_score = WHITESPACE, 0.0
    for delimiter in ("\t", ";", "|", ",", WHITESPACE):
        rows = [split(line, delimiter) for line in lines]
        rows = [row for row in rows if len(row) > 1 and any(map(is_data, row))]
        if len(rows) < 0.5 * len(lines):
            continue
        if delimiter not in (",", WHITESPACE):
            return delimiter
        score = sum(is_data(cell) for row in rows for cell in row) / sum(map(len, rows) or [1]) if rows else 0
        if delimiter == "," and sum(sum(map(is_data, row)) > 1 for row in rows) > len(rows) / 2:
            # Only spaces between decimal commas, as in "1,5 2,5", outweigh two columns between commas.
            score += not any(re.fullmatch(r"\d+\s+[-+]?\d+|.*:\d\d\s+[-+]?\d+", cell) for cell in rows[-1])
        if score > best_score:
            best, best_score = delimiter, score
    return best if best_score else "\t"


def find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter that turns most of these lines into numbers and dates. A comma may be a decimal mark."""
    late = [line for line in lines[len(lines) // 2 :] if re.search(r"\d", line)][-40:]
    delimiter = _best_delimiter(late)
    # One column of decimal commas looks like two columns of whole numbers, but for its header.
    pair = re.compile(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*")
    if delimiter == "," and all(map(pair.fullmatch, late)):
        first = next(i for i, line in enumerate(lines) if "," in line and pair.fullmatch(line))
        above = [line for line in lines[:first] if not pair.fullmatch(line)]
        has_one_name = len(above) == 1 and "," not in above[0] and not re.match(r"\W*\d", above[0])
        has_padding = any(re.search(r",0\d|^\s*-0,", line) for line in late) and not above
        if decimal == "," or (decimal is None and (has_one_name or has_padding)):
            return "\t"
    return delimiter


class _Pattern:
    """What the rows at the end of a sample look like: their width, and where they have numbers and times."""

    def __init__(self, late: list[Row]) -> None:
        self.width = Counter(map(len, late)).most_common(1)[0][0]
        seen = Counter((j, kind_of(x) == "number") for row in late for j, x in enumerate(row) if is_data(x))
        self.is_number = dict(sorted([key for key, count in seen.items() if count > len(late) / 2] or seen))
        self.lead = min(self.is_number)
        self.is_indented = self.lead > 0 and not any(any(row[: self.lead]) for row in late)

    def _agreement(self, row: Row) -> list[bool]:
        present = [j for j in self.is_number if j < len(row) and row[j].lower() not in MISSING]
        return [is_data(row[j]) and (kind_of(row[j]) == "number") == self.is_number[j] for j in present]

    def fits(self, row: Row) -> bool:
        # In a column that the data leave empty, a word just before a number is the name of a setting.
        is_setting = self.is_indented and self.lead == 1 and row[0] != ""
        return any(agreement := self._agreement(row)) and all(agreement) and not is_setting

    def is_whole(self, row: Row) -> bool:
        return len(row) > max(self.is_number)

    def is_names(self, row: Row) -> bool:
        return sum(map(bool, row)) >= max(len(self.is_number) - 1, 2) and not any(map(is_data, row))

    def is_flawed(self, row: Row) -> bool:
        """Whether a row is data that lack a usable time or value. One that starts with a word is not."""
        if len(row) != self.width or len(row) <= self.lead or (self.is_indented and row[0]):
            return False
        if row[self.lead].lower() in MISSING:
            return all(self._agreement(row))
        lead, *others = self._agreement(row)
        # A row of units or of formats, such as 0.004 s or 20d, may start with a number.
        cells = {j: row[j] for j in self.is_number if j < len(row)}
        has_unit = any(is_unit(cell) and cell.lower() not in MISSING for cell in cells.values())
        if has_unit or any(kind_of(cell) == "number" and not self.is_number[j] for j, cell in cells.items()):
            return False
        return lead or (bool(others) and all(others) and bool(re.search(r"\d[-.,/:]\d", row[self.lead])))


def find_layout(rows: list[Row]) -> Layout:
    """Where the rows begin to look like those at the end. Comments are empty rows here."""
    places = [i for i, row in enumerate(rows) if any(row)]
    filled = [rows[i] for i in places]
    numeric = [row for row in filled if any(map(is_data, row))]
    if not numeric:
        raise NoTable
    pattern = _Pattern(numeric[len(numeric) // 2 :][-40:])
    for place, row in enumerate(filled):
        following = filled[place + 1 : place + 1 + _SETTINGS_ROWS]
        is_under_names = place > 0 and len(row) > 1 and pattern.is_names(filled[place - 1])
        if not pattern.fits(row) or not (pattern.is_whole(row) or is_under_names):
            continue
        if following and not any(map(pattern.fits, following)):
            continue
        is_above_names = any(pattern.is_names(x) and x not in filled[:place] for x in following)
        if is_above_names and len(filled) - place > 2 * _SETTINGS_ROWS:
            continue
        word = following[0][0] if following and pattern.width == 1 and place == 0 else ""
        if word.lower() not in MISSING and not is_data(word):
            continue  # a lone number above a header, such as a count or a year, is part of the title
        top = place
        # The first row of all is a header if it has any word in it.
        while top and pattern.is_flawed(filled[top - 1]) and (top > 1 or not _has_word(filled[0])):
            top -= 1
        has_settings = pattern.is_indented and row[0] != "" and not is_data(row[0])
        return Layout(places[top], pattern.width, pattern.lead if has_settings else 0)
    raise NoTable


def _has_word(row: Row) -> bool:
    return not all(cell.lower() in MISSING or is_data(cell) for cell in row) or row[0].lower() in ("m", "mm")
