"""Numbers that stand for a missing value."""

import re

import numpy as np

from fsqlab.support.types import Array

# What loggers write for "no reading": runs of nines, the ends of 16 and 32 bits, and huge fill values.
_CODE = re.compile(r"-9{2,}\.9*|-9\.9+|9{2,}\.9*|-32768\.|-?32767\.|-2147483648\.|65535\.")
_HUGE = 1e20
#: A code lies this far from every other value, in units of the range that holds 80% of them.
_FAR = 0.7
_MOST_CODES = 4


def _is_sentinel(code: float, others: Array) -> bool:
    if len(others) < 4:
        return False
    low, high = np.quantile(others, [0.1, 0.9])
    if abs(code) >= _HUGE:
        return bool(abs(code) > 1e9 * max(abs(low), abs(high)) > 0)
    # A short code such as 99 is met by chance more often, so it must clear the whole range.
    spread = np.ptp(others) if code in (99, 65535) or -10 < code < 0 else _FAR * (high - low)
    return bool(np.abs(others - code).min() > spread > 0)


def sentinels(values: Array) -> list[float]:
    """Codes for a missing value, such as -999, that lie far outside the other values."""
    rest = values[np.isfinite(values)].real
    found: list[float] = []
    while len(rest) and len(found) < _MOST_CODES:
        ends = [float(rest.min()), float(rest.max())]
        codes = [x for x in ends if abs(x) >= _HUGE or _CODE.fullmatch(np.format_float_positional(x, 4))]
        code = next((x for x in codes if _is_sentinel(x, rest[rest != x])), None)
        if code is None:
            break
        found.append(code)
        rest = rest[rest != code]
    return found
