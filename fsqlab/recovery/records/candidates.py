"""Which peaks of a residual's periodogram to act on."""

from collections.abc import Callable

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records import constants
from fsqlab.recovery.records.background import RAISED
from fsqlab.recovery.records.model import Span, extent, neighbourhoods
from fsqlab.recovery.records.spectrum import peaks
from fsqlab.recovery.records.survey import Survey
from fsqlab.recovery.records.trend import slowest_line
from fsqlab.support.types import Array

_MOST_PEAKS = 5000
_MOST_HUMP_TESTS = 40
# Of the peaks that are not clear, only the tallest in each stretch of this many bins may be a hump.
_STRETCH = 64


class Candidates:
    """The peaks of one survey, seen beside the lines that are already fitted."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._noise, self._band = survey, survey.noise, survey.band
        self._bin = 1 / survey.model.series.duration
        self._groups = neighbourhoods(survey.lines)
        ends = np.array([extent(group) for group in self._groups]).reshape(-1, 2)
        # A long envelope's skirts are its own.
        long = np.array([max(line.degree for line in group) > constants.LONG for group in self._groups])
        low, high = (ends + 0.5 * long[:, None] * np.diff(ends) * [-1, 1]).T
        self._low, self._high = np.minimum.accumulate(low[::-1])[::-1], np.maximum.accumulate(high)

    def _peaks(self, above: float) -> tuple[Array, Array]:
        grid = self._band.periodogram
        at, power = peaks(self._noise.power, above)
        freqs = grid.low + grid.step * at
        fast = np.abs(freqs) > slowest_line(self._survey.model.degree) * self._bin
        return freqs[fast], power[fast]

    def _homes(self, freqs: Array, bins: float = constants.NEIGHBOURHOOD) -> Array:
        """The group within `bins` of each frequency, or -1."""
        if not self._groups:
            return np.full(len(freqs), -1)
        low, high = self._low - bins * self._bin, self._high + bins * self._bin
        home = np.maximum(np.searchsorted(low, freqs) - 1, 0)
        return np.where((freqs > low[home]) & (freqs < high[home]), home, -1)

    def _hump(self, freq: float, *, is_top: bool) -> Span | None:
        """The stretch of a line too wide to show as one peak. Red noise, which rises to 0, is not one."""
        widest = min(0.6 * constants.MAX_TERMS * self._bin, 1.5 * abs(freq))
        return self._noise.hump(freq, widest, is_top=is_top)

    def span(self, group: list[Cluster]) -> Span:
        """The frequencies that a group covers, with the hump around it if it is only a piece of that."""
        low, high = extent(group)
        hump = self._hump((low + high) / 2, is_top=False)
        if hump is None:
            return low, high
        grid, survey = self._band.periodogram, self._survey
        first, last = grid.index(np.array(hump))
        left = self._noise.power[first:last].sum() * grid.step / self._bin
        fitted = sum(survey.power_of(line) for line in survey.lines if hump[0] < line.carrier < hump[1])
        return (min(low, hump[0]), max(high, hump[1])) if left > 0.3 * fitted > 0 else (low, high)

    def _shortlist(self, weakest: float) -> tuple[Array, Array, Array, Array]:
        """The peaks worth a look, tallest first: frequency, power, home, and whether each is clear."""
        survey, noise, band = self._survey, self._noise, self._band
        tallest = 0.999 * float(noise.power.max())
        freqs, power = self._peaks(max(min(constants.SUSPICIOUS * noise.lowest, tallest), survey.floor / 3))
        homes, smooth = self._homes(freqs), noise.smooth(freqs)
        # The tallest peak is kept regardless, since it may be a hump that the noise curve has followed.
        keep = (power > np.where(homes >= 0, constants.SUSPICIOUS, survey.nats) * smooth) | (power >= tallest)
        keep &= (homes >= 0) | (power > survey.floor)
        keep &= power > np.where(homes >= 0, constants.NEGLIGIBLE, 1) * weakest
        # A tone outside the band is fitted only to keep its leakage out, and yields to an alias inside.
        inside = band.holds(freqs)
        if not inside[keep].all():
            leakage = band.window.leakage(freqs - np.clip(freqs, band.low, band.high))
            keep &= inside | (power * leakage**2 > noise.lowest / 2)
        order = np.flatnonzero(keep)[np.argsort(-(power * np.where(inside, 1, 0.7))[keep])][:_MOST_PEAKS]
        freqs, power, homes, smooth = freqs[order], power[order], homes[order], smooth[order]

        near = np.maximum(noise.flanks(freqs).max(axis=1), noise.echoed(freqs))
        hurdles = survey.nats * np.where(near > RAISED * smooth, 1.5 * near, smooth)
        if (survey.margins < 1).any():  # hope has been disappointed, so a peak must now be clear as it stands
            hurdles = np.maximum(hurdles, survey.hurdle(freqs))
        keep = (power > hurdles) | (homes >= 0)
        keep[np.unique(np.floor(freqs / (_STRETCH * self._bin)), return_index=True)[1]] = True
        return freqs[keep], power[keep], homes[keep], (power > hurdles)[keep]

    def choose(
        self, is_new: Callable[[float], bool], is_due: Callable[[list[Cluster]], bool], weakest: float
    ) -> tuple[list[float], list[tuple[float, Span]], list[list[Cluster]]]:
        """New tones, new wide lines, and groups to reshape; strongest first, and none a sidelobe of another.

        New lines need the power `weakest`.
        """
        freqs, power, homes, clear = self._shortlist(weakest)
        mirrors = [-1, 1] if self._survey.model.series.is_real else [-1]
        tones: list[float] = []
        humps: list[tuple[float, Span]] = []
        due: dict[int, bool] = {}
        leaked, hump_tests = np.zeros(len(freqs)), 0
        for i, (freq, home) in enumerate(zip(freqs.tolist(), homes.tolist(), strict=True)):
            if power[i] < 4 * leaked[i] or home in due:
                continue
            if home >= 0:
                group = self._groups[home]
                due[home] = not self._is_well_followed(group, power[i]) and is_due(group)
                if not due[home]:
                    continue
            elif not is_new(freq):
                continue
            elif clear[i]:
                tones.append(freq)
            else:
                hump_tests += 1
                span = self._hump(freq, is_top=True) if hump_tests <= _MOST_HUMP_TESTS else None
                if span is None or ((self._low < span[1]) & (self._high > span[0])).any():
                    continue
                humps.append((freq, span))
                leaked[np.abs(freqs - freq) < 2 * (span[1] - span[0])] = np.inf
            leaked[np.abs(freqs - freq) < 1.5 * self._bin] = np.inf
            for sign in mirrors:
                leaked += power[i] * self._band.window.leakage(freqs + sign * freq) ** 2
        return tones, humps, [self._groups[home] for home in due if due[home]]

    def _is_well_followed(self, group: list[Cluster], peak: float) -> bool:
        long = [self._survey.power_of(line) for line in group if line.degree > constants.LONG]
        return peak < constants.FAITHFUL * max(long, default=0.0)

    def has_significant_peak(self) -> bool:
        """Whether a peak away from the lines would pass for a tone as it stands."""
        freqs, power, homes, _ = self._shortlist(0.0)
        return bool(((homes < 0) & (power > self._survey.hurdle(freqs))).any())

    def tallest(self, above: float) -> float | None:
        """The tallest peak in the band and away from the lines, if its power is over `above`."""
        freqs, power = self._peaks(max(above, self._noise.power.max() / 4))
        free = (self._homes(freqs, 1.0) < 0) & self._band.holds(freqs)
        return float(freqs[free][power[free].argmax()]) if free.any() else None

    def likeliest(self, is_new: Callable[[float], bool]) -> float | None:
        """The untried peak in the band that stands highest above the noise, however little."""
        freqs, power = self._peaks(1e-6 * self._survey.floor)
        free = np.flatnonzero((self._homes(freqs, 0.7) < 0) & self._band.holds(freqs))
        ranked = free[np.argsort(-power[free] / self._noise.smooth(freqs[free]))]
        return next((float(freqs[i]) for i in ranked if is_new(freqs[i])), None)
