"""Whether what a fit leaves is white noise, and if not, what it looks like.

White noise is the one thing that is different an instant later. So the points that are fitted worst are read
again, a few roundings of the time away. Tones beyond the band, tones too many to tell apart, bursts and
decays all come back the same, though no spectrum of a few points would show them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import fft, fftfreq
from scipy.special import gammainccinv

from fsqlab.recovery.cluster_fit import ClusterFit, energy
from fsqlab.recovery.interpolation.reader import Reader, peel
from fsqlab.support.types import Array

# This many repeats notice structure that holds about half of the residual's energy, or any burst that was
# hit.
REPEATS, FEWEST_REPEATS = 12, 4
# In durations: 256 roundings of a time, and a twentieth of a cycle of the widest band allowed.
_INSTANT = 2.0**-44
# A tick cannot be read twice, so on a clock a run of them is read beside the worst point: this many a repeat.
TICKS_PER_REPEAT = 4
# White noise passes each test with about this chance, which is four standard deviations.
_FALSE_ALARM, _DEVIATIONS = 3e-5, 4.0
# Noise with heavy tails passes a test made for a Gaussian more often, but it repeats by less than this share.
_LEAST_REPEATED = 0.25
# A stretch is crowded if it holds this share of the residual's energy, beyond 1.5 times its own.
_CROWDED_SHARE = 0.2
# In a sixteenth of a cycle of the bandlimit, a tone of the band changes by at most this share of its energy.
_CHANGE_IN_BAND = 2 - 2 * math.cos(math.pi / 8)
# A budget keeps at most this share for the check.
_BUDGET_SHARE = 0.06


@dataclass(frozen=True)
class Stretch:
    """The time from `start` to `stop` holds this `share` of the residual's energy."""

    start: float
    stop: float
    share: float


def reads_kept_for_check(reader: Reader) -> int:
    """The part of a budget that a search must leave. A budget too small for any check keeps none."""
    if reader.left == math.inf:
        return 0
    repeats = int(min(REPEATS, _BUDGET_SHARE * reader.left))
    return 0 if repeats < FEWEST_REPEATS else repeats * (TICKS_PER_REPEAT if reader.clock else 1)


