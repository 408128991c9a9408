"""Numbers as people write them, and the marks that they put where one is missing."""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from fsqlab.io.names import SECONDS, UNIT_OF, is_unit
from fsqlab.io.table import Column, Kind, as_text, factorize, finite
from fsqlab.io.text.stamps import LONGEST_CELL, is_date, spans_of
from fsqlab.support.types import Array

_WORDS = "na n/a n.a. nan -nan nat null none nil missing nd n.d. <na> m mm inf -inf +inf ∞ -∞"
_SIGNS = r"#n/a #value! #div/0! #num! #ref! #name? \n - -- --- ---- – — ? . .. ... * ** *** **** *****"
MISSING = frozenset(["", *_WORDS.split(), *_SIGNS.split()])
_LONGEST_MARK = max(map(len, MISSING))
_GROUPING = " '’_\u00a0\u202f\u2009"
_UNSIGNED = rf"(?:\d+(?:[.,{_GROUPING}]\d{{2,3}}(?=\D|$))*(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+−]?\d+)?"
_NUMBER = re.compile(
    rf"'?(?:[-+−–] *)?{_UNSIGNED}|\(?(?:[-+]?{_UNSIGNED} ?[-+] ?|[-+])?{_UNSIGNED} ?[ijIJ]\)?"
)
#: Accountants write a negative number as (1.5) or 1.5-.
_NEGATIVE = re.compile(rf"\(({_UNSIGNED})\)|({_UNSIGNED})-")
_QUANTITY = re.compile(rf"([-+−–]?)([$€£¥]?)\s?([-+−–]?{_UNSIGNED})\s?([^\d\s.,(\[+-]\S*)?")
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
_DECIMAL_COMMA = re.compile(
    r"[-+−]?(?:0,\d+|\d{4,},\d+|[\d. ]*\d,(?:\d{1,2}|\d{4,})|[\d.]+\.\d{3},\d+|\d+,\d+[eE].+)"
)
_DECIMAL_POINT = re.compile(
    r"[-+−]?(?:0?\.\d+|\d{4,}\.\d+|[\d, ]*\d\.(?:\d{1,2}|\d{4,})|[\d,]+,\d{3}\.\d+|\d+\.\d+[eE].+)"
)
_DECIMALS_OR_THOUSANDS = r"[-+−]?[1-9]\d{0,2}([.,])\d{3}"
#: Stands for the decimal mark where semicolons part the cells and a point, as in 1.234, may group thousands.
UNSURE = "?"
#: A column is of the kind that this share of a sample of its cells is.
_MAJORITY = 0.6
_SAMPLE_CELLS = 300


