"""Columns of labels, such as instruments or filters, whose rows each have a zero point of their own."""

import numpy as np
import pandas as pd
from scipy import special

from fsqlab.io import names
from fsqlab.io.table import Column, as_text, quoted
from fsqlab.support.significance import f_threshold
from fsqlab.support.types import Array

#: A column with more labels than this, or with fewer rows to a label, names rows and not instruments.
_MOST_LABELS = 40
_FEWEST_ROWS_PER_LABEL = 3
#: How often labels that have nothing to do with the values may be taken to explain them.
_FALSE_ALARM = 1e-3
# For normal noise: the standard deviation over the median absolute deviation, and the variance of a median
# over that of a mean.
_SIGMA_PER_MAD = 1.4826
_MEDIAN_VARIANCE = np.pi / 2
#: A label comes in a cycle if it returns this often, at intervals that vary by under a third.
_FEWEST_RETURNS = 2
_STEADY = 1 / 3
#: Groups lie far apart if two neighbours differ by this many times the largest scatter within any of them.
_FAR = 20


def labels_of(column: Column, rows: Array | slice) -> Array:
    """The chosen rows as text. Rows without a label share the empty one."""
    codes, distinct = pd.factorize(column.cells[rows])
    text = [f"{label:.15g}" if isinstance(label, float) else as_text(label) for label in distinct]
    return np.array([*text, ""])[codes]


def may_hold_labels(column: Column) -> bool:
    """Whether a column is text, or a few whole numbers under no name or under one such as ``instrument``."""
    if column.kind != "number":
        return column.kind == "text"
    if np.iscomplexobj(column.cells) or (column.name and not names.is_group_name(column.name)):
        return False
    distinct = pd.unique(column.cells[np.isfinite(column.cells)])
    return _are_few(len(distinct), len(column.cells)) and not (distinct % 1).any()


def _are_few(n_labels: int, n_rows: int) -> bool:
    return 2 <= n_labels <= min(_MOST_LABELS, n_rows / _FEWEST_ROWS_PER_LABEL)


def _variance(deviations: Array) -> float:
    """A variance that outliers do not inflate, unless most deviations are zero."""
    return float((_SIGMA_PER_MAD * np.median(np.abs(deviations))) ** 2 or np.mean(np.abs(deviations) ** 2))


def _follows_a_cycle(times: Array, codes: Array) -> bool:
    """Whether most rows have labels that return at steady intervals, as weekdays and day and night do.

    One label among several may return steadily by chance, or with an observing season.
    """
    starts = np.flatnonzero(np.diff(codes)) + 1
    if (times[starts] == times[starts - 1]).mean() > 1 / 3:  # several series, measured at the same times
        return False
    steady = []
    for code in np.unique(codes[starts]):
        returns = np.diff(times[starts[codes[starts] == code]])
        if len(returns) >= _FEWEST_RETURNS:
            low, usual, high = np.quantile(returns, [0.25, 0.5, 0.75])
            steady += [code] if high - low < _STEADY * usual else []
    return bool(np.isin(codes, steady).mean() > 1 / 3)


def _lie_far_apart(deviations: Array, offsets: Array, codes: Array) -> bool:
    """Whether there is a gap between the groups that no smooth signal, cut into pieces, would leave."""
    scatter = pd.Series(deviations).groupby(codes).agg(_variance).max() ** 0.5
    return bool(np.diff(np.sort(offsets)).max() > _FAR * scatter > 0)


def _cuts_the_range(values: Array, codes: Array, scatter: float) -> bool:
    """Whether the labels only say which part of one unbroken range a value is in, as high and low do."""
    ranges = pd.Series(values).groupby(codes).agg(["min", "max"]).sort_values("min").to_numpy()
    gaps = ranges[1:, 0] - ranges[:-1, 1]
    return bool(((gaps >= 0) & (gaps < scatter)).all())


def _jumps_at_changes(values: Array, offsets: Array, codes: Array) -> bool:
    """Whether the values jump where the label changes. A trend or a slow tone passes smoothly."""
    changes = np.diff(codes) != 0
    before, after = np.diff(values), np.diff(values - offsets[codes])
    gain = np.sum(before[changes] ** 2 - after[changes] ** 2)
    return bool(gain > special.chdtri(len(offsets) - 1, _FALSE_ALARM) * _variance(after))


def choose_groups(
    columns: list[Column], rows: Array | slice, times: Array, values: Array
) -> tuple[Column | None, list[str]]:
    """Of these columns of labels, any that best explains offsets between the values, and notes on it.

    A zero point for each weekday would remove a weekly tone. So unless its name says that it holds
    instruments or the like, a column must show that its offsets are not the signal itself: by their size, or
    by jumps at unsteady intervals. Weekdays, day and night, on and off and the like are never taken.
    """
    values = values.real
    best, least, notes = None, np.inf, []
    for column in columns:
        codes, distinct = pd.factorize(column.cells[rows], use_na_sentinel=False)
        if not _are_few(len(distinct), len(values)):
            continue
        counts, offsets = np.bincount(codes), pd.Series(values).groupby(codes).median().to_numpy()
        if (counts >= _FEWEST_ROWS_PER_LABEL).sum() < 2:
            continue
        variance = _variance(values - offsets[codes])
        between = counts @ (offsets - np.average(offsets, weights=counts)) ** 2
        degrees = len(counts) - 1
        # A median absolute deviation is as precise as a standard deviation of a third of the rows.
        critical = degrees * f_threshold(_FALSE_ALARM, degrees, (len(values) - len(counts)) / 3)
        if not between > critical * _MEDIAN_VARIANCE * variance:
            if names.is_group_name(column.name):
                notes.append(
                    f"The labels in {column.label} show no offsets above the scatter of the values, so they "
                    "share a zero point. --group gives each its own."
                )
            continue
        are_phases = names.are_phases(column.name, map(as_text, distinct))
        is_far = not are_phases and _lie_far_apart(values - offsets[codes], offsets, codes)
        if not names.is_group_name(column.name) and not is_far:
            if not _jumps_at_changes(values, offsets, codes) or _cuts_the_range(values, codes, variance**0.5):
                continue
            if are_phases or _follows_a_cycle(times, codes):
                notes.append(
                    f"The values differ between the labels in {column.label}, which come in a cycle, so "
                    "the difference was kept as signal. --group gives each label its own zero point."
                )
                continue
        if variance < least:
            best, least = column, variance
            shown = ", ".join(map(quoted, np.unique(labels_of(column, rows))[:6]))
            chosen = (
                f"The {len(counts)} labels in {column.label} ({shown}{', ...' * (len(counts) > 6)}) explain "
                f"offsets of up to {np.ptp(offsets):.4g} between the values, so each is a group with its own "
                "zero point. --group none turns this off."
            )
    return best, notes if best is None else [chosen]