class Check:
    """A second look at the points that a fit explains worst.

    Attributes
    ----------
    power : float
        The residual's mean power over every read so far.
    is_white : bool or None
        Whether it behaved as white noise does; None if the budget allowed no test.
    """

    def __init__(self, reader: Reader, fit: ClusterFit, *, floor: float) -> None:
        self._reader, self._fit, self._duration = reader, fit, fit.samples.duration
        reads = reader.everything(self._duration)
        residual = peel(fit, reads.times, reads.values)
        self.power = energy(residual) / max(1, len(residual))
        count = int(min(REPEATS, len(residual), reader.left / (TICKS_PER_REPEAT if reader.clock else 1)))
        worst = np.argsort(-np.abs(residual))[:count]
        self._times, self._residual = reads.times[worst], residual[worst]
        # What the repeats differed by, and on a clock the least frequency that the run's tone could have.
        self._change = self._run_frequency = 0.0
        self.is_white: bool | None
        if self.power <= floor and len(residual) > 2 * fit.terms.sum() + FEWEST_REPEATS:
            self.is_white = True
        elif count < FEWEST_REPEATS and reader.left < math.inf:
            self.is_white = None
        elif reader.clock:
            self.is_white = not self._run_has_structure(TICKS_PER_REPEAT * count, reader.clock.tick)
        else:
            self.is_white = not self._repeats()

    @cached_property
    def stretch(self) -> Stretch | None:
        """The stretch of time that holds much of the residual, if one does."""
        return crowded_stretch(self._fit, is_real=self._reader.signal.is_real)

    def _later(self, lag: float) -> Array:
        """The residual at the worst points moved by `lag`, toward the middle of the duration."""
        times = self._times + np.where(self._times < self._duration / 2, lag, -lag)
        return peel(self._fit, times, self._reader.read("survey", times))

    def _repeats(self) -> bool:
        again, held = self._later(_INSTANT * self._duration), energy(self._residual)
        self._change = energy(again - self._residual)
        repeated = np.vdot(self._residual, again).real / held
        noise = min(self.power, self._change / len(again)) / (1 if self._reader.signal.is_real else 2)
        return bool(repeated > max(_LEAST_REPEATED, _DEVIATIONS * math.sqrt(noise / held)))

    def _run_has_structure(self, length: int, tick: float) -> bool:
        """Whether the ticks beside the worst point are too loud, or have too tall a peak, for white noise."""
        side = 1 if self._times[0] < self._duration / 2 else -1
        times = (round(self._times[0] / tick) + side * np.arange(1, length + 1)) * tick
        times = times[(times >= 0) & (times <= self._duration)]
        if len(times) < FEWEST_REPEATS:
            return False
        run = peel(self._fit, times, self._reader.read("survey", times))
        # The median ignores the rare large values of heavy-tailed noise, and is under the mean of any noise.
        is_loud = np.median(np.abs(run) ** 2) > 3 * self.power
        # Fisher's test of the tallest peak of a periodogram, with about three chances for each point.
        n = len(run) / (2 if self._reader.signal.is_real else 1)
        power = np.abs(fft(run, 4 * len(run))) ** 2
        share = power.max() / (n * energy(run) + np.finfo(float).tiny)
        has_tone = 3 * n * max(0.0, 1 - share) ** (n - 1) < _FALSE_ALARM
        if has_tone:
            self._run_frequency = (abs(fftfreq(len(power))[power.argmax()]) - 1 / len(run)) / tick
        return bool(is_loud or has_tone)

    def is_beyond(self, bandlimit: float) -> bool:
        """Whether the residual changes faster than any tone of the band can. This may read more points."""
        if self._reader.clock:
            return self._run_frequency > bandlimit
        if self._reader.left < len(self._times):
            return False
        later = self._later(min(1 / (16 * bandlimit), self._duration / 4))
        # White noise changes as much as it did in the repeats, and a few points measure that only roughly.
        change = energy(later - self._residual) - 2 * self._change
        return change > 1.2 * _CHANGE_IN_BAND * energy(self._residual)


def crowded_stretch(fit: ClusterFit, *, is_real: bool) -> Stretch | None:
    """The stretch of time that holds much more than its share of the residual's energy, if there is one.

    k tones can pack their energy into 1/k of the duration anywhere, and into about 1/k² of it at an end. The
    fit's times must be in order.
    """
    times, weights = fit.samples.times, fit.samples.root_weights**2
    m, shares = len(times), np.abs(fit.residual) ** 2 / (fit.rss + np.finfo(float).tiny)
    if m < 8:
        return None
    sums = np.zeros((3, m + 1))
    np.cumsum([shares, weights, shares / weights], axis=1, out=sums[:, 1:])
    lengths = 2 ** np.arange(int(math.log2(m / 3)) + 1)
    first = np.minimum(np.arange(m), m - lengths[:, None])
    last = first + lengths[:, None]
    share, width, power = sums[:, last] - sums[:, first]
    elsewhere = (sums[2, -1] - power) / (m - lengths[:, None])
    half = 0.5 if is_real else 1.0
    by_chance = gammainccinv(half * lengths, 1e-3 / m)[:, None] / half * elsewhere
    excess = np.where(power > by_chance, share - 1.5 * width, 0.0)
    if excess.max() < _CROWDED_SHARE:
        return None
    # The shortest run that holds most of the excess, out to the points beside it.
    length = int((excess.max(axis=1) > 0.8 * excess.max()).argmax())
    place = excess[length].argmax()
    edges = np.concatenate([[0.0], times, [fit.samples.duration]])
    start, stop = edges[first[length, place]], edges[last[length, place] + 1]
    return Stretch(float(start), float(stop), float(share[length, place]))
