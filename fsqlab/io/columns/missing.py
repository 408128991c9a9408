"""Numbers that stand for a missing value."""

import re

import numpy as np

from fsqlab.support.types import Array

# What loggers write for "no reading": runs of nines, sevens or eights, Campbell's -6999 and -7999, and the
# ends of 16 and 32 bits. Huge fill values count too.
_CODE = re.compile(
    r"-?9{2,}\.9*|-9\.9+|-?[67]9{3,}\.|-?(?:7{4,}\.7*|8{4,}\.8*)|-(?:777\.7*|888\.8*)"
    r"|-32768\.|-?32767\.|-2147483648\.|65535\."
)
_HUGE = 1e20
#: A code lies this far from every other value, in units of the range that holds 80% of them.
_FAR = 0.7
_MOST_CODES = 4
#: Any other number is suspect if so many rows have it, while the rest take so many values.
_FEWEST_REPEATS = 3
_FEWEST_LEVELS = 10


def _is_sentinel(code: float, others: Array) -> bool:
    if len(others) < 4:
        return False
    low, high = np.quantile(others, [0.1, 0.9])
    if abs(code) >= _HUGE:
        return bool(abs(code) > 1e9 * max(abs(low), abs(high)) > 0)
    # A short code such as 99 is met by chance more often, so it must clear the whole range.
    spread = np.ptp(others) if code in (99, 65535) or -10 < code < 0 else _FAR * (high - low)
    return bool(np.abs(others - code).min() > spread > 0)


def _is_code(number: float) -> bool:
    return abs(number) >= _HUGE or bool(_CODE.fullmatch(np.format_float_positional(number, 4)))


def sentinels(values: Array) -> list[float]:
    """Codes for a missing value, such as -999, that lie far outside the other values."""
    rest = values[np.isfinite(values)].real
    codes: list[float] = []
    while len(rest) and len(codes) < _MOST_CODES:
        code = next(filter(_is_code, (float(rest.min()), float(rest.max()))), None)
        if code is None:
            break
        codes.append(code)
        rest = rest[rest != code]
    # One code must not hide another, as -8888 would hide -9999, so each is judged without those outside it.
    found: list[float] = []
    for code in reversed(codes):
        if _is_sentinel(code, rest):
            found.insert(0, code)
        else:
            rest = np.append(rest, values[values == code].real)
    return found


def suspects(values: Array) -> list[float]:
    """Numbers such as 0 or -127 that come again and again, further from the rest than those are spread.

    They may be a logger's code, or a machine at rest, so only the user can say.
    """
    known = values[np.isfinite(values)].real
    found = []
    for end in (float(known.min()), float(known.max())) if len(known) else ():
        if _FEWEST_REPEATS <= np.count_nonzero(known == end) <= len(known) - _FEWEST_LEVELS:
            low = known.min(initial=np.inf, where=known != end)
            high = known.max(initial=-np.inf, where=known != end)
            if max(low - end, end - high) > high - low and len(np.unique(known)) > _FEWEST_LEVELS:
                found.append(end)
    return found
