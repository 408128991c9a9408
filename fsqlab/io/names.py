"""What the name or the unit of a column suggests."""

import re
from collections.abc import Iterable


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _inverse(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


#: Seconds in each unit of time. The year is the Julian one.
SECONDS = {
    "ps": 1e-12,
    "ns": 1e-9,
    "µs": 1e-6,
    "ms": 1e-3,
    "s": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": 86400.0,
    "year": 365.25 * 86400,
}
TIME_UNITS = tuple(SECONDS)
UNIT_OF = _inverse(
    {
        "ps": "ps picoseconds",
        "ns": "ns nsec nsecs nanosecond nanoseconds",
        "µs": "us µs μs usec usecs micros microsecond microseconds",
        "ms": "ms msec msecs millis millisecond milliseconds",
        "s": "s sec secs second seconds 秒",
        "minute": "min mins minute minutes",
        "hour": "h hr hrs hour hours",
        "day": "d day days jd mjd hjd bjd rjd bkjd btjd doy",
        "year": "yr yrs year years",
    }
)
_PART_OF = _inverse(
    {
        "year": "year yr yyyy yy y jahr année annee año ano anno 年",
        "month": "month mon mo mth mm m monat mois mes mese 月",
        "quarter": "quarter qtr quartal",
        "week": "week wk woche semaine",
        "day": "day dd dy da d tag jour día dia giorno 日",
        "day of year": "doy yday jday dayofyear julianday",
        "hour": "hour hr hh h stunde heure hora 時",
        "minute": "minute min mn mi 分",
        "second": "second sec ss s 秒",
    }
)

_TIME = _vocabulary("time times date datetime timestamp epoch unix utc elapsed millis micros")
_TIME |= _vocabulary("jd mjd hjd bjd rjd bkjd btjd zeit datum temps fecha tiempo tempo tijd время дата")
#: Words for time and date in scripts that set no spaces between words.
UNSPACED_TIME_WORDS = ("時間", "時刻", "日時", "日付", "年月", "时间", "日期", "시간", "시각", "날짜")
_ERROR = _vocabulary("sigma sig unc uncert uncertainty std stdev stddev sdev sd se dy svel svrad srv fehler")
_VALUE = _vocabulary("value values val y signal mag magnitude flux rv vel mnvel vrad")
_BOOKKEEPING = _vocabulary("id index idx row no unnamed flag flags quality qc status weight weights station")
_BOOKKEEPING |= _vocabulary("record sequence seq cadenceno nr")
_DERIVED = _vocabulary("smoothed smooth trend fit fitted model spread interpolated deseasonalized ndays")
_GROUP = _vocabulary(
    "group instrument inst instr ins tel telescope spectrograph observatory observer obs site"
)
_GROUP |= _vocabulary("filter filt band passband fid camera detector sensor device sector dataset")
#: Parts of a cycle, and what a column of them is called.
_PHASE = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun|week|work|holi)?(day)?|weekend|dow|season|phase|cycle"
    r"|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|(sept?|nov|dec)(ember)?|oct(ober)?"
    r"|spring|summer|autumn|fall|winter|(day|night)(time|light)?|morning|(after)?noon|evening|dawn|dusk|am|pm"
    r"|light|dark|on|off|hi(gh)?|low?|up|down|open|closed|true|false|ebb|flood|tag|nacht|jour|nuit|d[ií]a|noche"
)
#: The light curve in a table of Kepler, TESS or an X-ray mission, from the most corrected to the least.
LIGHT_CURVES = ("pdcsap_flux", "kspsap_flux", "det_flux", "flux", "sap_flux")
_UNIT = re.compile(
    r"[(\[].*[)\]]|%|[°º].*|[mkµμunp]?[VAmgNWT]|[hkM]?Pa|m?bar|[kMG]?Hz|dBm?|[cn]mi?|ft|K|ppm|mag|deg.*|UTC"
    r"|(?i:volts?|amperes?|amps?|watts?)|[a-zA-Z-]{1,4}/[a-z]{1,3}\^?\d?|[a-z]+s since \d.*"
)
_ORIGINS = _vocabulary("since of from after before past into seit depuis")
_COUNTS = _vocabulary("number no fraction frac units")
#: A multiple of a unit, such as 0.1 s or thousand years, for which `time_unit` has no name.
_MULTIPLE = re.compile(
    r"(?i)(?:(?<![^\W_x])(?<![\d.])(?!1 ?[^\W\d])\d[\d.]*|(?<![^\W_])"
    r"(?:k|kilo|(?:ten|hundred|thousand|million|billion)(?:th)?s?(?: of(?: a)?)?))"
    rf" ?(?:{'|'.join(UNIT_OF)})(?![^\W_])"
)


