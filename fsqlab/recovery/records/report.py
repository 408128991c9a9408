"""From the findings to a result in the user's units."""

from dataclasses import replace
from typing import Any

import numpy as np

from fsqlab.recovery.records import remarks
from fsqlab.recovery.records.aliases import find_aliases
from fsqlab.recovery.records.curves import Curves
from fsqlab.recovery.records.harmonics import Family, find_families, folded_harmonics
from fsqlab.recovery.records.lines import Line, total_on
from fsqlab.recovery.records.measure import Measured, measure, some_times
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.result import Candidate, FoundTones, Fundamental, Spectrum
from fsqlab.recovery.records.stages import WORTH_LISTING, Findings
from fsqlab.support.types import Array

_SPECTRUM_POINTS = 3000


def _spectrum(model: Model, noise: Noise, detrended: Array) -> Spectrum:
    series, band, grid = model.series, noise.band, noise.band.periodogram
    first, last = np.clip(grid.index(np.array([band.low, band.high])), 0, grid.size - 1)
    starts = np.arange(first, last + 1, (last - first) // _SPECTRUM_POINTS + 1)
    freqs = grid.low + grid.step * (starts + np.append(starts[1:] - 1, last)) / 2
    before = grid(detrended * series.weights) if model.lines else noise.power
    powers = [np.maximum.reduceat(power[: last + 1], starts) for power in (before, noise.power)]
    some = np.unique(np.concatenate([freqs[:: len(freqs) // 100 + 1], freqs[:20], freqs[-1:]]))
    threshold = np.maximum(noise.smooth_level(some).threshold(noise.chance), noise.rounding)
    powers.append(np.exp(np.interp(freqs, some, np.log(threshold))))
    return Spectrum(
        freqs / series.span, *(series.sides * series.scale * np.sqrt(p / len(series)) for p in powers)
    )


def _fundamental(family: Family, model: Model, n_listed: int) -> Fundamental:
    series, sizes = model.series, family.amplitudes
    return Fundamental(
        frequency=family.freq / series.span,
        frequency_error=family.error / series.span,
        harmonics=tuple(family.multiples.tolist()),
        amplitudes=tuple((sizes * series.scale).tolist()),
        distortion=float(np.linalg.norm(sizes[1:]) / sizes[0]) if family.multiples[0] == 1 else None,
        tones=tuple(sorted(i for i in family.members if i < n_listed)),
    )


def _candidates(findings: Findings, families: list[Family], detrended: Array) -> tuple[Candidate, ...]:
    model, series = findings.model, findings.model.series
    # The bend of the trend counts as variance, since a candidate may be hidden in it.
    bend = model.trend(series.times) if model.shape.degree > 1 and not model.shape.start else np.zeros(1)
    if len(bend) > 1:
        rows = np.vstack([np.ones(len(series)), replace(model.shape, degree=1).rows(series.times)])
        bend = (
            bend - np.linalg.lstsq((rows * series.weights) @ rows.T, (rows * series.weights) @ bend)[0] @ rows
        )
    total = float(series.weights @ np.abs(detrended + bend) ** 2) / series.sides + 1e-290
    strongest = max((x.gain for x in model.lines if findings.noise.band.holds(x.freq)), default=0.0)
    return tuple(
        Candidate(
            frequency=line.freq / series.span,
            amplitude=abs(complex(line.coefficients[0])) * series.scale,
            share=min(line.gain / total, 1.0),
            reason=remarks.candidate_reason(
                line, findings.noise, families, series.span, converged=findings.converged
            ),
        )
        for i, line in enumerate(findings.candidates)
        if line.gain > WORTH_LISTING * total or (not i and line.gain > strongest / 2)
    )


def _curves(model: Model, lines: list[Line], epoch: np.datetime64 | None) -> Curves:
    series, scale = model.series, model.series.scale
    offset = (
        model.offsets[0] if series.groups is None else model.offsets[series.groups].mean()
    ) * scale + series.offset
    trend = model.trend(series.times) * scale
    lines = [replace(x, coefficients=x.coefficients * scale) for x in lines]
    ends = np.append(series.times[:20], series.times[-20:])
    return Curves(
        origin=series.origin,
        span=series.span,
        epoch=epoch,
        lines=lines,
        ceilings=[
            float(np.abs(x.envelope(np.append(some_times(model, x.degree), ends))).max()) + 1e-300
            if x.degree
            else 0.0
            for x in lines
        ],
        shape=model.shape,
        coefficients=model.coefficients * scale,
        offset=offset,
        mean=(offset + trend.mean()).item(),
        swing=float(np.abs(trend - trend.mean()).max()),
    )


def _cancels(found: Measured, detrended_power: float, model: Model) -> bool:
    """Whether a line has more energy than the whole record, which another line must then cancel."""
    return found.amplitude[0] ** 2 / model.series.sides > 1.1 * detrended_power and len(model.lines) > 1


def _notes(findings: Findings, k: int | None, n_inside: int, n_listed: int) -> tuple[str, ...]:
    model, series = findings.model, findings.model.series
    notes = [findings.noise.band.note] if findings.noise.band.note else []
    if n_listed < len(model.lines):
        where = "outside the band" if n_listed == n_inside else "weaker, or outside the band"
        notes.append(
            f"{len(model.lines) - n_listed} more ({where}) had to be fitted to measure these tones; "
            "they are left out of the table and the fit."
        )
    if k is not None and n_listed < k:
        notes.append(f"The record holds only {n_listed} of the {k} tones asked for.")
    if count := int(np.sum(series.weights == 0)):
        notes.append(f"{count:,} outliers were left out." if count > 1 else "1 outlier was left out.")
    for time, size in zip(model.shape.steps, model.coefficients * series.scale, strict=False):
        notes.append(f"The baseline steps by {size:.3g} at time {remarks.time_text(series, time)}.")
    return tuple(notes)


def build_result(
    findings: Findings, k: int | None, errors: Array | None, labels: list[Any], epoch: np.datetime64 | None
) -> FoundTones:
    """Measure the lines in the band, and keep the `k` strongest if that is given."""
    model, noise, series = findings.model, findings.noise, findings.model.series
    span, scale, band = series.span, series.scale, findings.noise.band
    inside = sorted(
        (x for x in measure(model, noise) if band.holds(x.freq[0])), key=lambda x: -x.amplitude[0]
    )
    listed, families = (
        inside[:k],
        [x for x in find_families(inside, findings.rhythm, 0.5 / series.nyquist) if x.freq <= band.high],
    )
    lines = [x.line for x in listed]
    levels = noise.level_at(lines, cautious=False).power
    aliases = [find_aliases(model, band, line, level) for line, level in zip(lines, levels, strict=True)]

    def column(name: str, unit: float) -> Array:
        return np.array([getattr(x, name) for x in listed]).reshape(-1, 2).T * unit

    (freqs, freq_errors), (amplitudes, amplitude_errors) = (
        column("freq", 1 / span),
        column("amplitude", scale),
    )
    (phases, phase_errors), (rates, rate_errors) = column("phase", 1.0), column("decay", 1 / span)
    (widths, width_errors), (firsts, first_errors) = (
        column("width", 1 / span),
        column("first_amplitude", scale),
    )

    used = series.weights > 0
    detrended = model.residual + total_on(series, model.lines)
    record_power = float(np.mean(np.abs(detrended[used]) ** 2))
    folds = (
        folded_harmonics(freqs, freq_errors, series.n_steps / span)
        if series.n_steps and series.is_real
        else {}
    )
    blends = remarks.blend_remarks(listed)
    parts = [
        [
            "" if x.line.is_significant else "not significant",
            blends[i],
            remarks.harmonic_remark(i, families, span),
            remarks.alias_remark(aliases[i], span),
            f"may be harmonic {folds[i][1]} of tone {folds[i][0] + 1}, aliased" if i in folds else "",
            "at the Nyquist frequency, where amplitude and phase merge" if x.line.pinned else "",
            "larger than the record: it cancels another line" if _cancels(x, record_power, model) else "",
        ]
        for i, x in enumerate(listed)
    ]

    left_out = [x for x in model.lines if x not in lines]
    residual = np.abs(model.residual + total_on(series, left_out))[used]
    chi2 = None
    if errors is not None:
        freedom = max(series.freedom - model.n_parameters, 1) * series.sides / 2
        chi2 = float(np.sum((residual * (scale / errors[series.rows][used])) ** 2) / freedom)
    notes = [
        *_notes(findings, k, len(inside), len(listed)),
        remarks.blend_note(span) if any(blends) else "",
        remarks.hump_note(noise, noise.variance / (record_power + 1e-290), span),
        "" if findings.converged else remarks.LIMIT_NOTE,
    ]
    curves = _curves(model, lines, epoch)
    offsets = model.offsets * scale + series.offset - curves.offset
    steps = zip(model.shape.steps, curves.coefficients.tolist(), strict=False)
    return FoundTones(
        freqs=freqs,
        amplitudes=amplitudes,
        phases=phases,
        freq_errors=freq_errors,
        amplitude_errors=amplitude_errors,
        phase_errors=phase_errors,
        snr=np.array([x.snr for x in listed]),
        significant=np.array([x.is_significant for x in lines], dtype=bool),
        kinds=tuple(x.kind for x in listed),
        decay_rates=rates,
        decay_rate_errors=rate_errors,
        first_amplitudes=firsts,
        first_amplitude_errors=first_errors,
        onsets=series.origin + span * np.array([x.onset for x in listed]),
        widths=widths,
        width_errors=width_errors,
        fundamentals=tuple(_fundamental(x, model, len(listed)) for x in families),
        candidates=_candidates(findings, families, detrended),
        outliers=np.sort(series.rows[~used]),
        offsets=dict(zip(labels, offsets.tolist(), strict=False)),
        steps=tuple((series.origin + span * time, size) for time, size in steps),
        degrees=np.array([x.degree or int(not x.is_steady) for x in lines], dtype=int),
        aliases=tuple(x.freqs / span for x in aliases),
        ambiguous=np.array([x.is_ambiguous for x in aliases], dtype=bool),
        remarks=tuple(
            "; ".join(filter(None, [first, remarks.envelope_remark(x, series), *rest]))
            for x, (first, *rest) in zip(listed, parts, strict=True)
        ),
        reference_time=series.origin + span / 2,
        epoch=epoch,
        band=(float(band.low / span), float(band.high / span)),
        mean=curves.mean,
        trend_degree=model.shape.degree,
        residual_rms=float(np.sqrt(np.mean(residual**2)) * scale),
        reduced_chi2=chi2,
        n_samples=len(series),
        is_real=series.is_real,
        converged=findings.converged,
        notes=tuple(filter(None, notes)),
        spectrum=_spectrum(model, noise, detrended),
        _curves=curves,
    )
