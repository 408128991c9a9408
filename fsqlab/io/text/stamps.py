"""The spellings of dates and times of day, and the numbers that they hold.

A column has few shapes, such as ``00/00/0000 0:00 pm``. Each shape is matched once, and the digits of all
its cells are then read together, so no spelling is slower than another and no digit is lost.
"""

import re
from functools import lru_cache

import numpy as np

from fsqlab.io.table import factorize
from fsqlab.support.types import Array

#: No date or number is longer.
LONGEST_CELL = 64
_BLOCK_ROWS = 20_000

# English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = (
    "jan january januar jän janv janvier ene enero gen gennaio januari janeiro",
    "feb february februar févr fév février febrero febbraio februari fev fevereiro",
    "mar march mär mrz märz mars marzo mrt maart março",
    "apr april avr avril abr abril aprile",
    "may mai mayo maggio mei maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dicembre dezembro",
)
MONTH_OF = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}

_NAME = rf"(?P<name>{'|'.join(sorted(MONTH_OF, key=len, reverse=True))})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"'?(?P<year>\d{4}|\d\d)(?![\d:])"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
# `first` and `middle` are a day and a month in either order. `beside` is the number beside a month's name
# in Jan 01, which may be a day or a year.
_DATES = [
    re.compile(_WEEKDAY + form)
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<middle>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=[t_ -]\d\d)",
        r"(?P<year>\d{4})-?w(?P<week>\d\d)(?:-?(?P<weekday>\d))?",
        r"(?P<year>\d{4})[-:/](?P<ordinal>\d{3})",
        r"(?P<year>\d{4})(?:[-/]|-?m)(?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?q(?P<quarter>\d)",
        r"q(?P<quarter>\d)[- /](?P<year>\d{4})",
        r"(?P<year>\d{4})[年년] ?(?P<month>\d\d?)[月월](?: ?(?P<day>\d\d?)[日일])?",
        rf"{_DAY}[-/ .]*{_NAME}[-/ ,]*{_YEAR}",
        rf"{_NAME}[-/ ]*{_DAY}[-/ ,]+{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
        rf"{_NAME}[-/ ,]*(?P<year>\d{{4}})",
        rf"{_NAME}[-/ ]*'?(?P<beside>\d\d?)",
        rf"(?P<beside>\d\d?)[-/ .]+{_NAME}",
    )
]
_HALF = r"(?:\s?(?P<half>[ap])\.? ?m\.?)"
_ZONE = (
    r"(?: ?\(?(?P<zone>z|utc?|me[s]?z|msk|[a-z]{2,4}t)\)?)?"
    r"(?: ?(?P<sign>[-+−])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?"
    r"(?: ?[(\[][a-z_/ ]+[)\]]| [a-z]{3,4})?"
)
_CLOCK = (
    r"(?P<hour>\d{1,6}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?(?:[.,:](?P<fraction>\d+))?"
    rf"{_HALF}?{_ZONE}"
)
_CLOCK_ALONE = re.compile(rf"(?P<minus>-)?(?:(?P<days>\d+)(?: ?d(?:ays?)?,? |\.(?=\d\d:\d\d:)))?{_CLOCK}")
_CLOCK_FIRST = re.compile(rf"{_CLOCK},? +")
_CLOCKS_AFTER = [
    re.compile(rf"(?:(?<=日)|t|[_:-]|,? +(?:at |- )?){form}")
    for form in (
        rf"{_CLOCK}(?: (?P<year>\d{{4}}))?",
        r"(?P<hour>\d\d?)(?:[-._h時时]?(?P<minute>\d\d)分?(?:[-._]?(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?秒?)?)?"
        rf"[時时]?{_HALF}?{_ZONE}",
    )
]
_WORDS = ("name", "mark", "half", "zone", "sign", "minus")
Spans = dict[str, tuple[int, int]]


def _spans(*matches: re.Match[str]) -> Spans:
    return {name: match.span(name) for match in matches for name, text in match.groupdict().items() if text}


