"""Which peaks of a residual's periodogram to look at next."""

from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.neighbourhood import WORTH_A_LOOK
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.series import quantile
from fsqlab.recovery.records.spectrum import maxima
from fsqlab.support.types import Array

#: The half-width, in bins, of a peak that is no hump.
NARROW = 2.0
# A peak is *clear* at this share of the power that it would need to be significant over the floor.
_CLEAR = 0.8
# Lines can hide each other by passing for noise, so peaks within this factor of the tallest are *tentative*.
_AMONG_THE_TALLEST = 0.2
# A peak this close to a line's extent is *beside* it, and calls that line's shape into question.
_BESIDE = 2.5
# An envelope follows its line well enough when no peak beside it has this share of its power.
_FAITHFUL = 1e-4
# With k lines in hand, a peak beside one of them matters only at this share of the weakest.
_NEGLIGIBLE = 0.1
# Of the peaks on a hump, only the tallest in each stretch of this many bins is worth a look.
_STRETCH = 32
# A hump ends where the ring of frequencies around it holds under this share of the power within.
_RING_SHARE = 0.15
_MOST_PEAKS = 2000


@dataclass(frozen=True, eq=False)
class Peaks:
    """Peaks, each with the level under it, whether it is beside a line, and whether it is only tentative."""

    freqs: Array
    power: Array
    floors: Array
    is_beside: Array
    is_tentative: Array

    def __getitem__(self, rows: Array) -> "Peaks":
        return Peaks(*(column[rows] for column in vars(self).values()))


def tall_peaks(model: Model, noise: Noise, weakest: float, *, with_tentative: bool) -> Peaks:
    """The peaks that are tall for their surroundings, or among the tallest. A new line needs `weakest`."""
    band, grid = noise.band, noise.band.periodogram
    tallest = float(noise.power.max())
    at, power = maxima(
        noise.power, max(min(WORTH_A_LOOK * noise.lowest, _AMONG_THE_TALLEST * tallest), noise.rounding / 3)
    )
    freqs = grid.low + grid.step * at
    # A tone outside the band is fitted only to keep its leakage out.
    leaks = power * band.window.leakage(freqs - np.clip(freqs, band.low, band.high)) ** 2 > noise.lowest / 2
    keep = (band.holds(freqs) | leaks) & (power > _NEGLIGIBLE * weakest)
    keep &= (np.abs(freqs) > model.slowest) | (not model.series.is_real)
    freqs, power = freqs[keep], power[keep]

    is_beside, needed = np.zeros(len(freqs), dtype=bool), np.full(len(freqs), -_CLEAR * np.log(noise.chance))
    for line in model.lines:
        if not line.multiple:
            near = slice(
                *np.searchsorted(freqs, line.freq + (1.5 * line.half_width + _BESIDE) * np.array([-1, 1]))
            )
            is_beside[near] = True
            needed[near] = (
                np.maximum(needed[near], _FAITHFUL * line.power / noise.floor(line.freq))
                if line.degree
                else WORTH_A_LOOK
            )
    floors = noise.floor(freqs)
    # In a long record of white noise the tallest peaks explain next to nothing, and hide nothing.
    typical = quantile(noise.power, 0.5) / np.log(2)
    least_tentative = max(
        _AMONG_THE_TALLEST * power.max(initial=0.0),
        min(noise.variance, typical) * min(-_CLEAR * np.log(noise.chance), 0.06 * len(model.series)),
    )
    is_tentative = (power > least_tentative) & with_tentative
    keep = (is_tentative | (power > needed * floors)) & (is_beside | (power > max(weakest, noise.rounding)))
    found, needed = Peaks(freqs, power, floors, is_beside, is_tentative)[keep], needed[keep]

    if not len(found.freqs):
        return found
    leaked = noise.leaked(found.freqs)
    floors = found.floors + leaked
    is_clear = found.power > needed * floors
    order = np.argsort(-found.power)
    is_alone = found.is_beside | (found.power > 0.6 * needed * noise.level(found.freqs).power)
    is_alone[order[np.unique(found.freqs[order] // _STRETCH, return_index=True)[1]]] = True
    model.work.add_pass(len(order) + len(freqs) // 20, 2000)
    is_tentative = found.is_tentative & (_AMONG_THE_TALLEST * found.power > leaked)
    return Peaks(found.freqs, found.power, floors, found.is_beside, ~is_clear)[
        (is_clear & is_alone) | is_tentative
    ]


def separate(model: Model, band: Band, freqs: Array, power: Array, most: int) -> list[int]:
    """The tallest peaks that cannot be sidelobes or aliases of taller ones."""
    # Of two aliases, one inside the band is preferred.
    order = np.argsort(-power * np.where(band.holds(freqs), 1, 0.7), kind="stable")[:_MOST_PEAKS]
    freqs, power = freqs[order], power[order]
    leaked = np.zeros(len(freqs))
    chosen: list[int] = []
    for i, freq in enumerate(freqs.tolist()):
        if power[i] > 4 * leaked[i] and len(chosen) < most:
            chosen.append(int(order[i]))
            leaked += power[i] * band.window.leakage(freqs - freq) ** 2
            if model.series.is_real:
                leaked += power[i] * band.window.leakage(freqs + freq) ** 2
            leaked[np.abs(freqs - freq) < 1.5] = np.inf
            model.work.add_pass(len(freqs), 60)
    return chosen


def hump_around(model: Model, noise: Noise, freq: float, floor: float) -> tuple[float, float, float] | None:
    """The half-width of the hump around a peak, its tallest power, and its power in all.

    None if it has no end before frequency 0, as red noise has none.
    """
    grid, half = noise.band.periodogram, NARROW
    centre = int(grid.index(freq))
    # Gaps spread even a pure tone, and that much is no hump.
    spread = noise.band.window.spread
    while half <= max(abs(freq) / 2 if model.series.is_real else (grid.high - grid.low) / 6, NARROW):
        near, far = int(half / grid.step), int(2.2 * half / grid.step)
        within = noise.power[max(centre - near, 0) : centre + near + 1]
        ring = np.append(
            noise.power[max(centre - far, 0) : max(centre - near, 0)],
            noise.power[centre + near : centre + far],
        )
        level = np.partition(ring, len(ring) // 2)[len(ring) // 2] / np.log(2) if len(ring) else 0.0
        total = float(within.sum() - floor * len(within))
        if (level - 1.5 * floor) * len(ring) < _RING_SHARE * total * spread:
            return half, float(within.max()), total * grid.step / spread
        half *= 1.5
    return None
