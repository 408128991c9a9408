"""From a finished search to a result in the user's units."""

from dataclasses import replace

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records.aliases import Rivals, folded_harmonics, rivals
from fsqlab.recovery.records.envelopes import decay_and_drift
from fsqlab.recovery.records.result import Curves, FoundTones, Spectrum
from fsqlab.recovery.records.search import Search
from fsqlab.recovery.records.uncertainty import envelope_times, measure
from fsqlab.support.types import Array

_SPECTRUM_POINTS = 3000


def _spectrum(search: Search) -> Spectrum:
    series, survey, grid = search.series, search.survey, search.band.periodogram
    first, last = np.clip(grid.index(np.array([search.band.low, search.band.high])), 0, grid.size - 1)
    starts = np.arange(first, last + 1, (last - first) // _SPECTRUM_POINTS + 1)
    freqs = grid.low + grid.step * (starts + np.append(starts[1:] - 1, last)) / 2
    is_curved = search.model.degree > 1
    powers = [
        grid(series.values - search.model.trend_values) if is_curved else search.first_power,
        survey.noise.power,
    ]
    powers = [np.maximum.reduceat(power[: last + 1], starts) for power in powers]
    some = np.unique(np.concatenate([freqs[:: len(freqs) // 100 + 1], freqs[:20], freqs[-1:]]))
    powers.append(np.exp(np.interp(freqs, some, np.log(survey.broad_hurdle(some)))))
    return Spectrum(
        freqs / series.tick, *(series.sides * series.scale * np.sqrt(p / len(series)) for p in powers)
    )


def _envelope_remark(line: Cluster, times: Array, scale: float, tick: float) -> str:
    values = line.envelope(times)
    size = np.abs(values)
    # A polynomial of high degree rings at the record's ends.
    least, most = np.quantile(size, [0.03, 0.97] if line.degree > 5 else [0, 1])
    remark = f"envelope: amplitude {least * scale:.3g} to {most * scale:.3g}"
    misfit, foldings = decay_and_drift(times / line.duration, values, np.ones(len(times)))
    if foldings > 0.2 and misfit < 0.05 * np.sum((size - size.mean()) ** 2):
        lifetime = line.duration * tick / foldings
        remark = f"envelope: decays from {size[0] * scale:.3g}, time constant {lifetime:.3g}"
    nudge = 1e-6 * line.duration
    rates = np.angle(line.envelope(times + nudge) * values.conj()) / (2 * np.pi * nudge)
    low, high = np.quantile(rates[size >= most / 2], [0.02, 0.98])
    if (high - low) * line.duration > 0.5:
        digits = int(np.clip(np.log10(abs(line.carrier) / (high - low)) + 3, 3, 15))
        ends = [f"{(line.carrier + end) / tick:.{digits}g}" for end in (low, high)]
        remark += ", frequency " + " to ".join(ends)
    return remark


def _alias_remark(found: Rivals, tick: float) -> str:
    listed = ", ".join(f"{freq / tick:.6g}" for freq in found.freqs[:2])
    if found.is_ambiguous:
        return f"ambiguous: the alias {found.freqs[0] / tick:.6g} fits about as well"
    return f"weaker aliases at {listed}" if listed else ""


def _mirrored(search: Search, line: Cluster) -> Cluster:
    """The same samples from a frequency in the Nyquist band, if the fit has carried a line just past it."""
    series, band = search.series, search.band
    if not series.on_grid or band.high > 0.5 or band.low < -0.5 or abs(line.carrier) <= 0.5:
        return line
    if series.is_real:
        return Cluster(1 - line.carrier, line.coefficients.conj(), line.duration)
    return replace(line, carrier=line.carrier - round(line.carrier))


def build_result(search: Search, k: int | None, errors: Array | None) -> FoundTones:
    """Measure the lines in the band, and keep the `k` strongest if that is given."""
    series, model, band, survey = search.series, search.model, search.band, search.survey
    tick, scale = series.tick, series.scale
    table, lines, significant = measure(survey), [], survey.margins >= 1
    for row, fitted in zip(table, survey.lines, strict=True):
        lines.append(line := _mirrored(search, fitted))
        if line is not fitted:
            sign = -1 if series.is_real else 1
            row[0] = line.carrier + sign * (row[0] - fitted.carrier)
            row[2] = np.angle(line(series.duration / 2))
    inside = np.flatnonzero(band.holds(table[:, 0]))
    order = inside[np.lexsort((-table[inside, 1], ~significant[inside]))][:k]
    notes = [band.note] if band.note else []
    if len(order) < len(lines):
        where = "outside the band" if len(order) == len(inside) else "weaker, or outside the band"
        notes.append(
            f"{len(lines) - len(order)} more ({where}) had to be fitted to measure these tones; "
            "they are left out of the table and the fit."
        )
    if k is not None and len(order) < k:
        notes.append(f"The record holds only {len(order)} of the {k} tones asked for.")

    nats = survey.nats_at_lines()
    aliases = [rivals(model, band, survey.lines[i], nats[i]) for i in order]
    left_out = [line for i, line in enumerate(survey.lines) if i not in order]
    residual = np.abs(model.residual + model.evaluate(left_out))
    table, lines, significant = table[order], [lines[i] for i in order], significant[order]
    folds = folded_harmonics(table[:, 0], table[:, 3]) if series.on_grid and series.is_real else {}
    times, remarks = envelope_times(model), []
    for i, line in enumerate(lines):
        parts = [
            "" if significant[i] else "not significant",
            _envelope_remark(line, times, scale, tick) if line.degree else "",
            _alias_remark(aliases[i], tick),
            f"may be harmonic {folds[i][1]} of tone {folds[i][0] + 1}, aliased" if i in folds else "",
            "at the Nyquist frequency, where amplitude and phase merge"
            if not model.room(line.carrier)
            else "",
        ]
        remarks.append("; ".join(filter(None, parts)))

    chi2 = None
    if errors is not None:
        weight = np.mean((errors.min() / errors) ** 2) * (scale / errors.min()) ** 2
        freedom = max(series.freedom - model.spent, 1) * series.sides / 2
        chi2 = float(weight * (series.weights @ residual**2) / freedom)
    trend = model.trend * scale
    trend[0] += series.offset
    trend_values = model.trend_values * scale + series.offset
    swing = float(np.abs(trend_values - trend_values.mean()).max())
    scaled = [replace(line, coefficients=line.coefficients * scale) for line in lines]
    checked = np.concatenate([times, series.times[:50], series.times[-50:]])
    ceilings = [float(np.abs(line.envelope(checked if line.degree else 0.0)).max()) for line in scaled]
    return FoundTones(
        freqs=table[:, 0] / tick,
        amplitudes=table[:, 1] * scale,
        phases=table[:, 2],
        freq_errors=table[:, 3] / tick,
        amplitude_errors=table[:, 4] * scale,
        phase_errors=table[:, 5],
        snr=table[:, 6],
        significant=significant,
        degrees=np.array([line.degree for line in lines], dtype=int),
        aliases=tuple(found.freqs / tick for found in aliases),
        ambiguous=np.array([found.is_ambiguous for found in aliases], dtype=bool),
        remarks=tuple(remarks),
        reference_time=series.origin + tick * series.duration / 2,
        band=(float(band.low / tick), float(band.high / tick)),
        mean=trend_values.mean().item(),
        trend_degree=model.degree,
        residual_rms=float(np.sqrt(np.mean(residual**2)) * scale),
        reduced_chi2=chi2,
        n_samples=len(series),
        is_real=series.is_real,
        converged=search.converged,
        notes=tuple(notes),
        spectrum=_spectrum(search),
        _curves=Curves(series.origin, tick, series.duration, scaled, ceilings, trend, swing),
    )