@lru_cache(maxsize=4096)
def spans_of(cell: str) -> Spans:
    """Where each field lies in a cell in lower case. It is empty if the cell is neither date nor clock."""
    if alone := _CLOCK_ALONE.fullmatch(cell):
        return _spans(alone)
    before = _CLOCK_FIRST.match(cell)
    for form in _DATES:
        if date := form.match(cell, before.end() if before else 0):
            if date.end() == len(cell):
                return _spans(date, before) if before else _spans(date)
            for clock in () if before else _CLOCKS_AFTER:
                if after := clock.fullmatch(cell, date.end()):
                    return _spans(date, after)
    return {}


def is_date(spans: Spans) -> bool:
    return "year" in spans or "beside" in spans


def as_bytes(cells: Array) -> Array:
    """Text in UTF-8, at a fixed width. A cell too long to be a date is cut short."""
    if cells.dtype.kind == "S":
        return cells
    try:
        return cells.astype(f"S{min(max(map(len, cells), default=0), LONGEST_CELL) + 1}")
    except UnicodeEncodeError:
        return np.array([cell[: LONGEST_CELL + 1].encode(errors="replace") for cell in cells], bytes)


class Fields:
    """The fields of a column of cells: ``fields["hour"]`` has NaN wherever a cell has no hour."""

    def __init__(self, cells: Array) -> None:
        self._n_rows = len(cells)
        self._numbers: dict[str, Array] = {}
        #: The names of zones, which ``fields["zone"]`` indexes.
        self.zones: list[str] = []
        for start in range(0, len(cells), _BLOCK_ROWS):
            text = np.ascontiguousarray(as_bytes(cells[start : start + _BLOCK_ROWS]))
            letters = text.view(np.uint8).reshape(len(text), -1)
            is_digit = (letters >= ord("0")) & (letters <= ord("9"))
            codes, shapes = factorize(np.where(is_digit, ord("0"), letters).view(text.dtype).ravel())
            order = np.argsort(codes, kind="stable")
            for shape, rows in zip(shapes, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True):
                self._read(shape.decode(errors="replace"), letters[rows], start + rows)

    def __getitem__(self, name: str) -> Array:
        if name not in self._numbers:
            # Single precision holds whole numbers of seven digits, in half the memory.
            self._numbers[name] = np.full(self._n_rows, np.nan, float if name == "fraction" else np.float32)
        return self._numbers[name]

    def __contains__(self, name: str) -> bool:
        return name in self._numbers and bool(np.isfinite(self._numbers[name]).any())

    def get(self, name: str, default: float | Array = 0.0) -> Array:
        """A field in double precision, with a default where it is absent."""
        if name not in self._numbers:
            return np.broadcast_to(np.asarray(default, float), self._n_rows)
        numbers = self[name].astype(float)
        np.copyto(numbers, default, where=np.isnan(numbers))
        return numbers

    def _read(self, shape: str, letters: Array, rows: Array) -> None:
        # Another script's digits cannot be read, and İ, two letters in lower case, would shift the fields.
        if not shape.isascii() and re.search(r"[^\D0]|İ", shape):
            return
        for name, (start, stop) in spans_of(shape.lower()).items():
            if name in _WORDS:
                self[name][rows] = self._meaning(name, shape.lower()[start:stop])
                continue
            place, n_digits = len(shape[:start].encode()), stop - start
            powers = np.arange(n_digits)[::-1] - (n_digits if name == "fraction" else 0)
            self[name][rows] = (letters[:, place : place + n_digits] - ord("0")) @ 10.0**powers
            if name == "fraction":
                self["fraction_digits"][rows] = n_digits
            if name == "year" and n_digits == 2:
                self["short_year"][rows] = 1

    def _meaning(self, name: str, word: str) -> float:
        if name == "name":
            return MONTH_OF[word]
        if name == "zone":
            if word not in self.zones:
                self.zones.append(word)
            return self.zones.index(word)
        if name == "mark":
            return word == "."
        return word == "p" if name == "half" else 1 if word == "+" else -1
