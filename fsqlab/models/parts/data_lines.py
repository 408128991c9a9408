"""One line of a record looked at closely: the record folded on it, and its drift."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsqlab.io.axis import UNKNOWN_UNIT
from fsqlab.models.figures import Figure, marks, readable, tidy
from fsqlab.models.parts.data_figures import check_saved
from fsqlab.models.parts.fitted_record import FittedRecord, time_axis
from fsqlab.recovery.records import FoundTones
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

_MOST_FOLDED = 1500
_PHASE_BINS = 50
# Enough to follow the phase of an envelope of the highest degree.
_GRID = 2000
# A stretch in which a line is measured has at least this many rows and cycles.
_MOST_STRETCHES, _LEAST_ROWS, _LEAST_CYCLES = 40, 24, 3
# Under this many standard errors a line's phase, and so its frequency, is mostly noise.
_CLEAR = 3.0
# The fitted frequency is not drawn where the line has fallen under this share of its peak.
_FAINT = 0.02


@dataclass(frozen=True)
class Line:
    """A frequency to look at. The tone `guide`, if there is one, is its harmonic number `multiple`."""

    name: str
    frequency: float
    guide: int | None = None
    multiple: int = 1
    harmonics: tuple[int, ...] = ()


def lines_of(found: FoundTones) -> dict[str, Line]:
    """The fundamentals, tones and candidates, by name. The first is the one to show unasked."""
    fundamentals = []
    for i, fundamental in enumerate(found.fundamentals):
        guide = min(fundamental.tones, default=None)
        multiple = 1 if guide is None else round(found.freqs[guide] / fundamental.frequency) or 1
        fundamentals.append(
            Line(f"fundamental {i + 1}", fundamental.frequency, guide, multiple, fundamental.tones)
        )
    tones = [Line(f"tone {i + 1}", float(freq), i) for i, freq in enumerate(found.freqs)]
    candidates = [Line(f"candidate {i + 1}", x.frequency) for i, x in enumerate(found.candidates)]
    lines = {line.name: line for line in fundamentals + tones + candidates if line.frequency}
    # A fundamental leads only if the strongest tone belongs to it.
    leads = [line for line in fundamentals if line.guide in (0, None)] + tones
    return {line.name: line for line in leads[:1] if line.frequency} | lines


def line_figures(fitted: FittedRecord, line: Line | None) -> dict[str, Figure]:
    """The record folded on a line, and that line's frequency and amplitude over time."""
    if line is None:
        return dict.fromkeys(("folded", "drift", "amplitude"), Figure.absent("There is no line to look at."))
    track = _Track(fitted, line)
    return {"folded": track.folded(), **track.drift()}