def words(name: str) -> list[str]:
    """The words of a name in lower case, however they are joined."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _bare(name: str) -> list[str]:
    """The words outside any brackets, which hold a unit."""
    return words(re.sub(r"[(\[].*", "", name))


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit, such as ``[mm]``, ``Volt`` or ``s``."""
    return bool(_UNIT.fullmatch(cell)) or (cell if len(cell) < 3 else cell.lower()) in UNIT_OF


def is_time_name(name: str) -> bool:
    found = _bare(name)
    if not found or is_error_name(name):
        return False
    is_symbol = (
        found[0] == "t" and all(word in UNIT_OF for word in found[1:]) and not re.search(r"\d|°", name)
    )
    is_span = (
        found[:-1] in ([], ["decimal"]) and len(found[-1]) > 2 and found != ["min"] and bool(unit_of(name))
    )
    is_word = not _TIME.isdisjoint(found) or any(word in name for word in UNSPACED_TIME_WORDS)
    return is_symbol or is_span or is_word or found in (["x", "value"], ["x", "axis"])


def is_plain_time_name(name: str) -> bool:
    """Whether a name says nothing but that it is a time, as ``time (s)`` does and ``DE_time`` does not."""
    return all(word == "t" or word in _TIME or word in UNIT_OF for word in _bare(name))


def is_error_name(name: str) -> bool:
    found = _bare(name)
    is_prefixed = len(found) > 1 and found[0] == "e"
    return is_prefixed or any(
        x in _ERROR or re.search(r"^err|err(or)?s?$", x) or (x[0] in "de" and x[1:] in _VALUE) for x in found
    )


def is_value_name(name: str) -> bool:
    return len(_bare(name)) == 1 and _bare(name)[0] in _VALUE


def is_bookkeeping_name(name: str) -> bool:
    return not _BOOKKEEPING.isdisjoint(_bare(name))


def is_derived_name(name: str) -> bool:
    """Whether a name is that of something computed from the measurements: a trend, a spread or a count."""
    return not _DERIVED.isdisjoint(_bare(name)) or name.startswith("#")


def is_channel_name(name: str) -> bool:
    """Whether a name is one that an oscilloscope gives: ``CH1``, ``C2 in V``, ``Channel A``."""
    return bool(re.match(r"(?i)(ch|chan|channel|c|ai)[ _]?\d|(channel|kanal|canal) [a-h]\b", name))


def is_group_name(name: str) -> bool:
    """Whether a name is one such as ``instrument``, ``filter_id`` or ``bandname``."""
    found = [re.sub("(?<=...)(id|name|code)$", "", word) for word in _bare(name)]
    found = [word for word in found if word not in ("id", "name", "code", "no", "number")]
    return bool(found) and _GROUP.issuperset(found)


def are_phases(name: str, labels: Iterable[str]) -> bool:
    """Whether a column's name, or most of its labels, are weekdays, seasons, day and night or the like."""
    found = [any(map(_PHASE.fullmatch, words(label))) for label in labels]
    return bool(calendar_part(name)) or any(map(_PHASE.fullmatch, _bare(name))) or sum(found) > len(found) / 2


def are_complex_parts(first: str, second: str) -> bool:
    """Whether two names are those of a real and an imaginary part."""
    ours, theirs = set(_bare(first)), set(_bare(second))
    pairs = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("i", "q"))
    return any(ours - theirs == {real} and theirs - ours == {imaginary} for real, imaginary in pairs)


def calendar_part(name: str) -> str | None:
    """``"year"``, ``"month"`` and so on, if a name may be that of one part of a date. M is a month here."""
    return None if re.search(r"\d", name) else _PART_OF.get("".join(_bare(name.lower())))


def unit_of(name: str) -> str | None:
    """The unit of time that a name states, as in ``time (ms)`` or ``MJD``.

    Examples
    --------
    >>> [unit_of(name) for name in ("hour_of_year", "Time (min) day 1", "time of day", "t (x10 ms)")]
    ['hour', 'minute', None, None]
    """
    name = re.sub(r"(?<![a-zA-Z])[munµμp]S\b", lambda unit: unit[0].lower(), name)
    for part in (*re.findall(r"[(\[]([^)\]]*)", name), re.sub(r"[(\[][^)\]]*", " ", name)):
        found = words(_MULTIPLE.sub(" multiple ", part))
        if "multiple" in found and UNIT_OF.keys().isdisjoint(found):
            return None
        # In "seconds since midnight" and "day of year", what follows says only where the count starts.
        ends = [i for i, word in enumerate(found) if i and word in _ORIGINS and found[i - 1] not in _COUNTS]
        if units := [UNIT_OF[word] for word in found[: min(ends, default=None)] if word in UNIT_OF]:
            return units[-1]
    return None
