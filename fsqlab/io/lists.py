"""Lists of frequencies and of allowed times, as they are typed."""

import re
from itertools import pairwise

import numpy as np

from fsqlab.io.table import quoted
from fsqlab.support.types import Array

_MOST_WINDOWS = 100_000
_WITH_COMMAS = re.compile(r"[-+−]?(\d{1,3}(,\d{3})+(\.\d*)?|\d+,\d+)")
_CLOCK = re.compile(r"([01]?\d|2[0-3]):[0-5]\d")


def _number(name: str, text: str) -> float:
    top, slash, bottom = text.replace("−", "-").partition("/")
    try:
        return float(top) / float(bottom) if slash else float(top)
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"{name} must be numbers between commas, such as 1.5,2,1/12; got {quoted(text)}"
        ) from None


def _items(name: str, text: str) -> list[str]:
    """The items of a list. A comma that may be inside a number, as in 1,000 or 1,5; 2,5, is refused."""
    groups = [group for group in re.split(r",?[;\s]+", re.sub(r"\s*([:/@])\s*", r"\1", text)) if group]
    for group in groups:
        if re.search(r"\d,0\d", group) or (len(groups) > 1 and _WITH_COMMAS.fullmatch(group)):
            raise ValueError(
                f"{quoted(group)} in {name} may be one number or several; write numbers as 1000 or 1.5, "
                "and put the same mark between all of them"
            )
    return [item for group in groups for item in group.split(",") if item]


def _refuse_clocks(items: list[str]) -> None:
    """Times of day, such as 9:30, 10:30, show themselves by making no sense as windows."""
    if not all(map(_CLOCK.fullmatch, items)):
        return
    ends = [int(end) for item in sorted(items, key=lambda item: int(item[:-3])) for end in item.split(":")]
    if any(a > b for a, b in pairwise(ends)) or any(re.match(r"0\d", item) for item in items):
        raise ValueError(
            f"{quoted(items[0])} looks like a time of day, but a colon joins the ends of a window; "
            "write half past nine as 9.5, and from nine to five as 9:17"
        )


def parse_numbers(name: str, text: str) -> Array:
    """Numbers or fractions between commas or spaces.

    Examples
    --------
    >>> parse_numbers("freqs", "1.5, 2 1/4").tolist()
    [1.5, 2.0, 0.25]
    """
    return np.array([_number(name, item) for item in _items(name, text)])


def parse_allowed(text: str, duration: float) -> Array:
    """Single times, or windows ``start:stop``. A window ``start:stop@period`` repeats until `duration`.

    Examples
    --------
    >>> parse_allowed("9:17@24", 40).tolist()
    [[9.0, 17.0], [33.0, 40.0]]
    """
    if ":" not in text:
        return parse_numbers("allowed", text)
    windows, items = [], _items("allowed", text)
    _refuse_clocks(items)
    for item in items:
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
