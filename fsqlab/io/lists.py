"""Lists of frequencies and of allowed times, as they are typed."""

import re

import numpy as np

from fsqlab.io.table import quoted
from fsqlab.support.types import Array

_MOST_WINDOWS = 100_000


def _number(name: str, text: str) -> float:
    top, slash, bottom = text.replace("−", "-").partition("/")
    try:
        return float(top) / float(bottom) if slash else float(top)
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"{name} must be numbers between commas, such as 1.5,2,1/12; got {quoted(text)}"
        ) from None


def _items(text: str) -> list[str]:
    return [item for item in re.split(r"[,;\s]+", re.sub(r"\s*([:/@])\s*", r"\1", text)) if item]


def parse_numbers(name: str, text: str) -> Array:
    """Numbers or fractions between commas or spaces.

    Examples
    --------
    >>> parse_numbers("freqs", "1.5, 2 1/4").tolist()
    [1.5, 2.0, 0.25]
    """
    return np.array([_number(name, item) for item in _items(text)])


def parse_allowed(text: str, duration: float) -> Array:
    """Single times, or windows ``start:stop``. A window ``start:stop@period`` repeats until `duration`.

    Examples
    --------
    >>> parse_allowed("9:17@24", 40).tolist()
    [[9.0, 17.0], [33.0, 40.0]]
    """
    if ":" not in text:
        return parse_numbers("allowed", text)
    windows = []
    for item in _items(text):
        parts = re.fullmatch(r"([^:@]+):([^:@]+)(?:@([^:@]+))?", item)
        if not parts:
            raise ValueError(
                f"allowed must be all times or all windows, such as 0:8,9:17@24; got {quoted(item)}"
            )
        window = np.array([[_number("allowed", parts[1]), _number("allowed", parts[2])]])
        if parts[3]:
            period = _number("allowed", parts[3])
            if not 0 < duration / _MOST_WINDOWS <= period < np.inf:
                raise ValueError(f"a window may repeat at most {_MOST_WINDOWS:,} times; got {quoted(item)}")
            repeats = window + period * np.arange(-1, duration / period + 1)[:, None]
            repeats = repeats[(repeats[:, 1] > 0) & (repeats[:, 0] < duration)]
            window = repeats.clip(0, duration) if len(repeats) else window
        windows.append(window)
    return np.concatenate(windows)
