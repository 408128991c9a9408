"""A waveform whose rate is unsteady, such as a pulse.

Its harmonics are humps that run into each other, so that none may stand above its neighbours enough to be
significant alone. That the record repeats, and has humps at the multiples of that rate, is the evidence.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.special import fdtrc

from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.constants import FALSE_ALARM
from fsqlab.recovery.records.lines import total_on
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.neighbourhood import Neighbourhood
from fsqlab.recovery.records.repetition import evenly, find_repetition
from fsqlab.support.types import Array

# The record must correlate this well with itself one cycle on, over at least so many cycles.
_REPEATS, _FEWEST_CYCLES = 0.25, 8
# The centre of a harmonic's hump may miss its multiple of the rate by this share.
_MISS = 0.05
_MOST_HARMONICS = 40
_MOST_POINTS = 2**18


@dataclass(frozen=True, eq=False)
class Rhythm:
    """The mean rate with its error, and each harmonic that is present with the level beside it."""

    freq: float
    error: float
    multiples: Array
    amplitudes: Array
    floors: Array


def _mean_rate(spectrum: Array, size: int, freq: float, multiple: int) -> tuple[float, float]:
    """The rate and its error, from the advance of one harmonic's phase from cycle to cycle."""
    times, band = np.linspace(0, 1, size), np.zeros(size, dtype=complex)
    band[: len(spectrum)] = spectrum * (np.abs(np.arange(len(spectrum)) - multiple * freq) < 0.45 * freq)
    phases = np.unwrap(np.angle(fft.ifft(band) * np.exp(-2j * np.pi * multiple * freq * times)))
    advances = np.diff(np.interp(np.arange(1, freq - 1) / freq, times, phases)) / (2 * np.pi * multiple)
    return float(freq * (1 + advances.mean())), float(freq * advances.std(ddof=1) / np.sqrt(len(advances)))


def find_rhythm(model: Model) -> Rhythm | None:
    """The rhythm of a record, unless sharp lines already describe most of it."""
    series = model.series
    sharp = sum(x.power for x in model.lines if not x.degree)
    if sharp > 3 * (
        sum(x.power for x in model.lines if x.degree) + model.variance * len(series) / series.sides
    ):
        return None
    values = model.residual + total_on(series, model.lines)
    repetition = find_repetition(series, values, _MOST_POINTS)
    if repetition is None or repetition.correlation < _REPEATS or repetition.freq < _FEWEST_CYCLES:
        return None
    x, freq = evenly(series, values, _MOST_POINTS), repetition.freq
    spectrum = fft.rfft(x)
    power, bins = np.abs(spectrum / len(x)) ** 2, np.arange(len(spectrum))
    # Even cells are the bands around the harmonics, and odd cells those between them.
    cells = np.rint(2 * bins / freq).astype(np.intp)
    sums = np.bincount(cells, power) + 1e-290
    means, at = (
        sums / np.maximum(np.bincount(cells), 1),
        np.arange(2, min(len(sums) - 2, 2 * _MOST_HARMONICS + 1), 2),
    )
    between, count = (means[at - 1] + means[at + 1]) / 2, min(freq / 2, 20)
    present = (
        (fdtrc(2 * count, 4 * count, means[at] / between) < FALSE_ALARM / 4)
        & (means[at] > means[at - 1])
        & (means[at] > means[at + 1])
    )
    present &= np.abs(np.bincount(cells, power * bins)[at] / sums[at] / (at / 2 * freq) - 1) < _MISS
    # Past a run of absent harmonics, a hump is more likely chance.
    present &= (
        np.cumsum(present * (np.convolve(np.append(True, present), [0, 1, 1, 1, 1])[1 : len(at) + 1] == 0))
        == 0
    )
    multiples = at[present] // 2
    if len(multiples) < 2 or multiples[0] > len(multiples) - 1 or np.gcd.reduce(multiples) > 1:
        return None
    # If one steady tone fills the strongest band, the rate is steady, and the lines say all that there is.
    strongest = at[present][sums[at][present].argmax()]
    excess = len(series) * (sums[strongest] - freq / 2 * between[strongest // 2 - 1])
    if any(
        x.is_steady
        and abs(x.freq - strongest / 2 * freq) < freq / 4
        and x.power > 0.9 * excess
        and not x.noise
        for x in model.lines
    ):
        return None
    floors = len(series) * np.minimum(means[at - 1], means[at + 1])[present]
    return Rhythm(
        *_mean_rate(spectrum, len(x), freq, int(multiples[0])),
        multiples,
        2 * np.sqrt(sums[at][present]),
        floors,
    )


def add_harmonics(model: Model, band: Band, rhythm: Rhythm) -> bool:
    """Make one broad line of each harmonic that the lines have mostly missed, and say whether there was any.

    If most harmonics are unsteady then all are, so one that was described as several lines becomes one too.
    """
    before, half = list(model.lines), rhythm.freq / 2
    centres = rhythm.multiples * rhythm.freq
    bands = [
        [x for x in before if abs(x.freq - centre) < min(half / 2, _MISS * centre + 1)] for centre in centres
    ]
    excesses = len(model.series) * rhythm.amplitudes**2 / 4 - rhythm.floors * half
    missed = [sum(x.power for x in lines) < excess / 2 for lines, excess in zip(bands, excesses, strict=True)]
    is_unsteady = (
        np.mean([a or any(x.degree for x in lines) for a, lines in zip(missed, bands, strict=True)]) > 0.5
    )
    for i, (centre, lines) in enumerate(zip(centres.tolist(), bands, strict=True)):
        if not band.holds(centre) or not (missed[i] or (is_unsteady and len(lines) > 1)):
            continue
        reach = (
            half
            if missed[i]
            else min(half, max(abs(x.freq - centre) + 1.2 * x.half_width for x in lines) + 12)
        )
        neighbourhood = Neighbourhood(model, lines, centre - reach, centre + reach, rhythm.floors[i] / 2)
        if broad := neighbourhood.broad_line([], centre):
            model.swap(lines, [replace(broad, multiple=int(rhythm.multiples[i]) * missed[i])])
    model.level()
    return model.lines != before
