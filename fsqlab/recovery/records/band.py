"""Which frequencies to search."""

from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.records.constants import MAX_BINS
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.spectrum import Periodogram, Window
from fsqlab.support.types import Array

# The spectrum runs this many bins past the band, to measure the noise at its edges.
_MARGIN = 40
# Times that repeat a tone this faithfully are as good as even.
_AS_GOOD_AS_EVEN = 0.97


@dataclass(frozen=True, eq=False)
class Band:
    """Tones are reported from `low` to `high`. The periodogram may cover more."""

    low: float
    high: float
    periodogram: Periodogram
    window: Window
    note: str | None = None

    def holds(self, freqs: Array) -> Array:
        slack = 0.25 * self.periodogram.step
        return (freqs >= self.low - slack) & (freqs <= self.high + slack)


def _reach(series: Series) -> float:
    """The default top of the band for uneven times, which resolve tones far above their mean rate.

    It is the Nyquist frequency of the closest tenth of the steps, or more where that is cheap to search.
    """
    steps, n = np.diff(series.times), len(series)
    bins = max(0.5 * series.duration / np.quantile(steps[steps > 0], 0.1), min(100 * n, 25_000), 5 * n)
    return min(bins, max(250_000, 2 * n), MAX_BINS / 2) / series.duration


def _cover(series: Series, low: float, high: float) -> Periodogram:
    if series.on_grid and low >= -0.5 and high <= 0.5:
        return Periodogram(series, 0.0 if series.is_real else -0.5, 0.5)
    margin = _MARGIN / series.duration
    if (high - low) * series.duration > MAX_BINS:
        raise ValueError(
            f"fmax − fmin must be at most {MAX_BINS / series.duration / series.tick:.6g} for this record, "
            f"which is {MAX_BINS:,} cycles over its length; got {(high - low) / series.tick:.6g}"
        )
    # Starting from 0 lets slow noise, and strong tones under the band, be seen for what they are.
    start = 0.0 if 0 <= low * series.duration < 250_000 and series.is_real else low - margin
    return Periodogram(series, start, high + margin)


def choose_band(series: Series, fmin: float | None, fmax: float | None) -> Band:
    """The band for limits in the user's unit; a missing limit is chosen from the times."""
    top = 0.5 if series.on_grid else _reach(series)
    high = top if fmax is None else fmax * series.tick
    low = (0.0 if series.is_real else -top if high <= 0 else -high) if fmin is None else fmin * series.tick
    if low >= high:
        given, other = ("fmin", "fmax") if fmax is None else ("fmax", "fmin")
        raise ValueError(
            f"{given}={fmin if fmax is None else fmax:g} leaves nothing of the default band, which ends at "
            f"{(high if fmax is None else low) / series.tick:.6g}; give {other} too"
        )
    note = None
    if series.on_grid and low <= (0 if series.is_real else -0.5) and high >= 0.5:
        if high > 0.5 * (1 + 1e-6):
            note = (
                f"The band was cut at the Nyquist frequency, {0.5 / series.tick:.6g}: on even times every "
                "higher frequency is an exact alias of a lower one. Give fmin too, to search above it."
            )
        low, high = max(low, -0.5), 0.5
    elif series.on_grid and abs(high - 0.5) < 1e-6:
        high = 0.5
    periodogram = _cover(series, low, high)
    window = Window(series, periodogram)
    if fmax is None and not series.on_grid:
        rates = window.echoes[
            (window.heights > _AS_GOOD_AS_EVEN) & (window.echoes > 0.7 / series.typical_step)
        ]
        if len(rates) and low < rates.min() / 2 < high:
            high = rates.min() / 2
            low = -high if fmin is None and not series.is_real else low
            periodogram = Periodogram(series, 0.0 if series.is_real else min(low, -high), high)
            window = Window(series, periodogram)
    return Band(low, high, periodogram, window, note)
