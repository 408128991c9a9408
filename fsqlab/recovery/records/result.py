"""What `find_tones` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.recovery.records.curves import Curves
from fsqlab.recovery.records.measure import Kind
from fsqlab.support import checks
from fsqlab.support.results import Result, frame
from fsqlab.support.types import Array

if TYPE_CHECKING:
    import pandas as pd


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


@dataclass(frozen=True)
class Fundamental:
    """The frequency at which a waveform repeats.

    Attributes
    ----------
    frequency, frequency_error : float
    harmonics : tuple of int
        The multiples that are present, rising. 1 is the fundamental itself.
    amplitudes : tuple of float
        The amplitude of each.
    distortion : float or None
        The total harmonic distortion: the root sum of squares of the higher harmonics over the first. None if
        the first is absent.
    tones : tuple of int
        The indices of the tones that are its harmonics. A waveform of unsteady rate may have none.
    """

    frequency: float
    frequency_error: float
    harmonics: tuple[int, ...]
    amplitudes: tuple[float, ...] = field(repr=False)
    distortion: float | None
    tones: tuple[int, ...] = field(repr=False)


@dataclass(frozen=True)
class Candidate:
    """A tall peak that is not significant.

    Attributes
    ----------
    frequency, amplitude : float
        Those of the tone that fits it best.
    share : float
        The share of the record's variance, about a straight baseline, that this tone would explain.
    reason : str
        Why it is not a tone.
    """

    frequency: float
    amplitude: float
    share: float
    reason: str


@dataclass(frozen=True, eq=False, repr=False)
class FoundTones(Result):
    """The tones of a record, strongest first. Calling it gives the whole fit at any times.

    A pure tone is ``amplitude * cos(2π frequency (t − reference_time) + phase)``, or the complex exponential
    of the same angle for complex values.

    Attributes
    ----------
    freqs, amplitudes, phases : ndarray
        For a line that changes: its mean frequency, its root-mean-square amplitude over the record, and its
        phase at `reference_time`.
    freq_errors, amplitude_errors, phase_errors : ndarray
        Standard errors, from the noise that is left near each frequency.
    snr : ndarray
        Each amplitude over the root-mean-square amplitude of the noise's spectrum near it.
    significant : ndarray of bool
        False only for peaks that are listed because they are among the `k` strongest.
    kinds : tuple of str
        ``"tone"``, ``"damped"``, ``"drifting"`` or ``"broad"`` for each.
    decay_rates, decay_rate_errors : ndarray
        For a damped tone, one over the time in which its amplitude falls by e; otherwise 0. See `q_factors`.
    first_amplitudes, first_amplitude_errors, onsets : ndarray
        The amplitude with which each tone starts, and the time at which it does.
    widths, width_errors : ndarray
        The full width at half power of a damped or a broad line, the range of frequency that a drifting one
        covers, and 0 for a pure tone.
    fundamentals : tuple of Fundamental
        The frequencies of which several lines are multiples, or at which the record repeats; strongest first.
    candidates : tuple of Candidate
        The tallest peaks that are not significant, strongest first.
    outliers : ndarray of int
        The rows that were left out, as spikes or as dropouts.
    offsets : dict
        Each group's zero point, less `mean`.
    steps : tuple of (float, float)
        The time and the size of each step in the baseline.
    degrees : ndarray of int
        0 for a pure tone, 1 for an exponential envelope, and otherwise the envelope's degree. See `envelope`.
    aliases : tuple of ndarray
        For each tone, the frequencies in the band that the times confuse with it, likeliest first.
    ambiguous : ndarray of bool
        Whether one of those fits about as well as the tone.
    remarks : tuple of str
        All of that in a few words for each tone; empty for a plain one.
    reference_time : float
        The middle of the record, to which the phases refer.
    epoch : numpy.datetime64 or None
        If the times were dates, the midnight from which all times here count days.
    band : (float, float)
        The frequencies searched.
    mean, trend_degree
        The mean of the trend over the record, and the trend's degree as a polynomial. See `trend`.
    residual_rms : float
        The root mean square of the values less the fit, without the outliers.
    reduced_chi2 : float or None
        χ² for each degree of freedom, if errors were given.
    converged : bool
        False if the search reached its limit of work or of tones with peaks left.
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
    kinds: tuple[Kind, ...]
    decay_rates: Array
    decay_rate_errors: Array
    first_amplitudes: Array
    first_amplitude_errors: Array
    onsets: Array
    widths: Array
    width_errors: Array
    fundamentals: tuple[Fundamental, ...]
    candidates: tuple[Candidate, ...]
    outliers: Array
    offsets: dict[Any, complex]
    steps: tuple[tuple[float, complex], ...]
    degrees: Array
    aliases: tuple[Array, ...]
    ambiguous: Array
    remarks: tuple[str, ...]
    reference_time: float
    epoch: np.datetime64 | None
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

    @property
    def q_factors(self) -> Array:
        """π × frequency / decay rate: infinite for a tone that does not decay."""
        with np.errstate(divide="ignore"):
            return np.pi * np.abs(self.freqs) / self.decay_rates

    def __call__(self, t: ArrayLike, groups: ArrayLike | None = None) -> Array:
        """The tones plus the trend, at times on the record's own axis, and at any groups' zero points."""
        total = self._curves.lines_at(t)
        return (total.real if self.is_real else total) + self.trend(t, groups)

    def trend(self, t: ArrayLike, groups: ArrayLike | None = None) -> Array:
        """The mean, the trend and the steps. Past the record's ends a curved trend goes on straight."""
        values = self._curves.trend_at(t)
        if groups is None:
            return values
        labels, codes = np.unique(groups, return_inverse=True)
        if unknown := [label for label in labels.tolist() if label not in self.offsets]:
            raise checks.refuse("groups", unknown[0], "among the groups that were fitted")
        return values + np.array([self.offsets[label] for label in labels.tolist()])[codes]

    def envelope(self, i: int, t: ArrayLike) -> Array:
        """The complex amplitude of tone `i` over time, which multiplies exp(2πi f (t − reference_time)).

        Its size is the amplitude at each time, and the slope of its angle the drift in frequency.
        """
        i = checks.integer("i", i, at_least=0, at_most=len(self) - 1)
        return self._curves.envelope_at(i, t, float(self.freqs[i]))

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
                "decay_rate": self.decay_rates,
                "decay_rate_error": self.decay_rate_errors,
                "first_amplitude": self.first_amplitudes,
                "first_amplitude_error": self.first_amplitude_errors,
                "width": self.widths,
                "width_error": self.width_errors,
                "remark": np.array(self.remarks, dtype=object),
            }
        )

    def _summary(self) -> dict[str, object]:
        return {
            "tones": len(self),
            **{
                name: len(x)
                for name in ("fundamentals", "candidates", "outliers")
                if len(x := getattr(self, name))
            },
            "band": "{:.6g} to {:.6g}".format(*self.band),
            "n_samples": self.n_samples,
            "residual_rms": self.residual_rms,
            "converged": self.converged,
        }
