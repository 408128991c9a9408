"""What the name of a column suggests."""

import re

_UNITS = {
    "ns": "ns nanoseconds",
    "µs": "us µs μs usec microseconds",
    "ms": "ms msec millis milliseconds",
    "s": "s sec secs second seconds",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days jd mjd hjd bjd bkjd btjd doy",
    "year": "yr yrs year years",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
TIME_UNITS = tuple(_UNITS)


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TIME = _vocabulary("time times date datetime timestamp epoch unix utc elapsed jd mjd hjd bjd bkjd btjd")
_TIME |= _vocabulary("zeit datum temps fecha tiempo")
_ERROR = _vocabulary("err errs error errors sigma unc uncertainty std stdev stddev sd stderr se dy")
_VALUE = _vocabulary("value values val y signal mag magnitude flux rv")
_BOOKKEEPING = _vocabulary("id index idx row no unnamed flag flags quality qc status weight weights station")
_GROUP = _vocabulary(
    "group instrument inst instr ins tel telescope spectrograph observatory observer obs site"
)
_GROUP |= _vocabulary("filter filt band passband fid camera detector sensor device sector dataset")
_PARTS = {
    "year": "year yr yyyy yy",
    "month": "month mon mo",
    "day": "day dd dy",
    "hour": "hour hr hh",
    "minute": "minute min mn",
    "second": "second sec ss",
}


def words(name: str) -> list[str]:
    """The words of a name in lower case, however they are joined."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _bare(name: str) -> list[str]:
    """The words outside any brackets, which hold a unit."""
    return words(re.sub(r"[(\[].*", "", name))


def is_unit(cell: str) -> bool:
    """Whether a cell under a header is a unit, such as ``[mm]`` or ``s``."""
    return bool(re.fullmatch(r"[(\[].*[)\]]|%|°.*|[mkµu]?[VAm]|ppm|mag|deg.*|UTC", cell)) or cell in _UNIT_OF


def is_time_name(name: str) -> bool:
    found = _bare(name)
    if not found or is_error_name(name):
        return False
    is_symbol = (
        found[0] == "t" and all(word in _UNIT_OF for word in found[1:]) and not re.search(r"\d|°", name)
    )
    is_span = (
        len(found[-1]) > 2 and found[-1] in _UNIT_OF and found[:-1] in ([], ["decimal"]) and found != ["min"]
    )
    return is_symbol or is_span or not _TIME.isdisjoint(found)


def is_error_name(name: str) -> bool:
    found = _bare(name)
    is_prefixed = len(found) > 1 and found[0] == "e"
    return is_prefixed or any(
        x in _ERROR or x.endswith("err") or (x[0] in "de" and x[1:] in _VALUE) for x in found
    )


def is_value_name(name: str) -> bool:
    return len(_bare(name)) == 1 and _bare(name)[0] in _VALUE


def is_bookkeeping_name(name: str) -> bool:
    return not _BOOKKEEPING.isdisjoint(_bare(name))


def is_group_name(name: str) -> bool:
    """Whether a name is one such as ``instrument``, ``filter_id`` or ``bandname``."""
    found = [re.sub("(?<=...)(id|name|code)$", "", word) for word in _bare(name)]
    found = [word for word in found if word not in ("id", "name", "code", "no", "number")]
    return bool(found) and _GROUP.issuperset(found)


def are_complex_parts(first: str, second: str) -> bool:
    """Whether two names are those of a real and an imaginary part."""
    ours, theirs = set(_bare(first)), set(_bare(second))
    pairs = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("i", "q"))
    return any(ours - theirs == {real} and theirs - ours == {imaginary} for real, imaginary in pairs)


def calendar_part(name: str) -> str | None:
    """``"year"``, ``"month"`` and so on, for a column that holds one part of a date."""
    if name in ("MM", "mm"):
        return "month" if name == "MM" else "minute"
    return next((part for part, names in _PARTS.items() if name.lower() in names.split()), None)


def unit_of(name: str) -> str | None:
    """The unit of time that a name states, as in ``time (ms)`` or ``MJD``."""
    return next((_UNIT_OF[word] for word in reversed(words(name)) if word in _UNIT_OF), None)
