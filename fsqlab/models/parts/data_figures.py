"""The figures of a record and its tones, for the page ``data`` and for ``fsqlab tones --plot``."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fsqlab.io import Record
from fsqlab.io.axis import UNKNOWN_UNIT
from fsqlab.io.writing import fit_summary, tone_table
from fsqlab.models.figures import Figure, readable, series, tidy
from fsqlab.recovery.records import FoundTones
from fsqlab.support.types import Array

_MOST_POINTS = 3000


@dataclass(frozen=True, eq=False)
class RoundedFigure(Figure):
    """A table that is downloaded with every digit, and `shown` rounded as its errors allow."""

    shown: pd.DataFrame = field(default_factory=pd.DataFrame)


def _extremes(values: Array) -> Array:
    """The rows to draw: all of them, or the lowest and highest of each stretch, which keep the outline."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    width = -(-2 * len(values) // _MOST_POINTS)
    stretches = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    return np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])


def _time_axis(record: Record) -> tuple[float, str]:
    """What to subtract from the times so that their ticks can be read, and the axis's label."""
    if record.epoch is not None:
        return 0.0, f"days from {record.epoch}"
    unit = "" if record.time_unit == UNKNOWN_UNIT else f" ({record.time_unit})"
    if abs(record.times[0]) > 1e3 * np.ptp(record.times):
        return float(record.times[0]), f"time − {record.times[0]:.15g}{unit}"
    return 0.0, f"time{unit}"


def _value_label(record: Record, found: FoundTones) -> str:
    name = record.columns["value"].strip("'\"")
    name = name if len(name) < 30 else name[:27] + "…"
    return name if found.is_real else "real part"


def _record(record: Record, found: FoundTones, fit: Array) -> Figure:
    (offset, x_label), rows = _time_axis(record), _extremes(record.values.real)
    times = record.times[rows]
    cycles = np.abs(found.freqs).max(initial=0.0) * np.ptp(record.times)
    is_dense = len(rows) == len(record) and np.diff(times).max() < 20 * np.ptp(times) / len(times)
    if is_dense and cycles < min(200, len(record) / 2):
        fine = np.linspace(times[0], times[-1], int(max(300, 12 * cycles)))
        drawn = series("fit", time=fine - offset, value=found(fine).real)
    else:  # a curve through so many waves, or across the gaps, would be a solid block
        drawn = series("fit at each time", time=times - offset, value=fit[rows].real)
    coarse = times[:: len(times) // 200 + 1]
    table = tidy(
        series("record", time=times - offset, value=record.values[rows].real),
        drawn,
        series("trend", time=coarse - offset, value=found.trend(coarse).real),
    )
    thinned = f" Only the {len(rows):,} outermost points are drawn." if len(rows) < len(record) else ""
    caption = " ".join([record.describe(), *record.notes]) + thinned
    return Figure(table, caption, x_label, _value_label(record, found))


def _spectrum(record: Record, found: FoundTones) -> Figure:
    spectrum = found.spectrum
    top = max(spectrum.record.max(), np.median(spectrum.threshold), found.amplitudes.max(initial=0.0))
    bottom = max(min(np.median(spectrum.residual) / 4, spectrum.threshold.min() / 2), 1e-12 * top)
    curves = {"record": spectrum.record, "residual": spectrum.residual, "threshold": spectrum.threshold}
    table = tidy(
        *(
            series(name, frequency=spectrum.freqs, amplitude=np.maximum(y, bottom))
            for name, y in curves.items()
        ),
        series("tones", frequency=found.freqs, amplitude=found.amplitudes),
    )
    count = int(found.significant.sum())
    verdict = f"{count:,} tones stand" if count > 1 else f"{'One' if count else 'No'} tone stands"
    caption = f"{verdict} above the threshold, which follows the noise that the fit leaves at each frequency."
    if (found.band[1] - found.band[0]) * np.ptp(record.times) > len(spectrum.freqs):
        caption += " Only the tops of the peaks are drawn."
    return Figure(table, caption, f"frequency ({record.frequency_unit})", y_range=(bottom, 3 * top))


def tone_rows(name: str, record: Record, found: FoundTones) -> pd.DataFrame:
    """The tones with every digit, each row saying where it came from."""
    return found.to_frame().assign(
        time_unit=record.time_unit,
        reference_time=record.when(found.reference_time)
        if record.epoch is not None
        else found.reference_time,
        file=name,
        column=record.columns["value"].strip("'\""),
    )


def _tones(record: Record, found: FoundTones, name: str) -> Figure:
    unfinished = [] if found.converged else ["The search stopped with peaks left; narrow the band."]
    caption = " ".join([fit_summary(found, record), *found.notes, *unfinished])
    if not len(found):
        return Figure.absent(f"No tone stands above the noise. {caption}")
    table = tone_rows(name, record, found)
    shown = tone_table(found, record).replace(" ± ", "\u00a0±\u00a0", regex=True)
    return RoundedFigure(table, caption, shown=shown if any(found.remarks) else shown.drop(columns="remark"))


def _residual(record: Record, found: FoundTones, fit: Array) -> Figure:
    (offset, x_label), residual = _time_axis(record), (record.values - fit).real
    rows = _extremes(residual)
    table = tidy(
        series("residual", time=record.times[rows] - offset, value=residual[rows]), series("zero", value=0.0)
    )
    caption = (
        f"The record less the fit has a root mean square of {readable(found.residual_rms)}. "
        "A pattern here is something that steady tones and a trend do not describe."
    )
    return Figure(table, caption, x_label, _value_label(record, found))


def _folded(record: Record, found: FoundTones) -> Figure:
    if not len(found):
        return Figure.absent("There is no tone to fold the record on.")
    rows = np.unique(np.linspace(0, len(record) - 1, _MOST_POINTS // 2).astype(int))
    times = record.times[rows]
    phases = (times - found.reference_time) * found.freqs[0] % 1
    values = (record.values[rows] - found.trend(times)).real
    cycle = np.linspace(0, 1, 100)
    tone = found.amplitudes[0] * np.cos(2 * np.pi * cycle + found.phases[0])
    table = tidy(
        series("record", phase=phases, value=values), series("strongest tone", phase=cycle, value=tone)
    )
    unit = "" if record.time_unit == UNKNOWN_UNIT else f" {record.time_unit}"
    caption = (
        f"The record less its trend, wrapped on the strongest tone's period of "
        f"{readable(1 / abs(found.freqs[0]), 6)}{unit}. "
        "Other tones show as scatter, and harmonics as a change of shape."
    )
    return Figure(table, caption, y_label=_value_label(record, found))


def record_figures(name: str, record: Record, found: FoundTones) -> dict[str, Figure]:
    """The record with its fit, the spectrum, the tones, the residual, and the record folded."""
    fit = found(record.times)
    return {
        "record": _record(record, found, fit),
        "spectrum": _spectrum(record, found),
        "tones": _tones(record, found, name),
        "residual": _residual(record, found, fit),
        "folded": _folded(record, found),
    }
