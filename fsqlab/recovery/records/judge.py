"""Judge: keep the lines that stand above the noise that is left, and list what else is tall as candidates."""

from dataclasses import replace

import numpy as np

from fsqlab.recovery.records.aliases import exact_heights
from fsqlab.recovery.records.fitting import fit_exponentials
from fsqlab.recovery.records.lines import Line
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.peaks import separate
from fsqlab.recovery.records.search import polish
from fsqlab.recovery.records.spectrum import maxima
from fsqlab.recovery.records.trend import choose_trend, least_degree

_MOST_PASSES = 40
# A peak of fewer cycles than this is not an oscillation even to the eye. It belongs to the trend.
_SLOWEST_CANDIDATE = 1.0
# Peaks within this factor of the tallest are taken from one periodogram.
_AT_ONCE = 20


def prune(model: Model, noise: Noise) -> Noise:
    """Drop the lines that are not significant, and return the noise that is then left.

    Each drop raises the noise for the rest, so this ends at the largest set of lines that all pass together.
    """
    for _ in range(_MOST_PASSES):
        margins = np.array([x.gain for x in model.lines]) / noise.thresholds(model.lines)
        failing = [model.lines[i] for i in np.argsort(margins) if margins[i] < 1]
        if not failing:
            break
        model.work.progress("judging", len(model.lines))
        # Of lines that share their work, one may pass once the others are gone.
        entangled = [x for x in failing if x.gain < x.power / 2]
        model.swap([x for x in failing if x not in entangled[(len(entangled) + 1) // 2 :]], [])
        polish(model, noise, sweeps=1, settled=model.lines)
        noise = Noise(model, noise.band)
        if choose_trend(model, noise, may_add=False):
            polish(model, noise, sweeps=1, settled=model.lines)
            noise = Noise(model, noise.band)
    return noise


def pin_to_nyquist(model: Model, noise: Noise) -> None:
    """Just under Nyquist, amplitude trades against frequency without bound; prefer Nyquist if it fits."""
    series = model.series
    for line in model.lines:
        if not line.degree and line.freq > 1 and series.mirror_distance(line.freq) < 0.5:
            samples, level = model.zoom([line], line.freq - 4, line.freq + 4), float(noise.curve(line.freq))
            pinned = replace(line, freq=round(line.freq / series.nyquist) * series.nyquist, pinned=True)
            free, held = (fit_exponentials(samples, [x], 0.01 * level) for x in (line, pinned))
            if held.power - free.power < 5 * level:
                model.swap([line], held.lines)
                model.refit_baseline()


def leftover_peaks(model: Model, noise: Noise, count: int, least: float) -> list[Line]:
    """The tallest peaks that the lines leave, down to the power `least`, each fitted after those before it.

    They are taken over a straight baseline, so that a bent trend cannot hide an oscillation.
    """
    band, grid, series = noise.band, noise.band.periodogram, model.series
    rest, power = model.copy(), noise.power
    if model.shape.degree > least_degree(series) and not model.shape.start:
        rest.reset(series, replace(model.shape, degree=least_degree(series)), model.onset)
        power = grid(rest.residual * series.weights)
    found: list[Line] = []
    while True:
        inside = slice(max(int(grid.index(band.low)), 0), int(grid.index(band.high)) + 1)
        at, tops = maxima(power, max(noise.rounding, 0.7 * least, power[inside].max(initial=0.0) / _AT_ONCE))
        freqs = grid.low + grid.step * at
        keep = band.holds(freqs) & (np.abs(freqs) > _SLOWEST_CANDIDATE / 3)
        freqs, tops = freqs[keep], exact_heights(rest, band, freqs[keep], tops[keep])
        for i in separate(rest, band, freqs, tops, count - len(found)):
            freq = series.off_mirror(float(freqs[i]))
            samples = rest.zoom([], freq - 3, freq + 3)
            (line,) = fit_exponentials(samples, [Line(freq)], 1e-3 * tops[i], steps=4).lines
            if abs(line.freq - freq) > 1 or series.mirror_distance(line.freq) < 0.1:
                (line,) = fit_exponentials(samples, [Line(freq)], 0.0, steps=0).lines
            rest.swap([], [line])
            found.append(line)
        # Peaks that were passed over as sidelobes matter only if they could be well above `least`.
        if len(found) >= count or tops.max(initial=0.0) <= 2 * least:
            break
        rest.refit_baseline()
        power = grid(rest.residual * series.weights)
    found = [x for x in found if abs(x.freq) >= _SLOWEST_CANDIDATE and x.gain > noise.rounding]
    return sorted(found, key=lambda x: -x.gain)
