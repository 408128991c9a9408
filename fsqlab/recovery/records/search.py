"""Describe: take peaks in order of the power that they explain, and find the best lines for each.

Nothing is judged here. A peak is tried if it is tall for its surroundings, or simply among the tallest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fsqlab.recovery.records import constants
from fsqlab.recovery.records.aliases import swap_aliases
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.baseline import Shape
from fsqlab.recovery.records.lines import Line
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.neighbourhood import LARGEST, MOST_LINES, Neighbourhood
from fsqlab.recovery.records.noise import PROMINENT, Noise
from fsqlab.recovery.records.peaks import NARROW, Peaks, hump_around, separate, tall_peaks
from fsqlab.recovery.records.trend import choose_trend
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.types import Array

# Tentative peaks are taken for this many rounds, and this many of them in all get a close look.
_TENTATIVE_ROUNDS, _TENTATIVE_LOOKS = 5, 4
# Another such round follows only if the last has left less than this share of the variance.
_WORTH_GOING_ON = 0.85
# Peaks under this share of the tallest wait for a later round, so that the work goes to the strongest first.
_ONE_ROUND = 1e-3
# The trend is left as it is once it has come to the same shape this many times.
_TREND_TURNS = 3
# A neighbourhood runs this many bins past its lines.
_MARGIN = 6.0
# A neighbourhood is looked at again once its noise has fallen by this factor.
_QUIETER = 4.0
# One exponential will do for a hump, for now, if it takes this share of the hump's power.
_MOST_OF_A_HUMP = 0.6
# A peak is on the slope of another in its hump that is this many times as tall. It is then passed over,
# unless it is so many times the level around it.
_TALLER, _CLEAR_OF_A_SLOPE = 1.5, 30.0


@dataclass(frozen=True)
class _Look:
    """A stretch that has been described as well as it can be, in noise of this level."""

    low: float
    high: float
    floor: float
    is_close: bool

    @classmethod
    def at(cls, freq: float, floor: float) -> "_Look":
        """A look at one peak alone."""
        return cls(freq - 0.7, freq + 0.7, floor, is_close=False)


def polish(model: Model, noise: Noise, sweeps: int, settled: Sequence[Line] = ()) -> None:
    """Refit each cluster of lines in turn, and again while it still moves by more than its error.

    Envelopes are slow to fit and hardly move, so those that are `settled` are left alone.
    """
    moving = {x for x in model.lines if not (x.degree and x in settled)}
    for _ in range(sweeps):
        moved: list[float] = []
        is_joint = model.is_joint
        for lines in model.clusters():
            if moving.isdisjoint(lines) or model.work.is_overdrawn:
                continue
            level = float(noise.floor(np.array([x.freq for x in lines])).min())
            level = max(min(level, model.variance) if is_joint else level, noise.rounding / 100)
            if model.refit(lines, level, jointly=is_joint and not lines[0].degree) > 0.5 * level:
                moved += [x.freq for x in lines]
        model.lines = [_folded(x, model, noise.band) for x in model.lines]
        model.swap(_strays(model), [])
        model.refit_baseline()
        if not moved or (is_joint and not any(x.degree for x in model.lines)):
            return
        moving = {x for x in model.lines if np.abs(np.subtract(moved, x.freq)).min() < 1 + x.half_width}


def _folded(line: Line, model: Model, band: Band) -> Line:
    """The same samples from a frequency in the Nyquist band, if a fit has carried a line just past it."""
    series = model.series
    if abs(line.freq) <= series.nyquist or max(band.high, -band.low) > series.nyquist:
        return line
    if series.is_real:
        return replace(line, freq=series.n_steps - line.freq, coefficients=line.coefficients.conj())
    return line.shifted(-np.sign(line.freq) * series.n_steps)


def _strays(model: Model) -> list[Line]:
    """The lines that a fit has carried into the trend, or onto another line."""
    lines = sorted(model.lines, key=lambda x: x.freq)
    twins = [y for x, y in pairwise(lines) if y.freq - x.freq < 0.005 and abs(x.decay - y.decay) < 0.1]
    return [x for x in lines if x in twins or not model.is_oscillation(x)]


def _weakest_wanted(model: Model, noise: Noise, k: int | None) -> float:
    """With k lines in the band, the power that a new one must exceed to be among the strongest."""
    gains = sorted(x.power for x in model.lines if noise.band.holds(x.freq))
    return gains[-k] if k and len(gains) >= k else 0.0


class _Search:
    """The state of `describe` between rounds."""

    def __init__(self, model: Model, band: Band, k: int | None) -> None:
        self.model, self.band, self.k = model, band, k
        self.looks: list[_Look] = []
        #: Peaks passed over on the slope of a taller one, with the hump's half-width and the peak's power.
        self.on_slopes: dict[_Look, tuple[float, float]] = {}
        self.tentative_looks = 0
        #: The residual's variance before each round that had tentative peaks.
        self.variances: list[float] = []
        self.is_full = False

    def _was_looked_at(self, freqs: Array, floors: Array, is_close: Array) -> Array:
        seen = np.zeros(len(freqs), dtype=bool)
        for look in (*self.looks, *self.on_slopes):
            seen |= (
                (freqs > look.low)
                & (freqs < look.high)
                & (floors * _QUIETER > look.floor)
                & (look.is_close | ~is_close)
            )
        return seen

    def _bounded(self, low: float, high: float) -> tuple[float, float]:
        """A stretch cut off at the trend and at the nearest mirror."""
        series, middle = self.model.series, (low + high) / 2
        if not series.is_real:
            return max(low, middle - series.nyquist), min(high, middle + series.nyquist)
        below = (
            middle // series.nyquist * series.nyquist
            if series.n_steps and middle > series.nyquist + 1
            else 0.0
        )
        return max(low, below + 0.5), min(high, below + series.nyquist)

    def _add(self, freq: float, half: float, floor: float, needed: float) -> bool:
        """Give a new peak one line, if that takes the power `needed`."""
        model = self.model
        self.looks.append(_Look.at(freq, floor))
        if model.spare < (4 if model.lines else 3) or len(model.lines) >= MAX_TONES:
            self.is_full |= len(model.lines) >= MAX_TONES
            return True
        lines = Neighbourhood(model, [], *self._bounded(freq - 2 * half, freq + 2 * half), floor).first_line(
            needed
        )
        model.swap([], lines)
        return bool(lines)

    def _look_closely(self, noise: Noise, freq: float, half: float) -> tuple[float, float]:
        """Describe afresh the neighbourhood of a peak and the lines beside it."""
        model = self.model
        lines: list[Line] = []
        low, high = freq - 2 * half + NARROW, freq + 2 * half - NARROW
        movable = sorted(
            (x for x in model.lines if not x.multiple), key=lambda x: abs(x.freq - freq) - x.half_width
        )
        for line in movable[: MOST_LINES // 2 if half <= NARROW else MOST_LINES]:
            wide = 1.5 * line.half_width + 1
            # An envelope is slow to describe, so it is held unless the peak's own hump meets it.
            is_near = (
                abs(line.freq - freq) < wide + half
                if line.degree
                else low - wide - _MARGIN / 2 < line.freq < high + wide + _MARGIN / 2
            )
            size = (len(lines) + 1) * (max(high, line.freq + wide) - min(low, line.freq - wide))
            if is_near and (size < LARGEST or not lines or line.degree):
                low, high = min(low, line.freq - wide), max(high, line.freq + wide)
                lines.append(line)
        first, last = self._bounded(low - _MARGIN, high + _MARGIN)
        neighbourhood = Neighbourhood(model, lines, first, last, noise.floor_between(first, last))
        new = neighbourhood.best_lines()
        if len(model.lines) + len(new) - len(lines) <= MAX_TONES:
            model.swap(lines, new)
        if neighbourhood.is_finished:
            floor = max(neighbourhood.floor, float(noise.floor(freq)))
            self.looks.append(_Look(low - _MARGIN / 2, high + _MARGIN / 2, floor, is_close=True))
        return first, last

    def _next_peaks(self, noise: Noise) -> Peaks:
        model, weakest = self.model, _weakest_wanted(self.model, noise, self.k)
        may_try = not self.variances or (
            len(self.variances) < _TENTATIVE_ROUNDS and noise.variance < _WORTH_GOING_ON * self.variances[-1]
        )
        peaks = tall_peaks(model, noise, weakest, with_tentative=may_try)
        peaks = peaks[~self._was_looked_at(peaks.freqs, noise.floor(peaks.freqs), peaks.is_beside)]
        if self.tentative_looks >= _TENTATIVE_LOOKS:
            peaks = peaks[~(peaks.is_tentative & peaks.is_beside)]
        peaks = peaks[peaks.power > _ONE_ROUND * peaks.power.max(initial=0.0)]
        if len(peaks.freqs):
            return peaks[np.array(separate(model, self.band, peaks.freqs, peaks.power, self.k or MAX_TONES))]
        # A description that was chosen in more noise than is now left may no longer be the best.
        shaped = [x for x in model.lines if (not x.is_steady or x.hump_level) and not x.multiple]
        freqs = np.array([x.freq for x in shaped])
        yes = np.ones(len(freqs), dtype=bool)
        floors = noise.floor(freqs) + np.array([x.skirt for x in shaped])
        return Peaks(freqs, floors, floors, yes, ~yes)[
            ~self._was_looked_at(freqs, floors + noise.leaked(freqs), yes)
        ]

    def round(self, noise: Noise) -> bool:
        """Act on each peak, tallest first, and say whether there was any."""
        # Once the taller peak has been fitted, one that was on its slope is tried after all.
        self.on_slopes = {
            look: (half, power)
            for look, (half, power) in self.on_slopes.items()
            if noise.tallest_between(look.low - half, look.high + half) > _TALLER * power
        }
        model, peaks = self.model, self._next_peaks(noise)
        if peaks.is_tentative.any():
            self.variances.append(noise.variance)
        done: list[tuple[float, float]] = []
        for freq, power, floor, is_beside, is_tentative in zip(
            *(x.tolist() for x in vars(peaks).values()), strict=True
        ):
            if model.work.is_spent:
                break
            if any(low < freq < high for low, high in done):
                continue
            model.work.progress("fitting", len(model.lines))
            half, tallest, total = hump_around(model, noise, freq, floor) or (NARROW, power, power)
            if tallest > _TALLER * power:
                if not is_beside and power < _CLEAR_OF_A_SLOPE * float(
                    noise.level(np.array([freq])).power[0]
                ):
                    self.on_slopes[_Look.at(freq, floor)] = half, power
                    continue
                half = NARROW
            needed = power / 3 if half <= 1.5 * NARROW else _MOST_OF_A_HUMP * total
            if not is_beside and (self._add(freq, half, floor, needed) or half <= 1.5 * NARROW):
                done.append((freq - half, freq + half))
            elif not is_beside and total < PROMINENT * half * floor:
                continue
            elif not is_tentative or self.tentative_looks < _TENTATIVE_LOOKS:
                self.tentative_looks += is_tentative
                done.append(self._look_closely(noise, freq, half))
        return bool(len(peaks.freqs))


def describe(model: Model, band: Band, k: int | None) -> tuple[Noise, bool]:
    """Add to the model until no peak is left to try.

    Returns the noise that is left, and whether that end was reached within the limits of work and of lines.
    """
    search, noise = _Search(model, band, k), Noise(model, band)
    trends: list[Shape] = []
    for _ in range(constants.MAX_ROUNDS):
        before = list(model.lines)
        has_acted = search.round(noise)
        if has_acted:
            polish(model, noise, sweeps=3, settled=before)
            model.work.progress("fitting", len(model.lines))
            swap_aliases(model, band, noise)
            noise = Noise(model, band)
        # With k lines in hand, a slow tone that the trend hides is left to the list of candidates.
        may_add = not _weakest_wanted(model, noise, k)
        # A bend and a slow tone can each seem better than the other in turn.
        if trends.count(model.shape) < _TREND_TURNS and choose_trend(model, noise, may_add=may_add):
            trends.append(model.shape)
            polish(model, noise, sweeps=1, settled=model.lines)
            noise = Noise(model, band)
        elif not has_acted:
            return noise, not search.is_full
        if model.work.is_spent:
            break
    return noise, False
