"""What `find_tones` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records.envelopes import envelope_at
from fsqlab.signals.phases import turns, unit
from fsqlab.support import checks
from fsqlab.support.results import Result, frame
from fsqlab.support.types import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Curves:
    """The fitted lines and trend as functions of ``(t - origin) / tick``, in the user's unit of value."""

    origin: float
    tick: float
    duration: float
    lines: list[Cluster]
    #: The largest size of each envelope at the record's times.
    ceilings: list[float]
    trend: Array
    #: How far the trend strays from its mean at the record's times.
    swing: float

    def places(self, t: ArrayLike) -> Array:
        return (checks.finite_array("t", t) - self.origin) / self.tick

    def envelope(self, i: int, places: Array) -> Array:
        """A polynomial runs wild where there are no data, so it is held past the ends and capped in gaps."""
        values = envelope_at(self.lines[i], np.clip(places, 0, self.duration))
        if self.lines[i].degree:
            values = values / np.maximum(1, np.abs(values) / (1.5 * self.ceilings[i]))
        return values


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Result):
    """Amplitude spectra for a plot: the record less its trend, the residual, and what a tone must exceed.

    A long spectrum is thinned to a few thousand points, each the tallest of its stretch.
    """

    freqs: Array
    record: Array
    residual: Array
    threshold: Array

    def to_frame(self) -> "pd.DataFrame":
        """One row for each frequency."""
        names = ("record", "residual", "threshold")
        return frame({"frequency": self.freqs} | {name: getattr(self, name) for name in names})

    def _summary(self) -> dict[str, object]:
        return {"points": len(self.freqs)}


@dataclass(frozen=True, eq=False, repr=False)
class FoundTones(Result):
    """The tones of a record, strongest first. Calling it gives the whole fit at any times.

    A pure tone is ``amplitude * cos(2π frequency (t − reference_time) + phase)``, or the complex exponential
    of the same angle for complex values.

    Attributes
    ----------
    freqs, amplitudes, phases : ndarray
        For a line with an envelope: its mean frequency, its root-mean-square amplitude, and its phase at
        `reference_time`.
    freq_errors, amplitude_errors, phase_errors : ndarray
        Standard errors, from the noise that is left near each frequency.
    snr : ndarray
        Each amplitude over the root-mean-square amplitude of the noise's spectrum near it.
    significant : ndarray of bool
        False only for tones that were added to make up a given `k`, which come last.
    degrees : ndarray of int
        The degree of each envelope; 0 for a pure tone. See `envelope`.
    aliases : tuple of ndarray
        For each tone, the frequencies in the band that the times confuse with it, likeliest first.
    ambiguous : ndarray of bool
        Whether one of those fits about as well as the tone.
    remarks : tuple of str
        All of that in a few words for each tone; empty for a plain one.
    reference_time : float
        The middle of the record, to which the phases refer.
    band : (float, float)
        The frequencies searched.
    mean, trend_degree
        The mean of the trend over the record, and the trend's degree as a polynomial. See `trend`.
    residual_rms : float
        The root mean square of the values less the fit.
    reduced_chi2 : float or None
        χ² for each degree of freedom, if errors were given.
    converged : bool
        False if the search ran out of tones or rounds with peaks left.
    notes : tuple of str
        What else a reader of the table should know.
    spectrum : Spectrum
        The spectra before and after the fit, for a plot.
    """

    freqs: Array
    amplitudes: Array
    phases: Array
    freq_errors: Array
    amplitude_errors: Array
    phase_errors: Array
    snr: Array
    significant: Array
    degrees: Array
    aliases: tuple[Array, ...]
    ambiguous: Array
    remarks: tuple[str, ...]
    reference_time: float
    band: tuple[float, float]
    mean: complex
    trend_degree: int
    residual_rms: float
    reduced_chi2: float | None
    n_samples: int
    is_real: bool
    converged: bool
    notes: tuple[str, ...]
    spectrum: Spectrum
    _curves: Curves = field(kw_only=True)

    def __len__(self) -> int:
        return len(self.freqs)

    def __call__(self, t: ArrayLike) -> Array:
        """The tones plus the trend, at times on the record's own axis."""
        places = self._curves.places(t)
        total = np.zeros(places.shape, dtype=complex)
        for i, line in enumerate(self._curves.lines):
            total += self._curves.envelope(i, places) * unit(turns(np.array([line.carrier]), places))[..., 0]
        return (total.real if self.is_real else total) + self.trend(t)

    def trend(self, t: ArrayLike) -> Array:
        """The mean and trend alone. Past the record's ends a curved trend goes on as a straight line."""
        curves = self._curves
        x = 2 * curves.places(t) / curves.duration - 1
        inside = np.clip(x, -1, 1)
        series = curves.trend * np.sqrt(2 * np.arange(len(curves.trend)) + 1)
        values = legendre.legval(inside, series)
        if len(series) > 2:
            excess = np.abs(values - self.mean) / (1.5 * curves.swing + np.finfo(float).tiny)
            values = self.mean + (values - self.mean) / np.maximum(1, excess)
        return np.asarray(values + (x - inside) * series[1:2].sum())[()]

    def envelope(self, i: int, t: ArrayLike) -> Array:
        """The complex amplitude of tone `i` over time, which multiplies exp(2πi f (t − reference_time)).

        Its size is the amplitude at each time, and the slope of its angle the drift in frequency.
        """
        i = checks.integer("i", i, at_least=0, at_most=len(self) - 1)
        curves = self._curves
        places, carrier, middle = curves.places(t), curves.lines[i].carrier, curves.duration / 2
        angle = carrier * middle % 1 + (carrier - self.freqs[i] * curves.tick) * (places - middle)
        return (curves.envelope(i, places) * np.exp(2j * np.pi * angle))[()]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each tone."""
        return frame(
            {
                "frequency": self.freqs,
                "frequency_error": self.freq_errors,
                "period": 1 / np.abs(self.freqs),
                "period_error": self.freq_errors / np.abs(self.freqs) / np.abs(self.freqs),
                "amplitude": self.amplitudes,
                "amplitude_error": self.amplitude_errors,
                "phase": self.phases,
                "phase_error": self.phase_errors,
                "snr": self.snr,
                "remark": np.array(self.remarks, dtype=object),
            }
        )

    def _summary(self) -> dict[str, object]:
        return {
            "tones": len(self),
            "band": "{:.6g} to {:.6g}".format(*self.band),
            "n_samples": self.n_samples,
            "residual_rms": self.residual_rms,
            "converged": self.converged,
        }