class _Track:
    """A line's fitted phase and amplitude along the rows that are not outliers."""

    def __init__(self, fitted: FittedRecord, line: Line) -> None:
        self._fitted, self._line, self._found = fitted, line, fitted.found
        kept = ~fitted.is_outlier
        self._times, self._residual = fitted.record.times[kept], fitted.residual[kept]
        self._grid = np.linspace(self._times[0], self._times[-1], _GRID)
        guided = line.guide is not None
        self._envelope = self._found.envelope(line.guide or 0, self._grid) if guided else np.zeros(_GRID)
        self._carrier = float(self._found.freqs[line.guide or 0]) if guided else line.frequency
        # Before a damped tone's onset the envelope is zero, and has no phase.
        begun = (self._envelope != 0) | (not self._envelope.any())
        turns = np.unwrap(np.angle(self._envelope[begun])) / (2 * np.pi)
        self._wander = np.interp(self._grid, self._grid[begun], turns)

    def _cycles(self, times: Array) -> Array:
        """The cycles that the guiding tone has made since the reference time."""
        steady = self._carrier * (times - self._found.reference_time)
        return np.asarray(steady + np.interp(times, self._grid, self._wander))

    def _with(self, tones: list[int]) -> Array:
        """The record less its trend and all tones but these."""
        found, times = self._found, self._times
        total = np.zeros(len(times), dtype=complex)
        for i in tones:
            total += found.envelope(i, times) * unit(found.freqs[i] * (times - found.reference_time))
        return np.asarray(self._residual + (total.real if found.is_real else total))

    def folded(self) -> Figure:
        line, found, record = self._line, self._found, self._fitted.record
        multiples = np.rint(found.freqs / line.frequency)
        in_step = np.abs(found.freqs - multiples * line.frequency) * np.ptp(self._times) < 0.5
        values = self._with(sorted({*np.flatnonzero(in_step).tolist(), *line.harmonics})).real
        phases = self._cycles(self._times) / line.multiple % 1
        n_bins = int(np.clip(len(phases) // 10, 4, _PHASE_BINS))
        bins = np.minimum((phases * n_bins).astype(int), n_bins - 1)
        counts = np.bincount(bins)
        centres, means = (np.bincount(bins, x)[counts > 0] / counts[counts > 0] for x in (phases, values))
        # Every n-th row could fall on the same few phases.
        rows = np.random.default_rng(0).choice(len(phases), min(len(phases), _MOST_FOLDED), replace=False)

        def table_of(rows: Array) -> pd.DataFrame:
            check_saved(len(rows))
            mean = marks("mean", phase=centres, value=means)
            return tidy(marks("record", phase=phases[rows], value=values[rows]), mean)

        time_unit = "" if record.time_unit == UNKNOWN_UNIT else f" {record.time_unit}"
        caption = (
            f"All cycles of {line.name} (period {readable(1 / abs(line.frequency), 6)}{time_unit}) laid over "
            "each other, without the trend and unrelated tones."
        )
        if line.guide is not None and np.ptp(self._wander) > 0.05:
            caption += " The fold follows the line's drift."
        if len(rows) < len(phases):
            caption += f" {len(rows):,} random rows are drawn; the mean is of all."
        label = self._fitted.value_label
        return Figure(
            table_of(rows), caption, None, label, (0, 1), whole=lambda: table_of(np.arange(len(phases)))
        )

    def _stretches(self) -> tuple[Array, Array, Array]:
        """Each stretch's middle, its complex amplitude against the fitted phase, and whether it is clear."""
        times, guide = self._times, self._line.guide
        cycles = abs(self._carrier) * np.ptp(times)
        count = max(1, int(min(_MOST_STRETCHES, len(times) / _LEAST_ROWS, cycles / _LEAST_CYCLES)))
        values, waves = self._with([] if guide is None else [guide]), unit(self._cycles(times))
        middles, amplitudes, clear = [], [], []
        for rows in np.array_split(np.arange(len(times)), count):
            wave = waves[rows]
            basis = np.column_stack([wave.real, -wave.imag]) if self._found.is_real else wave[:, None]
            solution = np.linalg.lstsq(basis, values[rows], rcond=0.1)[0]
            amplitude = complex(*solution)
            error = np.std(values[rows] - basis @ solution) * np.sqrt(2 / len(rows))
            middles.append(times[rows].mean())
            amplitudes.append(amplitude)
            clear.append(abs(amplitude) > _CLEAR * error)
        return np.array(middles), np.array(amplitudes), np.array(clear)

    def drift(self) -> dict[str, Figure]:
        line, record, grid = self._line, self._fitted.record, self._grid
        offset, x_label = time_axis(self._fitted.whole)
        middles, amplitudes, clear = self._stretches()
        pairs = clear[1:] & clear[:-1] & (np.diff(middles) > 0)
        turns = np.diff(self._cycles(middles)) + np.angle(amplitudes[1:] * amplitudes[:-1].conj()) / (
            2 * np.pi
        )
        measured = turns[pairs] / np.diff(middles)[pairs] / line.multiple
        sizes = np.abs(self._envelope)
        sounds = sizes > _FAINT * sizes.max()
        drawn = (np.flatnonzero(sounds[1:] & sounds[:-1]))[::4]
        fit = (self._carrier + np.diff(self._wander)[drawn] / (grid[1] - grid[0])) / line.multiple
        frequencies = tidy(
            marks("measured", time=(middles[1:] + middles[:-1])[pairs] / 2 - offset, frequency=measured),
            marks("fit", time=grid[drawn] - offset, frequency=fit),
        )
        every = slice(0, 0) if line.guide is None else slice(None, None, 4)
        levels = tidy(
            marks("measured", time=middles - offset, amplitude=np.abs(amplitudes)),
            marks("fit", time=grid[every] - offset, amplitude=sizes[every]),
        )
        if line.guide is None:
            verdict = f"The fit has no line for {line.name}."
        elif np.ptp(self._wander) < 1e-6:
            verdict = f"The fit gives {line.name} one fixed frequency."
        else:
            verdict = (
                f"In the fit, {line.name} runs from {readable(fit.min(), 6)} to {readable(fit.max(), 6)}."
            )
        of = line.name if line.multiple == 1 else f"harmonic {line.multiple} of {line.name}"
        x_range = (grid[0] - offset, grid[-1] - offset)
        return {
            "drift": Figure(
                frequencies,
                f"{verdict} A dot comes from the change of phase between two stretches in which it is clear.",
                x_label,
                f"frequency ({record.frequency_unit})",
                x_range,
            ),
            "amplitude": Figure(
                levels,
                f"A dot is the amplitude of {of} in one stretch of the record.",
                x_label,
                self._fitted.amplitude_label,
                x_range=x_range,
                y_range=(0, 1.15 * levels["amplitude"].max() or 1.0),
            ),
        }
