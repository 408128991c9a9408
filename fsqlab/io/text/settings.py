"""The sample interval that an instrument states among its settings."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from numbers import Real

from fsqlab.io.names import SECONDS, UNIT_OF
from fsqlab.io.table import Sampling, quoted
from fsqlab.io.text.layout import Row

_SAMPLE = r"(?:sampl(?:e|ing)|scan|logging|acquisition|recording)[ _-]?"
# For each setting, the names that may stand anywhere, and those that mean it only at the start of a cell.
_KEYS = {
    "interval": (
        rf"{_SAMPLE}interval|sampl(?:e|ing)[ _-]?(?:period|spacing|time(?!\W*\d+:))"
        r"|time[ _]?(?:interval|step|increment)|delta[ _]?[xt]"
        r"|[xt][ _]?inc(?:r|rement)?|x[ _]?spacing|wf_increment|tinterval|hresolution|abtastintervall"
        r"|サンプリング(?:間隔|周期)|測定間隔|采样间隔",
        r"increment|interval|dt",
    ),
    "rate": (
        rf"{_SAMPLE}(?:rate|freq(?:uency)?)|samples per second|sampled at|abtastrate"
        r"|サンプリング周波数|采样率",
        r"f_?s|s_?rate|sr|sfreq|rate(?=.*(?:hz|/s))|sampling(?=.*(?:hz|/s))",
    ),
    "start": (r"x[ _]?(?:0|org|origin|zero|start)|tstart|hoffset|wf_start_offset", r"start|t0"),
}
_PATTERNS = {
    setting: re.compile(
        rf"(?:(?<![a-z])(?:{anywhere})|(?:^|(?<=[,;\t#%\"]))\W*?(?:{leading}))"
        r"(?:[ _]?[(\[]?(?:in )?(?P<before>[a-zµμ/]+)[)\]]?)??[\s:=,;|\"]+(?:ch\d: ?)?\(?"
        r"(?P<number>\d+:\d\d:\d\d|\d+ ?/ ?\d+|\d{1,3}(?:[ '\u00a0\u202f]\d{3})+(?:[.,]\d+)?(?= ?[a-zµμ])"
        r"|[-+]?(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:e[-+]?\d+)?)(?![-/:\d.])"
        r"(?: *(?P<after>[^\W\d_](?:[^\W\d]|/)*)(?P<more>(?:,? ?\d+ ?[a-z]+)*)"
        r"|[,;\t\" ]+(?P<next>[^\W\d_][\w/]*)[,;\t\" ]*$)?",
        re.IGNORECASE,
    )
    for setting, (anywhere, leading) in _KEYS.items()
}
# Settings that have a unit and no name.
_PER_SAMPLE = re.compile(r"(?<![\d.])([\d.]+ ?\w+)/sample\b")
_PER_SECOND = re.compile(r"(?<![\w.,])[\d.]+ (?:sps|samples/s(?:ec)?)\b")
_RATE_UNIT = re.compile(r"([kKmMG]?)(?i:hz|hertz|sa?/s|sps|samples?/s(?:ec(?:ond)?)?)")
_MULTIPLES = {"": 1.0, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
#: A rate and an interval that agree this well are one setting, of which the interval has been rounded.
_ROUNDING = 0.02
_LONGEST_LINE = 2000


def _number(text: str, mark: str | None) -> float:
    if ":" in text:
        return sum(int(part) * size for part, size in zip(text.split(":"), (3600, 60, 1), strict=True))
    if "/" in text:
        top, bottom = map(float, text.split("/"))
        return top / bottom if bottom else math.nan
    text = re.sub(r"[\s']", "", text)
    if re.fullmatch(
        r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?" if mark == "," else r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text
    ):
        text = text.replace("." if mark == "," else ",", "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _scale(setting: str, unit: str) -> float | None:
    """Seconds or hertz in a unit; None if it is not one."""
    if setting == "rate":
        found = _RATE_UNIT.fullmatch(unit)
        return _MULTIPLES[found[1]] if found else 1e3 if unit in ("k", "K") else None
    return SECONDS.get(UNIT_OF.get(unit.lower(), ""))


def _amount(setting: str, found: re.Match[str], mark: str | None) -> float:
    """The seconds or hertz that a setting states; NaN if its unit is of another quantity."""
    number, unit = _number(found["number"], mark), found["after"] or found["before"]
    is_clock = ":" in found["number"]
    word = unit or found["next"] or ""
    if setting == "rate" and (is_clock or (_scale("interval", word) and not word.isupper())):
        # Loggers say "sample rate: 10 s" and mean the interval. In capitals, MS is millions of samples.
        seconds = _amount("interval", found, mark)
        return 1 / seconds if seconds else math.nan
    if is_clock:
        return number
    scale = _scale(setting, unit) if unit else _scale(setting, found["next"] or "") or 1.0
    finer = re.findall(r"(\d+) ?([a-zA-Z]+)", found["more"] or "") if setting == "interval" else []
    for count, finer_unit in finer:  # as in 1 min 30 s
        if not scale or not 0 < (size := _scale(setting, finer_unit) or 0) < scale:
            break
        number += int(count) * size / scale
    return number * (scale or math.nan)


def _stated(setting: str, lines: list[str], mark: str | None) -> tuple[float, str] | None:
    for line in lines:
        if not (found := _PATTERNS[setting].search(line)):
            continue
        number = _amount(setting, found, mark)
        if math.isfinite(number) and (setting == "start" or number > 1e-200):
            return number, " ".join(found[0].strip('#%,;"\t ').split())
    return None


def find_sampling(lines: Iterable[str], mark: str | None = None) -> Sampling | None:
    """The sampling that lines such as ``Sample Rate: 2 kHz`` state. A bare number is in seconds or hertz.

    Examples
    --------
    >>> find_sampling(["Model\\tX1", "Time interval :\\t0.5uS"]).interval
    5e-07
    """
    lines = [
        _PER_SAMPLE.sub(r"sample interval \1", _PER_SECOND.sub(r"sample rate \g<0>", x[:_LONGEST_LINE]))
        for x in lines
    ]
    interval, rate, start = (_stated(setting, lines, mark) for setting in _KEYS)
    # Where the two disagree, the rate is the converter's and the interval is that of the rows it saved.
    if rate and (not interval or abs(interval[0] * rate[0] - 1) < _ROUNDING):
        interval = 1 / rate[0], rate[1]
    return Sampling(interval[0], start[0] if start else 0.0, quoted(interval[1])) if interval else None


def stated_sampling(settings: Mapping[str, object], owner: str = "") -> Sampling | None:
    """The sampling that a binary file's attributes state. Its words name the attribute, after its `owner`.

    Examples
    --------
    >>> stated_sampling({"Xspacing": 2, "Xunits": "ms"}, "strain/")
    Sampling(interval=0.002, start=0.0, words="'strain/Xspacing = 2 ms'")
    """
    plain = {str(key): x for key, x in settings.items() if isinstance(x, Real | str) and x is not True}
    units = {
        re.sub(r"[ _]|units?(_string)?$", "", key.lower()): x
        for key, x in plain.items()
        if re.search(r"(?i)units?(_string)?$", key)
    }
    x_unit = next((units[key] for key in ("x", "wfx", "time", "t") if key in units), "")
    lines = []
    for key, value in plain.items():
        # dx is a step in time only if the unit of x says so.
        key = "Xspacing" if key == "dx" and x_unit else key
        is_rate = _PATTERNS["rate"].search(f"{key} = 1 Hz")
        unit = units.get(re.sub("[ _]", "", key.lower()), "" if is_rate else x_unit)
        # A text is one setting, and is not searched for others.
        if re.match(
            r"\s*[-+]?\.?\d",
            text := value if isinstance(value, str) else repr(float(value)).removesuffix(".0"),
        ):
            lines.append(f"{key} = {text.strip()[:40]} {unit}".strip())
    sampling = find_sampling(lines)
    return sampling and replace(sampling, words=quoted(owner + sampling.words[1:-1]))


def setting_lines(above: list[Row], beside: list[Row]) -> list[str]:
    """Lines that put each setting's name before its value, which a file has to its right or beneath it."""
    under = [f"{a}\t{b}" for upper, lower in pairwise(above) for a, b in zip(upper, lower, strict=False)]
    return ["\t".join(row) for row in above + beside] + under
