"""Which peaks of a residual's periodogram to act on."""

from collections.abc import Callable

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records import constants
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.model import extent
from fsqlab.recovery.records.spectrum import peaks
from fsqlab.recovery.records.survey import Survey
from fsqlab.support.types import Array

Span = tuple[float, float]

_MOST_PEAKS = 5000
_MOST_HUMP_TESTS = 40
# Of the peaks that are not clear, only the tallest in each stretch of this many bins may be a hump.
_STRETCH = 64


class Candidates:
    """The peaks of one survey, seen beside the `groups` of lines that are already fitted."""

    def __init__(self, survey: Survey, band: Band, groups: list[list[Cluster]]) -> None:
        self._survey, self._noise, self._band, self._groups = survey, survey.noise, band, groups
        self._series = survey.model.series
        self._bin = 1 / self._series.duration
        self._ends = np.array([extent(group) for group in groups]).reshape(-1, 2)

    def _peaks(self, above: float) -> tuple[Array, Array]:
        grid = self._band.periodogram
        at, power = peaks(self._noise.power, above)
        freqs = grid.low + grid.step * at
        fast = np.abs(freqs) > constants.SLOWEST * self._bin
        return freqs[fast], power[fast]

    def _homes(self, freqs: Array, bins: float = constants.NEIGHBOURHOOD) -> Array:
        """The group within `bins` of each frequency, or -1."""
        if not self._groups:
            return np.full(len(freqs), -1)
        # A long envelope's skirts are its own.
        long = np.array([max(line.degree for line in group) > constants.LONG for group in self._groups])
        low, high = (self._ends + 0.5 * long[:, None] * np.diff(self._ends) * [-1, 1]).T
        low, high = np.minimum.accumulate(low[::-1])[::-1], np.maximum.accumulate(high)
        home = np.maximum(np.searchsorted(low - bins * self._bin, freqs) - 1, 0)
        return np.where(
            (freqs > low[home] - bins * self._bin) & (freqs < high[home] + bins * self._bin), home, -1
        )

    def _hump(self, freq: float, *, is_top: bool = True) -> Span | None:
        """The stretch of a line too wide to show as one peak. Red noise, which rises to 0, is not one."""
        return self._noise.hump(
            freq, min(0.6 * constants.MAX_TERMS * self._bin, 1.2 * abs(freq)), is_top=is_top
        )

    def span(self, group: list[Cluster]) -> Span:
        """The frequencies that a group covers, with the hump around it if it is only a piece of that."""
        low, high = extent(group)
        hump = self._hump((low + high) / 2, is_top=False)
        if hump is None:
            return low, high
        grid = self._band.periodogram
        first, last = grid.index(np.array(hump))
        left = self._noise.power[first:last].sum() * grid.step / self._bin
        fitted = sum(
            self._power(line) for lines in self._groups for line in lines if hump[0] < line.carrier < hump[1]
        )
        return (min(low, hump[0]), max(high, hump[1])) if left > 0.3 * fitted > 0 else (low, high)

    def _power(self, line: Cluster) -> float:
        return len(self._series) * (line.amplitude / self._series.sides) ** 2

    def choose(
        self, is_new: Callable[[float], bool], is_unshaped: Callable[[list[Cluster]], bool], weakest: float
    ) -> tuple[list[float], list[tuple[float, Span]], list[list[Cluster]]]:
        """New tones, new wide lines, and groups to reshape; strongest first, and none a sidelobe of another.

        New lines need the power `weakest`.
        """
        survey, noise, band = self._survey, self._noise, self._band
        freqs, power = self._peaks(max(constants.SUSPICIOUS * noise.lowest, survey.floor / 3))
        homes, smooth = self._homes(freqs), noise.smooth(freqs)
        needed = np.maximum(survey.nats * smooth, max(survey.floor, weakest))
        keep = power > np.where(homes >= 0, constants.SUSPICIOUS * smooth, needed)
        # A tone outside the band is fitted only to keep its leakage out, and yields to an alias inside.
        inside, edge = band.holds(freqs), np.clip(freqs, band.low, band.high)
        if not inside[keep].all():
            keep &= inside | (power * band.window.leakage(freqs - edge) ** 2 > noise.lowest / 2)
        order = np.flatnonzero(keep)[np.argsort(-(power * np.where(inside, 1, 0.7))[keep])][:_MOST_PEAKS]
        freqs, power, homes, smooth = freqs[order], power[order], homes[order], smooth[order]
        near = np.maximum(noise.flanks(freqs).max(axis=1), noise.echoed(freqs))
        local = np.where(near > 2.8 * smooth, near, smooth)

        hurdles = survey.nats * local * np.where(local > smooth, 1.5, 1)
        if (survey.margins < 1).any():  # hope has been disappointed, so a peak must now be clear as it stands
            hurdles = np.maximum(hurdles, survey.hurdle(freqs))

        keep = (power > hurdles) | (homes >= 0)
        keep[np.unique(np.floor(freqs / (_STRETCH * self._bin)), return_index=True)[1]] = True
        freqs, power, homes, hurdles = freqs[keep], power[keep], homes[keep], hurdles[keep]

        tones: list[float] = []
        humps: list[tuple[float, Span]] = []
        groups: dict[int, bool] = {}
        leaked, hump_tests = np.zeros(len(freqs)), 0
        for i, (freq, home) in enumerate(zip(freqs.tolist(), homes.tolist(), strict=True)):
            if power[i] < 4 * leaked[i] or home in groups:
                continue
            if home >= 0:
                groups[home] = self._is_unsettled(self._groups[home], power[i], is_unshaped)
                if not groups[home]:
                    continue
            elif not is_new(freq):
                continue
            elif power[i] > hurdles[i]:
                tones.append(freq)
            else:
                hump_tests += 1
                span = self._hump(freq) if hump_tests <= _MOST_HUMP_TESTS else None
                if span is None or ((self._ends[:, 0] < span[1]) & (self._ends[:, 1] > span[0])).any():
                    continue
                humps.append((freq, span))
                leaked[np.abs(freqs - freq) < 2 * (span[1] - span[0])] = np.inf
            leaked += power[i] * band.window.leakage(freqs - freq) ** 2
            leaked[np.abs(freqs - freq) < 1.5 * self._bin] = np.inf
            if self._series.is_real:
                leaked += power[i] * band.window.leakage(freqs + freq) ** 2
        return tones, humps, [self._groups[home] for home, unsettled in groups.items() if unsettled]

    def _is_unsettled(
        self, group: list[Cluster], power: float, is_unshaped: Callable[[list[Cluster]], bool]
    ) -> bool:
        if any(
            line.degree > constants.LONG and power < constants.FAITHFUL * self._power(line) for line in group
        ):
            return False
        return is_unshaped(group)

    def tallest(self, is_new: Callable[[float], bool]) -> tuple[float, float]:
        """The frequency and power of the tallest untried peak away from the lines; no power if there is none."""
        freqs, power = self._peaks(self._noise.power.max() / 4)
        free = np.flatnonzero((self._homes(freqs, 1.0) < 0) & self._band.holds(freqs))
        for i in free[np.argsort(-power[free])][:1]:
            if is_new(freqs[i]):
                return float(freqs[i]), float(power[i])
        return 0.0, 0.0

    def likeliest(self, is_new: Callable[[float], bool]) -> float | None:
        """The untried peak in the band that stands highest above the noise, however little."""
        freqs, power = self._peaks(0.0)
        free = np.flatnonzero((self._homes(freqs, 0.7) < 0) & self._band.holds(freqs))
        ranked = free[np.argsort(-power[free] / self._noise.smooth(freqs[free]))]
        return next((float(freqs[i]) for i in ranked if is_new(freqs[i])), None)
