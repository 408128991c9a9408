"""Which frequencies to search."""

from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.records.constants import MAX_BINS
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.spectrum import Periodogram, SpectralWindow
from fsqlab.support.types import Array

# The spectrum runs this many bins past the band, to measure the noise at its edges.
_MARGIN = 40
# Times that repeat a tone this faithfully are as good as even.
_AS_GOOD_AS_EVEN = 0.97
# A periodogram of this many bins takes a few hundredths of a second.
_CHEAP = 250_000


@dataclass(frozen=True, eq=False)
class Band:
    """Tones are reported from `low` to `high`. The periodogram may cover more."""

    low: float
    high: float
    periodogram: Periodogram
    window: SpectralWindow
    note: str | None = None

    def holds(self, freqs: Array | float) -> Array:
        slack = 0.25 * self.periodogram.step
        return np.logical_and(freqs >= self.low - slack, freqs <= self.high + slack)

    @property
    def trials(self) -> float:
        """How many chances noise has of a high peak: about 3.3 in each bin of a continuous scan."""
        return 3.3 * max(self.high - self.low, 4)


def _default_top(series: Series) -> float:
    """The top of the band for uneven times, which resolve tones far above their mean rate.

    It is the Nyquist frequency of the closest tenth of the steps, or more where that is cheap to search.
    """
    steps, n = np.diff(series.times), len(series)
    bins = max(0.5 / np.quantile(steps[steps > 0], 0.1), min(100 * n, _CHEAP / 10), 5 * n)
    return float(min(bins, max(_CHEAP, 2 * n), MAX_BINS / 2))


def _cover(series: Series, low: float, high: float) -> Periodogram:
    if series.n_steps and low >= -series.nyquist and high <= series.nyquist:
        return Periodogram(series, 0.0 if series.is_real else -series.nyquist, series.nyquist)
    if high - low > MAX_BINS:
        raise ValueError(
            f"fmax − fmin must be at most {MAX_BINS / series.span:.6g} for this record, "
            f"which is {MAX_BINS:,} cycles over its length; got {(high - low) / series.span:.6g}"
        )
    # Starting from 0 lets slow noise, and strong tones under the band, be seen for what they are.
    start = 0.0 if 0 <= low < _CHEAP and series.is_real else low - _MARGIN
    return Periodogram(series, start, high + _MARGIN)


def choose_band(series: Series, fmin: float | None, fmax: float | None) -> Band:
    """The band for limits in the user's unit; a missing limit is chosen from the times."""
    span, nyquist = series.span, series.nyquist
    top = nyquist if series.n_steps else _default_top(series)
    high = top if fmax is None else fmax * span
    low = (0.0 if series.is_real else -top if high <= 0 else -high) if fmin is None else fmin * span
    if low >= high:
        given, other = ("fmin", "fmax") if fmax is None else ("fmax", "fmin")
        raise ValueError(
            f"{given}={fmin if fmax is None else fmax:g} leaves nothing of the default band, which ends at "
            f"{(high if fmax is None else low) / span:.6g}; give {other} too"
        )
    note = None
    if low <= (0 if series.is_real else -nyquist) and high >= nyquist:
        if high > nyquist * (1 + 1e-6):
            note = (
                f"The band was cut at the Nyquist frequency, {nyquist / span:.6g}: on even times every "
                "higher frequency is an exact alias of a lower one. Give fmin too, to search above it."
            )
        low, high = max(low, -nyquist), nyquist
    elif abs(high / nyquist - 1) < 2e-6:
        high = nyquist
    periodogram = _cover(series, low, high)
    window = SpectralWindow(series, periodogram)
    if fmax is None and not series.n_steps:
        rates = window.echoes[
            (window.heights > _AS_GOOD_AS_EVEN) & (window.echoes > 0.7 / series.typical_step)
        ]
        if len(rates) and low < rates.min() / 2 < high:
            high = rates.min() / 2
            low = -high if fmin is None and not series.is_real else low
            periodogram = Periodogram(series, 0.0 if series.is_real else min(low, -high), high)
            window = SpectralWindow(series, periodogram)
    return Band(low, high, periodogram, window, note)
