"""Numbers as people write them, and the marks that they put where one is missing."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from fsqlab.io.dates import CLOCK, DATE
from fsqlab.io.table import Column, Kind
from fsqlab.support.types import Array

_WORDS = "na n/a n.a. nan -nan nat null none nil missing nd n.d. <na> m inf -inf +inf"
_SIGNS = r"#n/a #value! #div/0! #num! #ref! \n - -- --- – — ? . .. *"
MISSING = frozenset(["", *_WORDS.split(), *_SIGNS.split()])
_GROUPING = r"[ '’_\u00a0\u202f\u2009]"
_UNSIGNED = rf"(?:\d+(?:(?:[.,]|{_GROUPING})\d{{2,3}}(?=\D|$))*(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+−]?\d+)?"
_NUMBER = re.compile(rf"'?[-+−–]?{_UNSIGNED}|\(?(?:[-+]?{_UNSIGNED} ?[-+] ?|[-+])?{_UNSIGNED} ?[ijIJ]\)?")
_DECIMAL_COMMA = re.compile(
    r"[-+−]?(?:0,\d+|\d{4,},\d+|[\d. ]*\d,(?:\d{1,2}|\d{4,})|[\d.]+\.\d{3},\d+|\d+,\d+[eE].+)"
)
_DECIMAL_POINT = re.compile(r"[-+−]?(?:0?\.\d+|\d{4,}\.\d+|[\d, ]*\d\.(?:\d{1,2}|\d{4,})|[\d,]+,\d{3}\.\d+)")
_EITHER = r"[-+−]?[1-9]\d{0,2}([.,])\d{3}"
#: The mark of a file between semicolons whose points, as in 1.234, may well group thousands.
UNSURE = "?"
# What loggers write for "no reading": runs of nines, the ends of 16 bits, and netCDF's huge fill values.
_SENTINEL = re.compile(r"-9{2,}(\.9*)?|9{3,}(\.9*)?|99\.9+|-32768\.|-?32767\.")


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    """What one cell looks like."""
    if len(cell) > 64:
        return "text"
    if DATE.fullmatch(cell):
        return "date"
    if _NUMBER.fullmatch(cell):
        return "number"
    return "clock" if CLOCK.fullmatch(cell) else "text"


def decimal_mark(cells: list[str], delimiter: str) -> str | None:
    """The decimal mark that some cells show, or that semicolons imply; None if nothing says."""
    cells = [cell for cell in cells if len(cell) < 64]
    commas, points = (
        sum(bool(form.fullmatch(x)) for x in cells) for form in (_DECIMAL_COMMA, _DECIMAL_POINT)
    )
    if commas or points:
        return "," if commas > points else "."
    marks = {found[1] for cell in cells if delimiter == ";" and (found := re.fullmatch(_EITHER, cell))}
    return "," if "," in marks else UNSURE if marks else None


def _complex(cell: str) -> complex:
    try:
        return complex(re.sub(r"[iI](?=\)?$)", "j", cell.replace(" ", "")))
    except ValueError:
        return complex("nan")


def _numbers(text: pd.Series, sample: list[str], mark: str | None) -> Array:
    if not all(re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", cell) for cell in sample) or mark == ",":
        own = decimal_mark(sample, "") or mark
        # In a file of decimal commas, a point is a thousands mark only where it could be one.
        grouped = all(re.fullmatch(r"[-+−]?(\d{1,3}(\.\d{3})*|\d+)(,.*)?", x) for x in sample if "." in x)
        drop = "," if own != "," else "." if grouped else ""
        text = text.str.translate(str.maketrans("−–dD,", "--ee.", drop + " '’_\u00a0\u202f\u2009"))
    if any(re.search(r"[ijIJ]\)?$", cell) for cell in sample):
        return np.array([_complex(cell) for cell in text])
    return pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)


def to_column(number: int, name: str, cells: pd.Series, mark: str | None) -> Column:
    """A column of the kind that most of its cells are."""
    if cells.dtype.kind in "iuf":
        return Column(number, name, "number", cells.to_numpy(float))
    text = cells.fillna("").astype(str).str.strip()
    present = ~text.str.lower().isin(MISSING).to_numpy()
    sample = text[present].iloc[:: present.sum() // 300 + 1].tolist()
    kinds = pd.Series([kind_of(cell) for cell in sample] or ["text"]).value_counts(normalize=True)
    kind: Kind = kinds.index[0] if kinds.iloc[0] > 0.6 else "text"
    if kind == "text":  # M and nd may be labels
        return Column(number, name, kind, text.to_numpy(object))
    if kind != "number":
        return Column(number, name, kind, np.where(present, text.to_numpy(object), ""))
    sample = [cell for cell in sample if kind_of(cell) == "number"]
    numbers = _numbers(text, sample, mark)
    bad = np.flatnonzero(present & np.isnan(numbers))
    suspect = {None: ",", UNSURE: "."}.get(mark)
    doubtful = [cell for cell in sample if suspect and suspect in cell and re.fullmatch(_EITHER, cell)]
    if decimal_mark(sample, "") or any(cell.count(",") > 1 for cell in sample):
        doubtful = []
    unreadable = (len(bad), text.iloc[bad[0]] if len(bad) else "")
    return Column(number, name, kind, numbers, unreadable, doubtful[0] if doubtful else "")


def _is_sentinel(code: float, others: Array) -> bool:
    if len(others) < 4:
        return False
    low, high = np.quantile(others, [0.1, 0.9])
    if abs(code) >= 1e20:
        return bool(abs(code) > 1e9 * max(abs(low), abs(high)) > 0)
    return bool(np.abs(others - code).min() > 0.7 * (high - low) > 0)


def sentinels(values: Array) -> list[float]:
    """Codes for a missing value, such as -999, that lie far outside the other values."""
    rest = values[np.isfinite(values)].real
    found: list[float] = []
    while len(rest) and len(found) < 4:
        ends = [float(rest.min()), float(rest.max())]
        codes = [x for x in ends if abs(x) >= 1e20 or _SENTINEL.fullmatch(np.format_float_positional(x, 4))]
        code = next((x for x in codes if _is_sentinel(x, rest[rest != x])), None)
        if code is None:
            break
        found.append(code)
        rest = rest[rest != code]
    return found
