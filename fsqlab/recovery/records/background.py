"""The level of the noise at each frequency, and how well that level is known.

The periodogram is averaged in blocks, narrow near 0 where red noise is steep. A few Gaussian processes, from
flat to rough, are fitted to the blocks' logarithms and averaged by their evidence. White noise thus gets one
precise level, and coloured noise a curve with an honest uncertainty. Humps too narrow for the blocks are
caught by looking at the bins on either side of a frequency.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.series import Series
from fsqlab.support.types import Array

_POINTS_PER_BLOCK = 192
# Power above this many times a block's level belongs to a line. Noise has this mean below it.
_CLIP = 5.0
_CLIPPED_MEAN = 1 - _CLIP / np.expm1(_CLIP)
# Each model's prior chance, its spread of power-law slopes, and the size and length of its wiggles.
_MODELS = np.array(
    [(0.6, 0, 0, 1), (0.1, 1, 0, 1), (0.1, 1, 0.7, 3), (0.1, 1, 3, 4), (0.06, 1, 1.5, 1), (0.04, 1, 4, 0.5)]
)
# The bins looked at on each side of a frequency, and how many independent values they are worth.
_FLANK = np.arange(1.5, 15, 0.67)
_FLANK_COUNT = 10.0
#: One flank is believed at this many times the broad level, which white noise reaches about once in 200.
RAISED = 2.8


@dataclass(frozen=True, eq=False)
class Level:
    """The mean power of the noise at some frequencies, as if measured from `count` independent bins."""

    power: Array
    count: Array

    def hurdle(self, nats: float) -> Array:
        """The power that noise exceeds with chance exp(−nats), allowing for the doubt in its level."""
        return self.power * self.count * np.expm1(np.minimum(nats / self.count, 60))


def _row_medians(rows: Array) -> tuple[Array, Array]:
    """The median of each row's finite entries (0 if it has none), and their number. The rest are infinite."""
    ordered, count = np.sort(rows, axis=-1), np.isfinite(rows).sum(axis=-1)
    middle = np.take_along_axis(ordered, np.stack([(count - 1) // 2, count // 2], axis=-1), axis=-1)
    return np.where(count > 0, middle.mean(axis=-1), 0.0), count


class Blocks:
    """The blocks of one periodogram, and the models' covariances between them."""

    def __init__(self, series: Series, band: Band) -> None:
        self.series, self.band = series, band
        grid, duration = band.periodogram, series.duration
        low, high = grid.low * duration, grid.high * duration
        widest = max(12.0, (high - low) / 24)
        steps = [0.0]
        while steps[-1] < widest / 0.45:
            steps.append(steps[-1] + max(2.0, 0.45 * steps[-1]))
        even = np.linspace(low, high, max(2, round((high - low) / widest) + 1))
        inner = np.concatenate(
            [np.negative(steps[:0:-1]), steps, even[np.abs(even) > steps[-1] + widest / 2]]
        )
        edges = np.concatenate([[low], np.sort(inner[(inner > low + 1.5) & (inner < high - 1.5)]), [high]])
        self.widths = np.diff(edges)
        n_points = min(_POINTS_PER_BLOCK, int(2 * self.widths.max()) + 2)
        places = edges[:-1, None] + self.widths[:, None] * (np.arange(n_points) + 0.5) / n_points
        self.points = np.clip(grid.index(places / duration), 0, grid.size - 1)
        # The ends are nodes too, without data, so that a slope is carried on to them.
        self.nodes = np.concatenate([[low], (edges[:-1] + edges[1:]) / 2, [high]])
        self.axis = self.warp(self.nodes)
        slope = np.log(np.hypot(self.nodes, 0.7))
        slope -= slope.mean()
        place = self.axis + 3 * self.nodes / (high - low)
        _, spread, size, length = _MODELS.T[:, :, None, None]
        apart = np.sqrt(3) * np.abs(place[:, None] - place) / length
        self.kernels = 100 + spread**2 * np.outer(slope, slope) + size**2 * (1 + apart) * np.exp(-apart)

    @staticmethod
    def warp(bins: Array) -> Array:
        """An axis that is logarithmic on both sides of 0."""
        return np.arcsinh(bins / 0.7)


class Background:
    """The noise under a residual's periodogram.

    Parameters
    ----------
    notches : ndarray, shape (j, 2)
        The centres and half-widths of the places where a fit has removed the noise along with the signal.
    spent : int
        How many real parameters that fit has.
    variance : float
        The residual's weighted mean square.
    """

    def __init__(self, blocks: Blocks, power: Array, notches: Array, spent: int, variance: float) -> None:
        self._blocks, self._grid, self._duration = blocks, blocks.band.periodogram, blocks.series.duration
        self.power = power
        self._open = np.ones(len(power), dtype=bool)
        for first, last in self._grid.index(notches[:, :1] + notches[:, 1:] * [-1, 1]).tolist():
            self._open[max(first, 0) : max(last + 1, 0)] = False
        usable = self._open[blocks.points]
        share = usable.mean(axis=1)
        left = max(blocks.series.freedom - spent, 0.5)
        # On uneven times a fit takes a little noise from every frequency, not only from its notches.
        self._gain = max(1.0, blocks.series.freedom / left * (share @ blocks.widths) / blocks.widths.sum())
        self._most = left / 2

        rows = np.where(usable, power[blocks.points], np.inf)
        medians, points = _row_medians(rows)
        quiet = rows <= _CLIP * 1.15 / np.log(2) * medians[:, None]
        means = np.where(quiet, rows, 0).sum(axis=1) / np.maximum(quiet.sum(axis=1), 1) / _CLIPPED_MEAN
        counts = np.minimum(share * blocks.widths + 0.3, points) * 0.9
        known = np.flatnonzero((counts > 0.9) & (means > 0))
        if len(known) < 4 or left < 16:
            flat = np.log(max(variance * blocks.series.freedom / left, 1e-300))
            self._log = self._smooth_log = np.full(len(blocks.nodes), flat)
            self._doubt, self.is_white = np.zeros(len(blocks.nodes)), True
            return
        counts = counts[known]
        logs = np.log(means[known] * self._gain) + np.log(counts) - digamma(counts)
        # Blocks of a record with few samples share them, so that none is known better than the whole.
        self._fit(known + 1, logs, 1 / counts + 0.5 / counts**2 + 0.5 / len(blocks.series))
        # A running median keeps a falling curve, and drops the blocks that an unfitted line has raised.
        runs = np.clip(np.arange(len(logs))[:, None] + np.arange(-2, 3), 0, len(logs) - 1)
        running = np.interp(blocks.axis, blocks.axis[known + 1], np.sort(logs[runs], axis=1)[:, 2])
        self._smooth_log = self._log if self.is_white else np.minimum(self._log, running + 0.3)

    def _fit(self, known: Array, logs: Array, variances: Array) -> None:
        kernels, centre = self._blocks.kernels, logs.mean()
        across = kernels[:, known]
        covariance = across[:, :, known] + np.diag(variances)
        inverse = np.linalg.inv(covariance)
        pull = inverse @ (logs - centre)
        evidence = np.log(_MODELS[:, 0]) - (pull @ (logs - centre) + np.linalg.slogdet(covariance)[1]) / 2
        chance = np.exp(evidence - evidence.max())
        chance /= chance.sum()
        curves = (pull[:, None] @ across)[:, 0]
        doubts = np.diagonal(kernels, axis1=1, axis2=2) - (across * (inverse @ across)).sum(axis=1)
        mean = chance @ curves
        self._doubt = chance @ (doubts + (curves - mean) ** 2)
        self._log = centre + mean
        self.is_white = bool(chance[0] > 0.5)

    def _curve(self, nodes: Array, freqs: Array) -> Array:
        return np.interp(self._blocks.warp(freqs * self._duration), self._blocks.axis, nodes)

    @property
    def lowest(self) -> float:
        """The least that `smooth` can be."""
        return float(np.exp(self._smooth_log.min()))

    def smooth(self, freqs: Array) -> Array:
        """A hopeful level, which lines that are not yet fitted do not raise."""
        return np.exp(self._curve(self._smooth_log, freqs))

    def broad(self, freqs: Array) -> Array:
        """The fitted curve."""
        return np.exp(self._curve(self._log, freqs))

    def broad_level(self, freqs: Array) -> Level:
        """The fitted curve, with its doubt."""
        count = 1 / np.maximum(self._curve(self._doubt, freqs), 1 / self._most)
        # Under a slow tone there are few bins to show whether the noise turns red.
        return Level(self.broad(freqs), np.minimum(count, 1 + 1.5 * np.abs(freqs) * self._duration))

    def flanks(self, freqs: Array, reach: Array | float = 0.0) -> Array:
        """The level just below and just above each frequency ± `reach`, as (j, 2); 0 where there is none."""
        offsets = np.reshape(reach, (-1, 1, 1)) + _FLANK / self._duration
        at = self._grid.index(freqs[:, None, None] + offsets * np.array([[-1], [1]]))
        inside = np.clip(at, 0, len(self.power) - 1)
        medians, count = _row_medians(
            np.where((at == inside) & self._open[inside], self.power[inside], np.inf)
        )
        return np.where(count >= 6, medians * self._gain / np.log(2), 0.0)

    def echoed(self, freqs: Array) -> Array:
        """The slow noise that the spectral window carries to each frequency."""
        window = self._blocks.band.window
        if self.is_white or not len(window.echoes):
            return np.zeros(len(freqs))
        offsets = np.abs(freqs)[:, None] - window.echoes
        carried = window.heights**2 * self.broad(np.abs(offsets))
        return np.where(np.abs(offsets) < np.abs(freqs)[:, None] / 2, carried, 0).max(axis=1)

    def level(self, freqs: Array, reach: Array | float = 0.0, *, wary: bool = True) -> Level:
        """The noise at lines of half-width `reach`.

        A `wary` level, for deciding what is a tone, believes the louder flank. Error bars take both.
        """
        broad = self.broad_level(freqs)
        power, count = broad.power, broad.count
        flanks = self.flanks(freqs, reach)
        flanks = np.where(flanks > 0, flanks, flanks[:, ::-1])
        both, louder = np.sqrt(flanks[:, 0]) * np.sqrt(flanks[:, 1]), flanks.max(axis=1)
        near = np.where(wary & (louder > RAISED * power), louder, both * (both > 2 * power))
        near = np.maximum(near, self.echoed(freqs))
        return Level(np.maximum(power, near), np.where(near > power, np.minimum(count, _FLANK_COUNT), count))

    def hump(self, freq: float, widest: float, *, is_top: bool) -> tuple[float, float] | None:
        """The ends of the raised stretch around `freq`, if it stands well clear of both of its sides."""
        per_bin = 1 / (self._grid.step * self._duration)
        centre, span = int(self._grid.index(freq)), int(2 * widest / self._grid.step)
        first = max(centre - span, 0)
        power, centre = self.power[first : centre + span], centre - first
        for bins in (4, 16):
            width = int(bins * per_bin) | 1
            if not 0 <= centre < len(power) or len(power) < 3 * width:
                break
            smooth = np.convolve(power, np.full(width, 1 / width), "same")
            low = np.flatnonzero(smooth < smooth[centre] / 8)
            after = np.searchsorted(low, centre)
            if not 0 < after < len(low):
                continue
            start, stop = low[after - 1], low[after]
            side = max(stop - start, int(12 * per_bin))
            sides = power[max(start - side, 0) : start + 1], power[stop : stop + side]
            if (
                (stop - start) * self._grid.step < widest
                and not (is_top and power[start:stop].max() > 1.5 * power[centre])
                and min(map(len, sides)) > 2 * per_bin
                and power[start:stop].mean() > 8 * max(map(np.median, sides))
            ):
                return tuple(self._grid.low + self._grid.step * (first + end) for end in (start, stop))
        return None
