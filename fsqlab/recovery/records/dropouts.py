"""Dropouts: stretches where a logger wrote zeros, or held its last value, in the place of data."""

import numpy as np

from fsqlab.recovery.records.repetition import chance_of_rhythm
from fsqlab.recovery.records.series import Series
from fsqlab.support.types import Array

# A shorter run of equal values may be chance, or the crest of a coarsely rounded wave.
_SHORTEST = 8
# The record is live beside a run if, in this many samples, under this share repeat the one before.
_BESIDE, _REPEATS = 24, 0.3
# A run is reached by a jump if that step is this many times the largest of the steps beside it.
_JUMP = 2.0
# The chance with which rounded noise gives so long a run, and accidents are so evenly spaced.
_LONG_BY_CHANCE, _EVEN_BY_CHANCE = 1e-4, 0.02


def _long_runs(values: Array) -> Array:
    """The first index and the end of each run of one value that is too long for chance, as rows."""
    edges = np.flatnonzero(np.diff(values[1:] == values[:-1], prepend=False, append=False))
    firsts, ends = edges[::2], edges[1::2] + 1
    lengths = ends - firsts
    is_long = lengths >= _SHORTEST
    chance_of_repeat = (lengths[~is_long] - 1).sum() / (len(values) - lengths[is_long].sum() + 1)
    is_long &= len(values) * chance_of_repeat ** (lengths - 1) < _LONG_BY_CHANCE
    return np.column_stack([firsts, ends])[is_long]


def _is_dropout(values: Array, first: int, end: int, *, is_extreme: bool) -> bool:
    sides = [values[max(first - _BESIDE, 0) : first + 1][::-1], values[end - 1 : end + _BESIDE]]
    steps = [np.abs(np.diff(side)) for side in sides if len(side) > _SHORTEST]
    if not steps or any(np.mean(x == 0) >= _REPEATS for x in steps):
        return False
    # A rounded wave reaches and leaves its crest by the smallest step that it can make.
    if all(x[0] < 1.5 * x[x > 0].min() for x in steps):
        return False
    # A record that runs smoothly into its highest or lowest value is clipped, or rectified.
    return not is_extreme or all(x[0] > _JUMP * x[1:].max() for x in steps)


def _leaves_every_group(series: Series, dropouts: list[slice]) -> bool:
    if series.groups is None or not dropouts:
        return True
    lost = np.concatenate([series.groups[run] for run in dropouts])
    counts = np.bincount(series.groups)
    return bool((np.bincount(lost, minlength=len(counts)) < counts).all())


def find_dropouts(series: Series) -> list[slice]:
    """The runs of one value that interrupt or end a live record.

    Flat stretches that recur are part of a waveform, and one at the start is the quiet before an onset.
    """
    values, runs = series.values, _long_runs(series.values)
    if not len(runs) or np.diff(runs).sum() > len(values) / 2:
        return []
    runs = runs[series.times[np.maximum(runs[:, 0] - 1, 0)] > 0]
    if chance_of_rhythm(series.times[runs[:, 0]], series.typical_step) < _EVEN_BY_CHANCE:
        return []
    extremes = values.real.min(), values.real.max()
    dropouts = [
        slice(first, end)
        for first, end in runs.tolist()
        if _is_dropout(values, first, end, is_extreme=values[first].real in extremes)
    ]
    return dropouts if _leaves_every_group(series, dropouts) else []
