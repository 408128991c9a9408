"""The components of a description: exponentials, which may decay, and carriers under an envelope."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isqrt

import numpy as np
from scipy import fft

from fsqlab.recovery.records.series import Series
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

#: Up to this degree an envelope is a plain polynomial in time.
PLAIN_DEGREE = 12
# A longer one would resolve ever finer detail at the ends, and run wild between the samples there. It is a
# polynomial in sin(_STRETCH · x) instead, which evens its resolution out (the map of Kosloff and Tal-Ezer).
_STRETCH = 0.9 * np.pi / 2
#: How many bins to each side of its carrier one degree of a long envelope follows.
BINS_PER_DEGREE = 0.46
# exp of less than this is as good as 0, and its square is still a normal number.
_LEAST_EXPONENT = -150.0
# Under this many times, nothing is quicker than evaluating each line at each.
_FEW_TIMES = 200
# Chebyshev's four nodes on [0, 1], and the matrix from values there to the cubic through them.
_NODES = (1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2
_TO_CUBIC = np.linalg.inv(np.vander(_NODES))


@dataclass(frozen=True)
class Lorentzian:
    """The spectrum of a resonance driven by noise. `width` is the full width at half of `height`."""

    centre: float
    width: float
    height: float

    def __call__(self, freqs: Array | float) -> Array:
        return self.height / (1 + np.square(2 * (freqs - self.centre) / self.width))

    @property
    def power(self) -> float:
        """The height of a tone with as much energy."""
        return np.pi / 2 * self.width * self.height


@dataclass(frozen=True, eq=False)
class Line:
    """exp(2πi · freq · t) times an envelope. In a real record it stands for its real part.

    With one coefficient c the envelope is c exp(−decay (t − onset)) from `onset` on, and the line is an
    *exponential*. With more it is a Chebyshev series.

    Attributes
    ----------
    decay : float
        Exactly 0 for a steady tone, whose fit then leaves it so.
    multiple : int
        If not 0, the line is this harmonic of a waveform, and moves only with the other harmonics.
    pinned : bool
        Whether the frequency is held, as at the Nyquist frequency.
    is_significant : bool
        False for a line that is not significant, and is there only because k lines were asked for.
    spectrum : Lorentzian or None
        For an envelope that is best seen as random: the spectrum that it was drawn from.
    skirt : float
        For an envelope: the power that it left in the residual at the edge of its reach.
    fits_as_tones : bool
        For an envelope: whether a few steady tones describe the line about as well.
    hump_level : float
        The level of any narrow hump of noise that was found under the line.
    power, gain : float
        The line's own power, and how much the residual's would rise without it. The gain is less where other
        lines could take over some of its work.
    covariance : ndarray
        In noise of level 1. For an exponential it is that of (Re c, Im c, freq, decay), and for an envelope
        that of the real and imaginary parts of its coefficients in turn.
    """

    freq: float
    coefficients: Array = field(default_factory=lambda: np.zeros(1, dtype=complex))
    decay: float = 0.0
    onset: float = 0.0
    multiple: int = 0
    pinned: bool = False
    is_significant: bool = True
    spectrum: Lorentzian | None = None
    skirt: float = 0.0
    fits_as_tones: bool = False
    hump_level: float = 0.0
    power: float = 0.0
    gain: float = 0.0
    covariance: Array = field(default_factory=lambda: np.zeros((4, 4)))

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def is_steady(self) -> bool:
        return not (self.degree or self.decay or self.onset)

    @property
    def reach(self) -> float:
        """How far to each side of its frequency the line has taken up the noise along with the signal."""
        return self.degree * (BINS_PER_DEGREE if self.degree > PLAIN_DEGREE else 1 / np.pi)

    @property
    def half_width(self) -> float:
        """How far to each side of its frequency most of the line's power lies."""
        return self.reach + abs(self.decay) / np.pi + self.onset / (1.01 - self.onset)

    @property
    def n_parameters(self) -> int:
        """How many real numbers were fitted."""
        return 2 * len(self.coefficients) + (not self.multiple) + bool(self.decay)

    def envelope(self, times: Array) -> Array:
        """The complex amplitude at times of one dimension, which for a series lie from 0 to 1."""
        if not self.degree:
            return self.coefficients[0] * decays(np.array([self.decay]), np.array([self.onset]), times)[0]
        if len(times) * self.degree < 100_000 or len(times) < 20 * self.degree + 300:
            return series_at(self.coefficients, chebyshev(times, self.degree))
        # The series is a cosine series in its angle, so a transform gives it finely enough to interpolate.
        size = 2 ** max(12, (64 * self.degree).bit_length())
        table = (fft.dct(self.coefficients, type=1, n=size + 1) + self.coefficients[0]) / 2
        return np.interp(np.arccos(_argument(times, self.degree)), np.linspace(0, np.pi, size + 1), table)

    def __call__(self, times: Array) -> Array:
        wave = unit(self.freq * times)
        return wave * (self.coefficients[0] if self.is_steady else self.envelope(times))

    def shifted(self, by: float) -> "Line":
        return replace(self, freq=self.freq + by) if by else self


