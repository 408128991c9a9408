"""A Fourier-sparse signal."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.signals.phases import in_blocks, phasors
from fsqlab.support import checks
from fsqlab.support.results import Result, frame
from fsqlab.support.types import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Tones(Result):
    """The signal x(t) = Σ a exp(2πi⟨f, t⟩).

    Parameters
    ----------
    freqs : array_like, shape (k,) or (k, d)
        Distinct frequencies, in cycles per unit of time.
    amplitudes : array_like, shape (k,)
        Complex amplitudes; their phases refer to t = 0.

    Examples
    --------
    >>> cosine = Tones([-2.0, 2.0], [0.5, 0.5])
    >>> cosine([0.0, 0.25]).real.round(12).tolist()
    [1.0, -1.0]
    """

    freqs: Array
    amplitudes: Array

    def __init__(self, freqs: ArrayLike, amplitudes: ArrayLike) -> None:
        freqs = checks.frequencies("freqs", freqs)
        amplitudes = np.atleast_1d(checks.finite_array("amplitudes", amplitudes, allow_complex=True))
        if amplitudes.shape != (len(freqs),):
            raise ValueError(
                f"amplitudes must have shape ({len(freqs)},), one for each frequency; "
                f"got shape {amplitudes.shape}"
            )
        self._hold(freqs, amplitudes)

    def _hold(self, freqs: Array, amplitudes: Array) -> None:
        for name, array in (("freqs", freqs.astype(float)), ("amplitudes", amplitudes.astype(complex))):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @classmethod
    def silence(cls) -> "Tones":
        """The one-dimensional signal with no tone, which is what a recovery of pure noise returns."""
        empty = cls.__new__(cls)
        empty._hold(np.empty(0), np.empty(0))
        return empty

    def select(self, which: ArrayLike) -> "Tones":
        """The tones picked by a mask or by indices, which may be none."""
        index = np.atleast_1d(which) if np.size(which) else np.empty(0, dtype=int)
        chosen = type(self).__new__(type(self))
        chosen._hold(self.freqs[index], self.amplitudes[index])
        return chosen

    def __len__(self) -> int:
        return len(self.freqs)

    def __call__(self, t: ArrayLike) -> Array:
        """Values at times of any shape; in d dimensions the last axis holds the d coordinates."""
        times = checks.finite_array("t", t)
        point = self.freqs.shape[1:]
        if point == (1,) and times.ndim < 2:
            times = times[..., None]
        if point and times.shape[-1:] != point:
            raise ValueError(f"t must have shape (m, {point[0]}) for these tones; got shape {times.shape}")
        flat = times.reshape(-1, *point)
        values = in_blocks(lambda block: phasors(self.freqs, block) @ self.amplitudes, flat, len(self))
        return values.reshape(times.shape[: times.ndim - len(point)])[()]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each tone: frequency, amplitude, and phase in radians at t = 0."""
        if self.freqs.ndim == 1:
            columns = {"frequency": self.freqs}
        else:
            columns = {f"frequency_{axis + 1}": column for axis, column in enumerate(self.freqs.T)}
        return frame({**columns, "amplitude": np.abs(self.amplitudes), "phase": np.angle(self.amplitudes)})

    def _summary(self) -> dict[str, object]:
        return {"k": len(self)} | ({"d": self.freqs.shape[1]} if self.freqs.ndim == 2 else {})
