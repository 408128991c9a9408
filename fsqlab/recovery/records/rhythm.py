"""A waveform whose rate is unsteady, such as a pulse or a heartbeat.

Its harmonics are humps that run into each other, so that none may be significant alone. The evidence is
that the record repeats and has humps at the multiples of that rate, or that sharp beats come at intervals
far more alike than chance would make them.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.special import fdtrc

from fsqlab.recovery.records.constants import FALSE_ALARM
from fsqlab.recovery.records.lines import total_on
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.neighbourhood import Neighbourhood
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.repetition import chance_of_rhythm, evenly, find_repetition
from fsqlab.recovery.records.series import quantile
from fsqlab.support.types import Array

# The record must correlate this well with itself one cycle on, over at least so many cycles.
_REPEATS, _FEWEST_CYCLES = 0.25, 6
# A wandering baseline hides that, so it is looked for again without the lowest so many bins.
_WITHOUT_BINS = (0, 4, 16, 64)
# The centre of a harmonic's hump may miss its multiple of the rate by this share.
_MISS = 0.05
# Past this many absent harmonics in a row, a hump is more likely chance.
_LONGEST_ABSENCE = 3
# A record has beats if its steepest slopes are this many times the median. Gaussian noise's are 4.2 times.
_STEEPEST, _SHARP = 0.995, 7.0
# A beat is a slope of at least this share of the steepest.
_BEAT = 0.4
# A waveform is steady if steady tones hold this share of its power.
_STEADY = 0.94
_MOST_HARMONICS = 40
_MOST_POINTS = 2**18


@dataclass(frozen=True, eq=False)
class HarmonicBand:
    """The band around one harmonic: its amplitude, and the level beside it."""

    multiple: int
    amplitude: float
    floor: float


@dataclass(frozen=True, eq=False)
class Rhythm:
    """The mean rate with its error, the waveform's harmonics, and those that show in the plain spectrum."""

    freq: float
    error: float
    harmonics: list[HarmonicBand]
    humps: list[HarmonicBand]


def _humps(values: Array, freq: float, n_samples: int) -> list[HarmonicBand]:
    """The harmonics of `freq` whose bands stand above those between them, in evenly spaced values."""
    power = np.abs(fft.rfft(values) / len(values)) ** 2
    bins = np.arange(len(power))
    # Even cells are the bands around the harmonics, and odd cells those between them.
    cells = np.rint(2 * bins / freq).astype(np.intp)
    sums, moments = np.bincount(cells, power) + 1e-290, np.bincount(cells, power * bins)
    means, count = sums / np.maximum(np.bincount(cells), 1), min(freq / 2, 20)
    humps: list[HarmonicBand] = []
    for multiple in range(1, min((len(sums) - 1) // 2, _MOST_HARMONICS + 1)):
        if multiple > (humps[-1].multiple if humps else 0) + _LONGEST_ABSENCE + 1:
            break
        below, level, above = means[2 * multiple - 1 : 2 * multiple + 2]
        is_centred = abs(moments[2 * multiple] / sums[2 * multiple] / (multiple * freq) - 1) < _MISS
        chance = fdtrc(2 * count, 4 * count, 2 * level / (below + above))
        if is_centred and level > max(below, above) and chance < FALSE_ALARM / 2:
            humps.append(
                HarmonicBand(multiple, 2 * np.sqrt(sums[2 * multiple]), n_samples * min(below, above))
            )
    return humps


def _by_correlation(values: Array, n_samples: int) -> Rhythm | None:
    spectrum, times = fft.rfft(values), np.linspace(0, 1, len(values))
    for lowest in (x for x in _WITHOUT_BINS if 16 * x < len(values)):
        repetition = find_repetition(fft.irfft(spectrum * (np.arange(len(spectrum)) >= lowest), len(values)))
        if (
            not repetition
            or repetition.correlation < _REPEATS
            or repetition.freq < max(_FEWEST_CYCLES, 2 * lowest)
        ):
            continue
        freq, humps = repetition.freq, _humps(values, repetition.freq, n_samples)
        multiples = [hump.multiple for hump in humps]
        if len(humps) > 1 and multiples[0] < len(humps) and np.gcd.reduce(multiples) == 1:
            break
    else:
        return None
    # The rate is the mean advance of the lowest harmonic's phase from cycle to cycle.
    band = np.zeros(len(values), dtype=complex)
    band[: len(spectrum)] = spectrum * (np.abs(np.arange(len(spectrum)) - multiples[0] * freq) < 0.45 * freq)
    phases = np.unwrap(np.angle(fft.ifft(band))) / (2 * np.pi * multiples[0])
    advances = np.diff(np.interp(np.arange(1, freq - 1) / freq, times, phases))
    return Rhythm(freq * advances.mean(), freq * _error_of_mean(advances), humps, humps)


def _error_of_mean(values: Array) -> float:
    """The standard error, widened as Student's t widens an interval."""
    return float(values.std(ddof=1) / np.sqrt(len(values)) * (1 + 1.5 / (len(values) - 1)))


def _beats(values: Array) -> Array:
    """The times of the sharp rises, or falls, at the scale of smoothing where they stand out most."""
    best, beats = _SHARP, np.empty(0)
    sums = np.append(0, np.cumsum(values))
    for length in (x for x in (1, 3, 9, 27) if 60 * x < len(values)):
        slopes = sums[2 * length :] - 2 * sums[length:-length] + sums[: -2 * length]
        slopes *= np.sign(np.square(slopes) @ slopes)
        steepest, usual = quantile(slopes, _STEEPEST), quantile(np.abs(slopes), 0.5) + 1e-12
        if steepest > best * usual:
            rows = np.flatnonzero(slopes > max(_BEAT * steepest, _SHARP * usual / 1.5))
            gaps = np.diff(rows, prepend=-len(values))
            # One beat may have several slopes, which are far closer together than the beats are.
            ordered = np.sort(gaps[1:])
            typical = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)] if len(ordered) else 0
            best, beats = steepest / usual, (rows[gaps > 0.4 * typical] + length) / (len(values) - 1)
    return beats


