"""The figures of a record and its tones, for the page ``data`` and for ``fsqlab tones --plot``."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fsqlab.io import writing
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, series, tidy
from fsqlab.models.parts.fitted_record import MOST_ROWS_SAVED, FittedRecord, time_axis
from fsqlab.support.types import Array

_MOST_POINTS = 3000
# A curve through more waves than this would be a solid block.
_MOST_CYCLES = 200
_MOST_OUTLIERS_LISTED = 10
_KINDS = {
    "tone": "A plain tone keeps its frequency and amplitude.",
    "damped": "A damped tone dies away exponentially.",
    "drifting": "A drifting tone changes slowly in frequency or amplitude.",
    "broad": "A broad line is a cycle whose phase does not keep time.",
}

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class RoundedFigure(Figure):
    """A table that is downloaded with every digit, and `shown` rounded as its errors allow."""

    shown: pd.DataFrame = field(default_factory=pd.DataFrame)


def _extremes(values: Array, rows: Array, most: int = _MOST_POINTS) -> Array:
    """Those of `rows` to draw: all, or the lowest and highest of each stretch, which keep the outline."""
    if len(rows) <= most:
        return rows
    width = -(-2 * len(rows) // most)
    stretches = np.pad(values[rows], (0, -len(rows) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    return np.asarray(rows[np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])])


def _between(times: Array, values: Array) -> Marks:
    """The area that holds the rows which are too many to draw. Without it a fast wave would look hollow."""
    if len(times) <= _MOST_POINTS:
        return marks("rows between", time=[])
    starts = np.linspace(0, len(times), _MOST_POINTS // 6, endpoint=False).astype(int)
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    return marks("rows between", time=times[starts], low=low, high=high)


def _within(times: Array, span: Span) -> Array:
    return np.arange(np.searchsorted(times, span[0]), np.searchsorted(times, span[1], side="right"))


def check_saved(n_rows: int) -> None:
    """Refuse a download that is too long for a browser."""
    if n_rows > MOST_ROWS_SAVED:
        raise ValueError(f"A download holds at most {MOST_ROWS_SAVED:,} rows. Zoom in, or select a part.")


def _padded(values: Array, above: float = 0.06) -> Span:
    room = np.ptp(values) or abs(values[0]) or 1.0
    return float(values.min() - 0.06 * room), float(values.max() + above * room)


def _headline(fitted: FittedRecord) -> str:
    found = fitted.found
    counts = {
        "significant tone": int(found.significant.sum()),
        "fundamental": len(found.fundamentals),
        "candidate": len(found.candidates) * writing.candidates_matter(found),
        "outlier": len(found.outliers),
    }
    parts = [plural(count, noun) for noun, count in counts.items() if count]
    return (
        f"{fitted.name}: {', '.join(parts if found.significant.any() else ['no significant tone', *parts])}."
    )


def _record(fitted: FittedRecord, span: Span, ends: Span | None) -> Figure:
    whole, record, found, values = fitted.whole, fitted.record, fitted.found, fitted.levelled
    (offset, x_label), first = time_axis(whole), int(np.searchsorted(whole.times, record.times[0]))
    in_view = _within(whole.times, span)
    is_fitted = (in_view >= first) & (in_view < first + len(record))
    is_outlier = np.isin(in_view, first + found.outliers)
    used = in_view[is_fitted & ~is_outlier]
    rows = _extremes(values, used)
    others, outliers = (_extremes(values, in_view[x], _MOST_POINTS // 2) for x in (~is_fitted, is_outlier))
    start, stop = max(span[0], record.times[0]), min(span[1], record.times[-1])
    cycles = np.abs(found.freqs).max(initial=0.0) * (stop - start)
    if cycles < _MOST_CYCLES:
        name, times = "fit", np.linspace(start, stop, int(max(400, 14 * cycles)) * (stop > start))
    else:
        name, times = "fit at each time", whole.times[rows]
    fit, coarse = found(times).real, np.linspace(start, stop, 400 * (stop > start))
    y_range = _padded(np.r_[values[rows], values[others], fit, values[outliers[: int(not len(rows))]]], 0.14)
    marked = np.clip(values[outliers], *(np.array(y_range) + np.ptp(y_range) * np.array([0.02, -0.02])))
    table = tidy(
        _between(whole.times[used] - offset, values[used]),
        marks("record", time=whole.times[rows] - offset, value=values[rows]),
        marks("not selected", time=whole.times[others] - offset, value=values[others]),
        marks("outliers", time=whole.times[outliers] - offset, value=marked),
        marks(name, time=times - offset, value=fit),
        marks("trend", time=coarse - offset, value=found.trend(coarse).real),
        marks("selection", time=np.array(ends or ())[::-1] - offset),
    )
    sentences = [_headline(fitted), whole.describe(), *map(fitted.reworded, whole.notes)]
    if len(record) < len(whole):
        limits = " to ".join(record.when(time) for time in record.times[[0, -1]])
        sentences.append(f"The fit is to the {len(record):,} rows from {limits}.")
    if found.offsets:
        sentences.append("The groups are drawn moved to one zero point.")
    if (drawn := len(rows) + len(others) + len(outliers)) < len(in_view):
        sentences.append(f"Of {len(in_view):,} rows in view, the {drawn:,} outermost are drawn.")
    if (marked != values[outliers]).any():
        sentences.append("Outliers off the scale are drawn at its edge.")
    x_range = span[0] - offset, span[1] - offset

    def every_row() -> pd.DataFrame:
        check_saved(len(in_view))
        kinds = np.where(is_outlier, "outliers", np.where(is_fitted, "record", "not selected"))
        at = whole.times[in_view[is_fitted]]
        return tidy(
            marks(kinds, time=whole.times[in_view] - offset, value=values[in_view]),
            marks("fit", time=at - offset, value=found(at).real),
            marks("trend", time=coarse - offset, value=found.trend(coarse).real),
        )

    return Figure(table, " ".join(sentences), x_label, fitted.value_label, x_range, y_range, whole=every_row)


def _residual(fitted: FittedRecord, span: Span) -> Figure:
    (offset, x_label), times, residual = time_axis(fitted.whole), fitted.record.times, fitted.residual.real
    rows = _within(times, span)
    used = rows[~fitted.is_outlier[rows]]
    rows = _extremes(residual, used)
    table = tidy(
        _between(times[used] - offset, residual[used]),
        marks("residual", time=times[rows] - offset, value=residual[rows]),
        marks("zero", value=0.0),
    )
    caption = (
        f"The record less the fit{' and the outliers' * bool(len(fitted.found.outliers))} has a root mean "
        f"square of {readable(fitted.found.residual_rms)}. A pattern here is something that the fit misses."
    )

    def every_row() -> pd.DataFrame:
        check_saved(len(used))
        return series("residual", time=times[used] - offset, value=residual[used])

    x_range = span[0] - offset, span[1] - offset
    return Figure(table, caption, x_label, fitted.value_label, x_range, whole=every_row)


def time_figures(
    fitted: FittedRecord, window: Span | None = None, ends: Span | None = None
) -> dict[str, Figure]:
    """The record with its fit, and the residual, drawn from all rows in `window` of the figures' axis.

    `ends` are the times at which the selection's two knobs stand. The later knob is listed first.
    """
    times, offset = fitted.whole.times, time_axis(fitted.whole)[0]
    margin = 0.015 * (times[-1] - times[0])
    span = float(times[0] - margin), float(times[-1] + margin)
    if window is not None:
        zoomed = window[0] + offset, window[1] + offset
        # A window that was chosen on another axis may miss the record altogether.
        span = zoomed if times[0] < zoomed[1] and zoomed[0] < min(zoomed[1], times[-1]) else span
    return {"record": _record(fitted, span, ends), "residual": _residual(fitted, span)}


def _spectrum(fitted: FittedRecord) -> Figure:
    found, record, spectrum = fitted.found, fitted.record, fitted.found.spectrum
    top = max(spectrum.record.max(), np.median(spectrum.threshold), found.amplitudes.max(initial=0.0))
    bottom = max(min(np.median(spectrum.residual) / 4, spectrum.threshold.min() / 2), 1e-12 * top)
    curves = {"record": spectrum.record, "residual": spectrum.residual, "threshold": spectrum.threshold}
    candidates = np.array([(x.frequency, x.amplitude) for x in found.candidates]).reshape(-1, 2)
    whole = tidy(
        *(marks(name, frequency=spectrum.freqs, amplitude=y) for name, y in curves.items()),
        marks("tones", frequency=found.freqs, amplitude=found.amplitudes),
        marks("candidates", frequency=candidates[:, 0], amplitude=candidates[:, 1]),
    )
    caption = "A tone must stand above the threshold, which follows the noise that is left at each frequency."
    if (found.band[1] - found.band[0]) * np.ptp(record.times) > len(spectrum.freqs):
        caption += " Only the tops of the peaks are drawn."
    table = whole.assign(amplitude=whole["amplitude"].clip(lower=bottom))
    labels = f"frequency ({record.frequency_unit})", fitted.amplitude_label
    return Figure(table, caption, *labels, y_range=(bottom, 3 * top), whole=whole.copy)


def tone_rows(fitted: FittedRecord) -> pd.DataFrame:
    """The tones with every digit, each row saying where it came from."""
    record, found = fitted.record, fitted.found
    return found.to_frame().assign(
        time_unit=record.time_unit,
        reference_time=record.when(found.reference_time)
        if record.epoch is not None
        else found.reference_time,
        file=fitted.name,
        column=record.columns["value"].strip("'\""),
        kind=np.array(found.kinds, dtype=object),
        frequency_unit=record.frequency_unit,
        amplitude_unit=fitted.value_unit,
    )


def _with_units(table: pd.DataFrame, fitted: FittedRecord) -> pd.DataFrame:
    names = "amplitude", "first amplitude", "value", "residual"
    return table.rename(columns={name: f"{name} ({fitted.value_unit})" for name in names})


def _tones(fitted: FittedRecord) -> Figure:
    record, found = fitted.record, fitted.found
    unfinished = [] if found.converged else ["The search stopped with peaks left; narrow the band."]
    notes = [writing.fit_summary(found, record), *map(fitted.reworded, found.notes)]
    notes += writing.baseline_notes(found, record)
    caption = " ".join([*notes, *unfinished])
    if not len(found):
        return Figure.absent(f"No tone stands above the noise. {caption}")
    kinds = [
        meaning for kind, meaning in _KINDS.items() if kind in found.kinds and set(found.kinds) != {"tone"}
    ]
    caption = " ".join([*kinds, "S/N is the amplitude over that of the noise nearby.", caption])
    shown = writing.tone_table(found, record).replace(" ± ", "\u00a0±\u00a0", regex=True)
    shown = shown if any(found.remarks) else shown.drop(columns="remark")
    return RoundedFigure(tone_rows(fitted), caption, shown=_with_units(shown, fitted))


def _fundamentals(fitted: FittedRecord) -> Figure:
    sentences = writing.fundamental_sentences(fitted.found, fitted.record)
    if not sentences:
        return Figure.absent("None: no lines were found to be harmonics of one frequency.")
    table = pd.DataFrame({"fundamental": np.arange(len(sentences)) + 1, "found": sentences})
    return Figure(
        table, "A waveform that repeats has lines at whole multiples of one frequency: its harmonics."
    )


def _candidates(fitted: FittedRecord) -> Figure:
    if not fitted.found.candidates:
        return Figure.absent("None: no tall peak is left over.")
    table = _with_units(writing.candidate_table(fitted.found, fitted.record), fitted)
    return Figure(table, "These peaks are tall but not significant, so they are no part of the fit.")


def _outliers(fitted: FittedRecord) -> Figure:
    record, rows = fitted.record, fitted.found.outliers
    if not len(rows):
        return Figure.absent("None: every row was used in the fit.")
    rows = rows[np.argsort(-np.abs(fitted.residual[rows]), kind="stable")]
    table = pd.DataFrame(
        {
            "time": record.times[rows],
            "value": record.values[rows].real,
            "residual": fitted.residual[rows].real,
        }
    )
    shown = table[:_MOST_OUTLIERS_LISTED].assign(time=lambda listed: listed["time"].map(record.when))
    caption = (
        f"{plural(len(rows), 'row')} of {len(record):,} left out of the fit, as brief spikes that stand far "
        "from their neighbours and do not recur."
    )
    if len(shown) < len(rows):
        caption += f" The largest {len(shown)} are listed."
    units = {"time_unit": record.time_unit, "value_unit": fitted.value_unit}
    return RoundedFigure(table.assign(**units), caption, shown=_with_units(shown, fitted))


def findings(fitted: FittedRecord) -> dict[str, Figure]:
    """The spectrum, and the tables of tones, fundamentals, candidates and outliers."""
    return {
        "tones": _tones(fitted),
        "spectrum": _spectrum(fitted),
        "fundamentals": _fundamentals(fitted),
        "candidates": _candidates(fitted),
        "outliers": _outliers(fitted),
    }