def decays(rates: Array, onsets: Array, times: Array) -> Array:
    """A row for each rate: 0 before its onset, and then an exponential that starts at 1."""
    elapsed = times - onsets[:, None]
    values = np.exp(np.clip(-rates[:, None] * elapsed, _LEAST_EXPONENT, -_LEAST_EXPONENT))
    return values * ((elapsed >= 0) | (onsets[:, None] == 0)) if onsets.any() else values


def _argument(times: Array, degree: int) -> Array:
    """What an envelope of this degree is a polynomial in, from −1 to 1."""
    x = (2 * times - 1).clip(-1, 1)
    return (np.sin(_STRETCH * x) / np.sin(_STRETCH)).clip(-1, 1) if degree > PLAIN_DEGREE else x


def chebyshev(times: Array, degree: int) -> Array:
    """The terms of an envelope of this degree, as rows."""
    rows = np.empty((degree + 1, len(times)))
    rows[0], rows[1] = 1, _argument(times, degree)
    known = 1
    while known < degree:  # T(m + k) = 2 T(m) T(k) − T(m − k) doubles the degree at each step
        more = min(known, degree - known)
        block = np.multiply(2 * rows[known], rows[1 : more + 1], out=rows[known + 1 : known + more + 1])
        block -= rows[known - more : known][::-1]
        known += more
    return rows


def series_at(coefficients: Array, terms: Array) -> Array:
    """Complex coefficients times real rows, without the complex copy of the rows that numpy would make."""
    return coefficients.real @ terms + 1j * (coefficients.imag @ terms)


def total(lines: Sequence[Line], times: Array, *, is_real: bool) -> Array:
    """The sum of lines at any times."""
    values = np.zeros(len(times), dtype=float if is_real else complex)
    for line in lines:
        values += line(times).real if is_real else line(times)
    return values


def _real_product(left: Array, right: Array, *, is_real: bool) -> Array:
    """The rows of leftᵀ · right one after another, or their real parts."""
    if is_real:
        left, right = np.vstack([left.real, -left.imag]), np.vstack([right.real, right.imag])
    return (left.T @ right).ravel()


def _in_cubics(line: Line, times: Array, *, is_real: bool) -> Array:
    """A line at even times, with its envelope interpolated by a cubic in each block."""
    block = len(times) // (64 + 4 * line.degree)
    if block < 8:
        return total([line], times, is_real=is_real)
    whole = len(times) // block * block
    starts, within = times[:whole:block], times[:block]
    values = line.envelope((starts + within[-1] * _NODES[:, None]).ravel()).reshape(4, -1)
    left = (_TO_CUBIC @ values) * unit(line.freq * starts)
    right = np.vander(within / within[-1], 4).T * unit(line.freq * within)
    return np.append(
        _real_product(left, right, is_real=is_real), total([line], times[whole:], is_real=is_real)
    )


def total_on(series: Series, lines: Sequence[Line]) -> Array:
    """The sum of lines at the times of a series.

    On a grid an exponential is the outer product of its values at the start of each block and
    within one block, so that any number of them are a single matrix product.
    """
    times, exponentials = series.grid, [line for line in lines if not line.degree]
    if times is None or not lines or len(times) < _FEW_TIMES:
        return total(lines, series.times, is_real=series.is_real)
    parts = []
    for onset in sorted({line.onset for line in exponentials}):
        together = [line for line in exponentials if line.onset == onset]
        first = int(np.searchsorted(times, onset))
        block = isqrt(len(times) - first) + 1
        freqs, rates, sizes = map(
            np.array, zip(*((x.freq, x.decay, x.coefficients[0]) for x in together), strict=True)
        )
        starts, within = times[first::block], times[:block]
        left = sizes[:, None] * unit(np.outer(freqs, starts)) * decays(rates, 0 * rates + onset, starts)
        right = unit(np.outer(freqs, within)) * decays(rates, 0 * rates, within)
        values = _real_product(left, right, is_real=series.is_real)[: len(times) - first]
        parts.append(np.concatenate([np.zeros(first), values]) if first else values)
    parts += [_in_cubics(line, times, is_real=series.is_real) for line in lines if line.degree]
    values = sum(parts[1:], start=parts[0])
    return values if series.is_complete else values[series.places]