def _by_beats(values: Array, beats: Array, n_samples: int) -> Rhythm | None:
    if len(beats) <= _FEWEST_CYCLES or chance_of_rhythm(beats, 1 / len(values)) > FALSE_ALARM / 100:
        return None
    # A long interval holds beats that were missed.
    intervals = np.diff(beats)
    counts = np.maximum(np.rint(intervals / np.median(intervals)), 1)
    cycles = np.append(0, np.cumsum(counts))
    freq = cycles[-1] / (beats[-1] - beats[0])
    if np.mean(counts > 1) > 0.3:
        return None
    # With the beats as its clock the waveform is steady, and its harmonics are sharp.
    clock = np.interp(np.linspace(0, cycles[-1], len(values), endpoint=False), cycles, beats)
    harmonics = _humps(np.interp(clock, np.linspace(0, 1, len(values)), values), cycles[-1], n_samples)
    if len(harmonics) < 2:
        return None
    return Rhythm(
        freq, freq**2 * _error_of_mean(intervals / counts), harmonics, _humps(values, freq, n_samples)
    )


def find_rhythm(model: Model, noise: Noise) -> Rhythm | None:
    """The rhythm of a record, if it has one that its lines do not already show."""
    series = model.series
    if not series.traces_a_curve:
        return None
    sharp, changing = ([x for x in model.lines if x.is_steady == kind] for kind in (True, False))
    unsteady = model.residual + total_on(series, changing)
    values = evenly(series, unsteady + total_on(series, sharp), _MOST_POINTS)
    rhythm = _by_beats(values, _beats(values), len(series))
    if rhythm is None and sharp:  # a steady tone, such as mains hum, may hide the beats
        rhythm = _by_beats(values, _beats(evenly(series, unsteady, _MOST_POINTS)), len(series))
    envelopes = [x for x in changing if x.degree]
    left = noise.variance * len(series) / series.sides
    is_described = sum(x.power for x in model.lines if not x.degree) > 3 * (
        sum(x.power for x in envelopes) + left
    )
    if rhythm is None and (len(envelopes) > 2 or (not is_described and (envelopes or not noise.is_white))):
        rhythm = _by_correlation(values, len(series))
    if rhythm is None:
        return None
    # The mean rate of a melody, or of the beats among a stiff string's partials, is no pitch: the lines that
    # make up the record are not its harmonics.
    strays = [
        x
        for x in changing
        if abs(x.freq / rhythm.freq - round(x.freq / rhythm.freq)) > _MISS * x.freq / rhythm.freq
    ]
    if sum(x.power for x in strays) > left + sum(x.power for x in model.lines) / 3:
        return None
    # If steady tones fill the harmonics' bands, the rate is steady, and the lines say all that there is.
    filled = sum(
        x.power
        for x in sharp
        for hump in rhythm.harmonics
        if abs(x.freq / rhythm.freq - hump.multiple) < 0.25
    )
    return (
        None if filled > _STEADY * sum(_excess(model, rhythm, hump) for hump in rhythm.harmonics) else rhythm
    )


def _excess(model: Model, rhythm: Rhythm, hump: HarmonicBand) -> float:
    """A hump's power above the level beside it."""
    return len(model.series) * hump.amplitude**2 / 4 - hump.floor * rhythm.freq / 2


def add_harmonics(model: Model, noise: Noise, rhythm: Rhythm) -> bool:
    """Make one broad line of each harmonic that the lines have mostly missed, and say whether there was any.

    If most harmonics are unsteady then all are, so one that was described as several lines becomes one too.
    """
    before, half = list(model.lines), rhythm.freq / 2
    centres = [hump.multiple * rhythm.freq for hump in rhythm.humps]
    bands = [[x for x in before if abs(x.freq - at) < min(half / 2, _MISS * at + 1)] for at in centres]
    missed = [
        sum(x.power for x in lines) < _excess(model, rhythm, hump) / 2
        for lines, hump in zip(bands, rhythm.humps, strict=True)
    ]
    n_unsteady = sum(a or any(x.degree for x in lines) for a, lines in zip(missed, bands, strict=True))
    for hump, centre, lines, is_missed in zip(rhythm.humps, centres, bands, missed, strict=True):
        is_split = len(lines) > 1 and n_unsteady > len(bands) / 2
        if not noise.band.holds(centre) or not (is_missed or is_split) or model.work.is_overdrawn:
            continue
        reach = (
            half
            if is_missed
            else min(half, max(abs(x.freq - centre) + 1.2 * x.half_width for x in lines) + 12)
        )
        neighbourhood = Neighbourhood(model, lines, centre - reach, centre + reach, hump.floor / 2)
        if broad := neighbourhood.broad_line([], centre):
            model.swap(lines, [replace(broad, multiple=hump.multiple * is_missed)])
    model.refit_baseline()
    return model.lines != before