def _quantity(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as ``1.5 mV`` or ``$20``. Any other cell is left whole."""
    found = _QUANTITY.fullmatch(cell)
    if not found or (found[4] and not is_unit(found[4]) and found[4] not in "$€£¥"):
        return cell, ""
    return found[1] + found[3], found[4] or found[2]


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """What one cell looks like."""
    if len(cell) > LONGEST_CELL:
        return "text"
    if spans := spans_of(re.sub(r"\d", "0", cell.lower())):
        return "date" if is_date(spans) else "clock"
    return "number" if _NUMBER.fullmatch(cell) or _NEGATIVE.fullmatch(cell) or _quantity(cell)[1] else "text"


def is_data(cell: str) -> bool:
    return kind_of(cell) != "text"


def decimal_mark(cells: list[str], delimiter: str) -> str | None:
    """The decimal mark that some cells show, or that semicolons imply; None if nothing says."""
    cells = [_quantity(cell)[0] for cell in cells if len(cell) < LONGEST_CELL]
    commas, points = (
        sum(bool(form.fullmatch(x)) for x in cells) for form in (_DECIMAL_COMMA, _DECIMAL_POINT)
    )
    if commas or points:
        return "," if commas > points else "."
    marks = {
        found[1]
        for cell in cells
        if delimiter == ";" and (found := re.fullmatch(_DECIMALS_OR_THOUSANDS, cell))
    }
    return "," if "," in marks else UNSURE if marks else None


def _complex(cell: str) -> complex:
    try:
        return complex(re.sub(r"[iI](?=\)?$)", "j", cell.replace(" ", "")))
    except ValueError:
        return complex("nan")


def _numbers(text: pd.Series, sample: list[str], mark: str | None) -> Array:
    own = decimal_mark(sample, "") or mark
    if any(re.search(r"[ijIJ]\)?$", cell) for cell in sample):
        return np.array([_complex(cell.replace(",", ".") if own == "," else cell) for cell in text])
    # In a file of decimal commas, a point is a thousands mark only where it could be one.
    grouped = all(re.fullmatch(r"[-+−]?(\d{1,3}(\.\d{3})*|\d+)(,.*)?", x) for x in sample if "." in x)
    drop = "," if own != "," else "." if grouped else ""
    plain = str.maketrans("−–dD,", "--ee.", drop + _GROUPING)
    # A mark without three digits after it groups no thousands, and dropping it would inflate the number.
    misplaced = re.compile(rf"(?<![-+ ])[{drop} ](?!\d{{3}}(?!\d)|\d\d,\d)")
    numbers = np.full(len(text), np.nan)
    if drop != "." and own != "," and sum("," in cell for cell in sample) < len(sample) / 4:
        numbers = np.array(pd.to_numeric(text, errors="coerce"), float)
    rest = np.flatnonzero(np.isnan(numbers))
    cells = [_NEGATIVE.sub(r"-\1\2", x) if x.endswith((")", "-")) else x for x in text.to_numpy(object)[rest]]
    lines = "\n".join(cells)
    if misplaced.search(lines) or lines.count("\n") != len(cells) - 1:
        cells = ["" if misplaced.search(cell) else cell.translate(plain) for cell in cells]
    else:  # all at once, which is several times quicker
        cells = lines.translate(plain).split("\n")
    numbers[rest] = pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce")
    return numbers


def _factors(units: list[str], usual: str) -> Array:
    """What brings a number in each unit to the `usual` one: NaN if it is of another quantity."""

    def split(unit: str) -> tuple[float, str]:
        if unit in UNIT_OF:
            return SECONDS[UNIT_OF[unit]], "s"
        return (_PREFIXES[unit[0]], unit[1:]) if unit[1:] and unit[0] in _PREFIXES else (1.0, unit)

    size, base = split(usual)
    factors = {x: split(x)[0] / size if split(x)[1] == base else np.nan for x in set(units) - {""}}
    return np.array([factors.get(unit, 1.0) for unit in units])


def _quantities(cells: Array, unit: str, sample: list[str], mark: str | None) -> Array:
    """Cells such as ``1.5 mV`` as numbers in `unit`. Most end in it, and only the others need parsing."""
    cut = str.removeprefix if unit in "$€£¥" and cells[len(cells) // 2].startswith(unit) else str.removesuffix
    bare = [cut(cell, unit).strip() for cell in cells]
    numbers = _numbers(pd.Series(bare, dtype=object), sample, mark)
    if len(rest := np.flatnonzero(np.isnan(numbers))):
        parts = [_quantity(cell) if len(cell) < LONGEST_CELL else ("", "") for cell in cells[rest]]
        others = _numbers(pd.Series([part[0] for part in parts], dtype=object), sample, mark)
        numbers[rest] = others * _factors([part[1] for part in parts], unit)
    return numbers


def _number_column(
    column: Column, text: pd.Series, present: Array, sample: list[str], mark: str | None
) -> Column:
    if sum(bool(_quantity(cell)[1]) for cell in sample) > _MAJORITY * len(sample):
        unit = Counter(filter(None, (_quantity(cell)[1] for cell in sample))).most_common(1)[0][0]
        sample = [_quantity(cell)[0] for cell in sample]
        numbers = finite(_quantities(text.to_numpy(), unit, sample, mark))
    else:
        unit, numbers = "", finite(_numbers(text, sample, mark))
    bad = np.flatnonzero(present & np.isnan(numbers))
    suspect = {None: ",", UNSURE: "."}.get(mark)
    doubtful = [
        cell for cell in sample if suspect and suspect in cell and re.fullmatch(_DECIMALS_OR_THOUSANDS, cell)
    ]
    if decimal_mark(sample, "") or any(cell.count(",") > 1 for cell in sample):
        doubtful = []
    unreadable = (len(bad), text.iloc[bad[0]] if len(bad) else "")
    return replace(column, cells=numbers, unreadable=unreadable, doubtful="".join(doubtful[:1]), unit=unit)


def to_column(number: int, name: str, cells: pd.Series, mark: str | None, kind: Kind | None = None) -> Column:
    """A column of this kind, or of the kind that most of its cells are."""
    if cells.dtype.kind in "iuf":
        return Column(number, name, "number", finite(cells.to_numpy(float, na_value=np.nan)))
    written = np.fromiter(map(str.strip, map(str, cells.to_numpy(object, na_value=""))), object, len(cells))
    present = np.fromiter(map(len, written), int, len(written)) > _LONGEST_MARK
    present[~present] = [cell.lower() not in MISSING for cell in written[~present]]
    sample = written[np.flatnonzero(present)[:: present.sum() // _SAMPLE_CELLS + 1]].tolist()
    if kind is None:
        kind, count = Counter(map(kind_of, sample or [""])).most_common(1)[0]
        kind = kind if count > _MAJORITY * len(sample) else "text"
    if kind == "text":
        return Column(number, name, "text", written)  # with its marks for missing, since M may be a label
    column = Column(number, name, kind, written if present.all() else np.where(present, written, ""))
    if kind != "number":
        return column
    sample = [cell for cell in sample if kind_of(cell) == "number"]
    return _number_column(column, pd.Series(written, dtype=object), present, sample, mark)


def stamp_cells(cells: Array) -> Array:
    """Bytes that are known to be dates or clocks, stripped, and empty where they mark a missing one."""
    cells = np.strings.strip(cells)
    lengths = np.strings.str_len(cells)
    short = np.flatnonzero(lengths <= _LONGEST_MARK)
    codes, marks = factorize(cells[short])
    cells[short[np.array([as_text(mark).lower() in MISSING for mark in marks], bool)[codes]]] = b""
    return cells.astype(f"S{lengths.max(initial=0) + 1}")


def joined(pieces: list[Column]) -> Column:
    """One column from its successive pieces, which are of one kind."""
    if len(pieces) == 1:
        return pieces[0]
    cells, units = [piece.cells for piece in pieces], [piece.unit for piece in pieces]
    if unit := max(filter(None, units), key=Counter(units).__getitem__, default=""):
        cells = [own * factor for own, factor in zip(cells, _factors(units, unit), strict=True)]
    counts, examples = zip(*(piece.unreadable for piece in pieces), strict=True)
    return replace(
        pieces[0],
        cells=np.concatenate(cells),
        unit=unit,
        unreadable=(sum(counts), next(filter(None, examples), "")),
        doubtful=next((piece.doubtful for piece in pieces if piece.doubtful), ""),
    )
