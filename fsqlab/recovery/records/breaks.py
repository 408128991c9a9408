"""Sudden changes: steps in the baseline, and the onset of a ring-down or a note."""

from dataclasses import replace

import numpy as np

from fsqlab.recovery.records.lines import total
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.repetition import few_cycles
from fsqlab.recovery.records.series import Series, quantile
from fsqlab.support.types import Array

#: More edges than this are a waveform, or the noise.
MAX_STEPS = 8
# A step must be this many robust standard deviations of the same contrast elsewhere in the record.
_STEP_SCORE = 6.0
# It must also be this many times the scatter of the whole record, and thrice that of the stretch around it.
_LARGE = 0.7
# Edges are a waveform if the record, shifted by one period, differs from itself by under this share.
_REPEATS = 0.2
# After an onset the record is at least this many times as loud, in power, as before it.
_LOUDER = 10.0
# What is under this share of the loudest moment, such as a filter's ringing ahead of it, counts as quiet.
_FAINT = 1e-3
# The log-likelihood ratio that an onset needs.
_ONSET_EVIDENCE = 15.0


def _contrast(sums: Array, at: Array, length: int) -> Array:
    """The jump between the means of `length` samples to each side, less what a slope would give."""
    before2, before, here, after, after2 = (sums[at + i * length] for i in range(-2, 3))
    return (1.5 * (after - 2 * here + before) - 0.5 * (after2 - after - before + before2)) / length


def _sharpest_step(times: Array, values: Array, least: float) -> tuple[int, complex] | None:
    """The first sample after the most significant lasting step, and its size."""
    n, sums = len(values), np.append(0, np.cumsum(values - values.mean()))
    best, step = _STEP_SCORE, None
    for length in (2**i for i in range(0, 30, 1 if n < 10_000 else 2) if 16 * 2**i <= n):
        at = np.arange(2 * length, n - 2 * length + 1, max(1, length // 4))
        sizes = np.abs(_contrast(sums, at, length))
        spread = max(quantile(sizes, 0.68), least)
        if sizes.max() < best * spread:
            continue
        # The place is that which best splits the stretch around it into two levels.
        first = at[sizes.argmax()] - 2 * length
        cuts = np.arange(1, 4 * length)
        rises = (
            sums[first + cuts] - sums[first] - (sums[first + 4 * length] - sums[first]) * cuts / (4 * length)
        )
        place = int(first + cuts[(np.abs(rises) ** 2 / (cuts * cuts[::-1])).argmax()])
        room = min(place, n - place) // 2
        if room < max(length, 3):
            continue
        # A spike shrinks when seen more widely, and a smooth bend grows. A step keeps its size.
        size, wide = (_contrast(sums, np.array(place), x) for x in (length, min(4 * length + 2, room)))
        is_lasting = abs(wide - size) < 0.4 * abs(size)
        # An oscillation has other edges nearby, and in a gap any curve can seem to jump.
        sides = (sizes[np.abs(sign * (at - place) - 7 * length - 4) <= 5 * length + 2] for sign in (-1, 1))
        is_alone = all(quantile(side, 0.75) < abs(size) / 4 for side in sides if len(side))
        is_alone &= int(np.sum(np.diff(at[sizes > 0.6 * abs(size)]) > 2 * length)) < MAX_STEPS
        is_seen = (
            times[place] - times[place - 1] < 3 * (times[place + length] - times[place - length - 1]) / 4
        )
        if is_lasting and is_alone and is_seen and abs(size) > best * spread:
            best, step = float(abs(size)) / spread, (place, size.item())
    return step


def find_steps(series: Series, values: Array) -> tuple[float, ...]:
    """The times of the lasting steps in some values; none if the edges repeat, as a square wave's do."""
    used = series.weights > 0
    times, rest, sizes = series.times[used], values[used], {}
    for _ in range(MAX_STEPS + 1):
        step = _sharpest_step(times, rest, max(series.precision, series.value_step / 3))
        if step is None:
            break
        sizes[step[0]] = abs(step[1])
        rest[step[0] :] -= step[1]
    else:
        return ()
    if not sizes:
        return ()
    # A step that is small beside the swings of the record, there or over all, is only part of them.
    some = slice(None, None, len(times) // 2000 + 1)
    swing = np.std(rest[some] - np.polyval(np.polyfit(times[some], rest[some], 3), times[some]))
    near = len(times) // 50 + 4
    places = [
        float(times[place])
        for place, size in sizes.items()
        if size > max(_LARGE * swing, 3 * _LARGE * np.std(rest[max(place - near, 0) : place + near]))
        and times[place]
    ]
    repetition = few_cycles(series, values) if places else None
    return () if repetition and repetition.mismatch < _REPEATS else tuple(sorted(set(places)))


def find_onset(series: Series, values: Array) -> float:
    """The time at which a quiet record suddenly becomes loud, or 0: the likeliest change of variance."""
    used = series.weights > 0
    times, values = series.times[used], values[used]
    energy = np.abs(values - values[: max(4, len(values) // 200)].mean()) ** 2
    energy += max(series.precision**2, series.value_step**2 / 9, _FAINT * energy.max())
    # What follows the first loud moment has no bearing on where it began.
    loud = int(np.argmax(energy > energy.max() / 4))
    end = min(len(values), loud + 4 + min(loud, len(values) // 100))
    if loud < 4 or end < 12:
        return 0.0
    sums, counts = np.cumsum(energy[:end]), np.arange(4, end - 2)
    before = sums[counts - 1] / counts
    after = (sums[-1] - sums[counts - 1]) / (end - counts)
    evidence = (end * np.log(sums[-1] / end) - counts * np.log(before) - (end - counts) * np.log(after)) / 2
    best = int(evidence.argmax())
    place = int(counts[best])
    is_sudden = energy[place : place + place // 3 + 2].mean() > _LOUDER * before[best]
    return (
        float(times[place]) if is_sudden and evidence[best] > _ONSET_EVIDENCE and times[place] < 0.95 else 0.0
    )


def sharpened_onset(model: Model) -> float:
    """The onset at which the lines that start late, carried on backwards, fit best."""
    series, late = model.series, [x for x in model.lines if x.onset]
    fastest = max(abs(x.decay) for x in late)
    near = min(0.5 / (fastest + 1), 2 / min(abs(x.freq) + 1 for x in late))
    first, last = np.searchsorted(series.times, [model.onset - near, model.onset + near])
    times, weights = series.times[first:last], series.weights[first:last]
    always = [replace(x, onset=0.0) for x in late]
    waves = sum(x(times - model.onset) * np.exp(2j * np.pi * x.freq * model.onset) for x in always)
    waves = np.real(waves) if series.is_real else waves
    without = model.residual[first:last] + total(late, times, is_real=series.is_real)
    gains = np.cumsum((weights * (np.abs(without) ** 2 - np.abs(without - waves) ** 2))[::-1])[::-1]
    if not len(gains) or gains.max() - gains[np.searchsorted(times, model.onset)] < 4 * model.variance:
        return model.onset
    return float(times[gains.argmax()]) or model.onset
