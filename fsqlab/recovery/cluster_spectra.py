"""The spectrum of a windowed signal, on a narrow band anywhere in a huge one."""

import math

import numpy as np

from fsqlab.recovery.filters import HFilter
from fsqlab.signals.noise import Sum
from fsqlab.signals.phases import in_blocks, phasors, unit
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Array, Signal

#: Points for each cycle over the duration. x·H lasts one duration, so two would give its energy exactly.
DENSITY = 4


class WindowedSpectrum:
    """The Fourier transform of x·H, with time in durations and measured from the middle.

    Tones are transformed in closed form. Anything else is read once at `n_points` jittered times, which
    spreads the energy that lies outside a band as a floor of 1/`n_points` of it for each cycle.
    """

    def __init__(
        self, x: Signal, h: HFilter, duration: float, n_points: int, rng: np.random.Generator
    ) -> None:
        parts = _parts(x)
        self._h, self._duration = h, duration
        self._tones = [part for part in parts if isinstance(part, Tones)]
        self._times = self._windowed = np.empty(0)
        if others := [part for part in parts if not isinstance(part, Tones)]:
            u = (np.arange(n_points) + rng.random(n_points)) / n_points
            self._times = u * duration
            self._windowed = Sum(*others)(self._times) * h.tabulated(u - 0.5) / n_points

    def around(self, centre: float, half_width: float) -> tuple[Array, Array]:
        """Offsets from the frequency `centre`, in cycles over the duration, and the transform at them."""
        last = math.ceil(DENSITY * half_width)
        steps = np.arange(-last, last + 1)
        offsets, values = steps / DENSITY, np.zeros(len(steps), dtype=complex)
        for tones in self._tones:
            cycles = (tones.freqs - centre) * self._duration
            near = np.abs(cycles) < half_width + self._h.bandwidth / 2
            values += self._of_tones(offsets, cycles[near], tones.amplitudes[near])
        if n := len(self._times):
            # Within the band a jittered time may stand for the middle of its cell.
            slow = self._windowed * phasors(np.array([-centre]), self._times)[:, 0]
            values += np.fft.fft(slow, DENSITY * n)[steps] * unit(offsets * (0.5 - 0.5 / n))
        return offsets, values

    def _of_tones(self, offsets: Array, cycles: Array, amplitudes: Array) -> Array:
        at_middle = amplitudes * unit(cycles / 2)
        return in_blocks(lambda f: self._h.spectrum(f[:, None] - cycles) @ at_middle, offsets, len(cycles))


def _parts(x: Signal) -> list[Signal]:
    return [leaf for part in x.parts for leaf in _parts(part)] if isinstance(x, Sum) else [x]
