"""The checks of the arrays that `find_tones` takes, and dates as days."""

from datetime import UTC, date, datetime, timedelta
from operator import length_hint
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.recovery.records.constants import MAX_GROUPS, MAX_SAMPLES, MIN_SAMPLES
from fsqlab.support import checks
from fsqlab.support.types import Array

_DAY = np.timedelta64(1, "D")


def _as_numpy_time(name: str, item: Any) -> np.datetime64 | np.timedelta64:
    """One date or duration. pandas' own are recognised by their methods, which keep the nanoseconds."""
    item = item.to_timestamp() if hasattr(item, "to_timestamp") else item
    if isinstance(item, date | timedelta) and hasattr(item, "to_numpy"):
        item = item.to_numpy()
    elif isinstance(item, datetime) and item.utcoffset() is not None:
        item = item.astimezone(UTC).replace(tzinfo=None)
    if isinstance(item, date | np.datetime64):
        return np.datetime64(item)
    if isinstance(item, timedelta | np.timedelta64):
        return np.timedelta64(item)
    raise ValueError(f"{name} must be all dates or all durations; got {item!r} among them")


def _dates(name: str, value: Any) -> Array | None:
    """Dates, in UTC if they have a zone, or durations, as a numpy array. None for anything else."""
    dtype = getattr(value, "dtype", None)
    if getattr(dtype, "tz", None) is not None:
        return np.asarray(value, dtype=f"datetime64[{getattr(dtype, 'unit', 'ns')}]")
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    if array.dtype.kind in "Mm":
        return array
    first = array.flat[0] if array.dtype == object and array.size else None
    if not (
        isinstance(first, date | timedelta | np.datetime64 | np.timedelta64) or hasattr(first, "to_timestamp")
    ):
        return None
    if len({getattr(item, "tzinfo", None) is None for item in array.flat if item == item}) > 1:
        raise ValueError(f"{name} must all have a time zone, or none of them")
    items = [_as_numpy_time(name, item) for item in array.flat]
    if len({type(item) for item in items}) > 1:
        raise ValueError(f"{name} must be all dates or all durations, with none missing")
    return np.array(items).reshape(array.shape)


def as_days(name: str, value: Any, epoch: np.datetime64 | None = None) -> tuple[Any, np.datetime64 | None]:
    """Dates as days from `epoch`, by default the midnight before the first, and durations as days.

    Anything else is returned as it is.
    """
    array = _dates(name, value)
    if array is None or not array.size:
        return value, None
    if np.isnat(array).any():
        raise ValueError(f"{name} must have no missing dates; got {name}[{np.isnat(array).argmax()}]=NaT")
    has_calendar_unit = np.datetime_data(array.dtype)[0] in ("Y", "M")
    if array.dtype.kind == "m":
        return (array.astype("timedelta64[s]") if has_calendar_unit else array) / _DAY, None
    array = array.astype("datetime64[D]") if has_calendar_unit else array
    epoch = array.min().astype("datetime64[D]") if epoch is None else epoch
    return (array - epoch) / _DAY, epoch


def _check_size(name: str, value: Any) -> None:
    if np.ma.is_masked(value):
        raise ValueError(f"{name} must have no masked entries; leave those rows out of every array")
    if (length := length_hint(value)) > MAX_SAMPLES:
        raise ValueError(f"{name} must hold at most {MAX_SAMPLES:,} samples; got {length:,}")


def _check_shape(name: str, array: Array, n: int | None) -> None:
    if array.ndim != 1 or n not in (None, len(array)):
        wanted = "one-dimensional" if n is None else f"of shape ({n},), like times"
        raise ValueError(f"{name} must be {wanted}; got shape {array.shape}")


def _column(name: str, value: ArrayLike, n: int | None = None, *, allow_complex: bool = False) -> Array:
    _check_size(name, value)
    array = checks.finite_array(name, value, allow_complex=allow_complex)
    _check_shape(name, array, n)
    return array


def checked_times(times: Any) -> tuple[Array, np.datetime64 | None]:
    """The times as numbers, and the midnight from which they count days if they were dates."""
    _check_size("times", times)
    times, epoch = as_days("times", times)
    t = _column("times", times)
    if len(t) < MIN_SAMPLES:
        raise ValueError(f"times must hold at least {MIN_SAMPLES} samples; got {len(t)}")
    if not 1e-200 < float(t.max()) - float(t.min()) < 1e200:
        raise ValueError(f"times must span between 1e-200 and 1e200; got {t.min():g} to {t.max():g}")
    return t, epoch


def checked_values(values: ArrayLike, n: int) -> Array:
    y = _column("values", values, n, allow_complex=True)
    if np.abs(y).max() > 1e300:
        raise ValueError(f"values must be at most 1e300 in size; got {np.abs(y).max():g}")
    return y.real if np.iscomplexobj(y) and not y.imag.any() else y


def checked_errors(errors: ArrayLike | None, n: int) -> Array | None:
    if errors is None:
        return None
    sigma = _column("errors", np.full(n, errors) if np.isscalar(errors) else errors, n)
    if sigma.min() <= 0:
        raise ValueError(f"errors must be above 0; got errors[{sigma.argmin()}]={sigma.min():g}")
    # A point 1e8 times less certain than the best has no say either way, and its weight must not vanish.
    return np.minimum(sigma, 1e8 * float(sigma.min()))


def checked_groups(groups: Any, n: int) -> tuple[list[Any], Array | None]:
    """The distinct labels, and each row's index among them."""
    if groups is None:
        return [], None
    _check_size("groups", groups)
    array = np.asarray(groups)
    _check_shape("groups", array, n)
    if array.dtype == object:
        missing = [item is None or str(item) in ("nan", "<NA>", "NaT") for item in array]
        array = array if len({type(item) for item in array}) == 1 else array.astype(str)
    else:
        missing = array != array
    if np.any(missing):
        raise ValueError(f"groups must have a label in every row; got none in groups[{np.argmax(missing)}]")
    labels, codes = np.unique(array, return_inverse=True)
    if len(labels) > min(MAX_GROUPS, n // 2):
        raise ValueError(
            f"groups must have at most {min(MAX_GROUPS, n // 2):,} distinct labels, since each gets its own "
            f"zero point; got {len(labels):,}"
        )
    return labels.tolist(), codes
