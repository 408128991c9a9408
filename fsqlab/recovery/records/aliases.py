"""Other frequencies that the times confuse with a tone."""

from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.records import likelihood
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.fitting import with_quadrature
from fsqlab.recovery.records.lines import Line
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.noise import Noise
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

# A frequency is an alias when the times confuse it with a tone at least this much (of 1).
_ALIAS_HEIGHT = 0.5
_MOST_ALIASES = 12
# Up to this many samples every alias is fitted. Past it, only those that the spectral window leaves in doubt.
_FEW_SAMPLES = 1000
_IN_DOUBT = 200.0


@dataclass(frozen=True, eq=False)
class Aliases:
    """A line's aliases, best first, and by how much each one's log-likelihood is lower than the line's."""

    freqs: Array
    deficits: Array

    @property
    def is_ambiguous(self) -> bool:
        return bool((self.deficits < likelihood.ABOUT_AS_WELL).any())


class _WithoutLines:
    """The record with some lines left out, in which a tone can be tried at any frequency."""

    def __init__(self, model: Model, lines: list[Line]) -> None:
        # In a long record the other lines are held as they are.
        others = [x for x in model.lines if x not in lines and not x.degree and model.is_joint]
        self._samples = samples = model.whole([*lines, *others])
        waves = np.array([x(samples.times) for x in others], dtype=complex).reshape(-1, len(samples.times))
        self._basis = np.linalg.qr(samples.flat(with_quadrature(waves * samples.root_weights)).T)[0].T
        self._residual = self._across(samples.target.view(float))
        self.power = float(self._residual @ self._residual)

    def _across(self, rows: Array) -> Array:
        return rows - (rows @ self._basis.T) @ self._basis

    def gains(self, freqs: Array) -> Array:
        samples = self._samples
        rows = samples.flat(with_quadrature(unit(np.outer(freqs, samples.times)) * samples.root_weights))
        samples.work.add_fit(2, rows.size // 2)
        rows = self._across(rows).reshape(len(freqs), 2, -1)
        along = rows @ self._residual
        gram = rows @ rows.transpose(0, 2, 1) + 1e-9 * len(samples.times) * np.eye(2)
        return (along * np.linalg.solve(gram, along[..., None])[..., 0]).sum(axis=1)

    def tops(self, freqs: Array) -> tuple[Array, Array]:
        """The frequencies moved to the tops of their peaks, and the gains there."""
        nudge = 0.05
        left, middle, right = (self.gains(freqs + move) for move in (-nudge, 0, nudge))
        moved = freqs + nudge * np.clip(
            (left - right) / (2 * np.minimum(left - 2 * middle + right, -1e-200)), -6, 6
        )
        gains = self.gains(moved)
        return np.where(gains > middle, moved, freqs), np.maximum(gains, middle)


def exact_heights(model: Model, band: Band, freqs: Array, heights: Array) -> Array:
    """Periodogram heights, with the tallest as a fit would have them. Few clumped times make those differ."""
    if len(band.window.echoes) and len(model.series) <= _FEW_SAMPLES and len(freqs):
        tallest, heights = np.argsort(-heights)[:_MOST_ALIASES], heights.copy()
        heights[tallest] = _WithoutLines(model, []).gains(freqs[tallest])
    return heights


def _echoes(model: Model, band: Band, freq: float) -> tuple[Array, Array]:
    """Where in the band the spectral window repeats a frequency, and how strongly."""
    series, window = model.series, band.window
    tall = window.heights >= _ALIAS_HEIGHT
    echoes, heights = window.echoes[tall], window.heights[tall]
    if series.n_steps:
        # A grid repeats everything at multiples of its rate, which matters past its Nyquist frequency.
        wholes = np.unique(
            np.rint([1, 2, abs(freq) / series.nyquist, abs(freq) / series.nyquist + 1]).clip(1)
        )
        echoes, heights = np.append(wholes * series.n_steps, echoes), np.append(np.ones(len(wholes)), heights)
    freqs, heights = (freq + np.outer(echoes, [-1, 1])).ravel(), np.repeat(heights, 2)
    freqs = np.abs(freqs) if series.is_real else freqs
    keep = np.flatnonzero(band.holds(freqs) & (np.abs(freqs) > model.slowest) & (np.abs(freqs - freq) > 0.7))
    keep = keep[np.sort(np.unique(np.rint(2 * freqs[keep]), return_index=True)[1])][:_MOST_ALIASES]
    return freqs[keep], heights[keep]


def find_aliases(model: Model, band: Band, line: Line, noise: float) -> Aliases:
    """The aliases of `line` within the band, in noise of this level."""
    freqs, heights = _echoes(model, band, line.freq)
    deficits = (1 - heights**2) * line.gain / noise
    close = (deficits < _IN_DOUBT) | (len(model.series) <= _FEW_SAMPLES)
    if close.any() and line.is_steady and not model.work.is_spent:
        rest = _WithoutLines(model, [line])
        freqs[close], gains = rest.tops(freqs[close])
        deficits[close] = (rest.gains(np.array([line.freq])) - gains) / noise
    order = np.argsort(deficits, kind="stable")
    return Aliases(freqs[order], deficits[order])


def _better_alias(model: Model, band: Band, line: Line, noise: float) -> tuple[list[Line], float] | None:
    """Lines to remove and a frequency to put in their place, if `line` is an alias of something better."""
    found = find_aliases(model, band, line, noise)
    if not len(found.freqs):
        return None
    # Between near equals the slower is the likelier: each octave is given the same prior chance.
    costs = found.deficits + np.log(np.abs(found.freqs / line.freq))
    if costs.min() < -0.05:
        return [line], float(found.freqs[costs.argmin()])
    # Two wrong aliases of one tone can together mimic it.
    kin = [x for x in model.lines if x is not line and np.abs(found.freqs - x.freq).min() < 0.5]
    if kin and model.is_joint:
        rest = _WithoutLines(model, [line, *kin])
        freqs, gains = rest.tops(np.append(found.freqs, line.freq))
        loss = rest.power - gains.max() - model.variance * len(model.series) / model.series.sides
        if loss / noise < sum(likelihood.penalty(x, noise) for x in kin):
            return [line, *kin], float(freqs[gains.argmax()])
    return None


def swap_aliases(model: Model, band: Band, noise: Noise) -> None:
    """Move each tone to any alias that fits better, now that other tones are out of the way."""
    if not len(band.window.echoes) and max(band.high, -band.low) <= model.series.nyquist:
        return
    for freq in [x.freq for x in model.lines if x.is_steady and not x.multiple]:
        line = min(model.lines, key=lambda x: abs(x.freq - freq))
        level = max(min(float(noise.curve(freq)), 2 * model.variance), noise.rounding / 10)
        if line.is_steady and (better := _better_alias(model, band, line, level)):
            model.swap(better[0], [new := Line(better[1])])
            together = [x for x in model.lines if not x.degree] if model.is_joint else [new]
            model.refit(together, level, jointly=model.is_joint)
            model.refit_baseline()
