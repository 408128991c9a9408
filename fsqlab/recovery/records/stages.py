"""The stages of tone finding, in order."""

from dataclasses import dataclass, replace

import numpy as np

from fsqlab.recovery.records import whole_record
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.baseline import Shape
from fsqlab.recovery.records.breaks import find_onset, find_steps, sharpened_onset
from fsqlab.recovery.records.judge import leftover_peaks, pin_to_nyquist, prune
from fsqlab.recovery.records.lines import Line, total_on
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.outliers import find_outliers
from fsqlab.recovery.records.rhythm import Rhythm, add_harmonics, find_rhythm
from fsqlab.recovery.records.search import describe, polish
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.trend import highest_degree_beside, least_degree
from fsqlab.recovery.records.work import Work
from fsqlab.support.types import Array

# Outliers and breaks show better once the lines are fitted, and the reverse. They alternate this many times.
_TURNS = 3
# Before any fit an outlier must be this many times the usual bound, since the signal's own peaks are there.
_MARGIN_BEFORE_A_FIT = 1.5
# Outliers that change the variance by less than this share have hidden no line.
_SAME_NOISE = 0.15
# Lines of fewer cycles than this may have been standing in for a step.
_SLOW = 12.0
_MOST_CANDIDATES = 5
#: A candidate is listed if it explains this share of the variance, or is about as strong as every tone.
WORTH_LISTING = 0.02
# A peak of fewer cycles than this gives way to any line when only k are wanted: it is counted as baseline.
_TWO_CYCLES = 2.0
# A peak within this many bins of a line lies on its slope.
_ON_A_SLOPE = 1.5


@dataclass(frozen=True, eq=False)
class Findings:
    """The final model and its noise.

    Attributes
    ----------
    candidates : list of Line
        The tallest peaks that are not in the model.
    rhythm : Rhythm or None
        The rate at which the record repeats, if that is unsteady.
    converged : bool
        Whether the search ended within its limits.
    """

    model: Model
    noise: Noise
    candidates: list[Line]
    rhythm: Rhythm | None
    converged: bool


def _less_group_medians(series: Series) -> Array:
    if series.groups is None:
        return series.values
    order = np.lexsort((series.values.real, series.groups))
    counts = np.bincount(series.groups)
    return series.values - series.values[order[np.cumsum(counts) - 1 - counts // 2]][series.groups]


def _described_and_judged(model: Model, band: Band, k: int | None) -> tuple[Model, Noise, bool]:
    noise, converged = describe(model, band, k)
    noise = prune(model, noise)
    # Crowded lines that were missed leave coloured noise, or too few samples to tell.
    if noise.is_white and all(not x.degree for x in model.lines) and len(model.series) > 200:
        return model, noise, converged
    for propose in (whole_record.by_repetition, whole_record.by_pencil):
        if model.work.is_overdrawn or (rival := propose(model, noise)) is None:
            continue
        polish(rival, noise, sweeps=2)
        if whole_record.is_better(rival, Noise(rival, band), model, noise):
            rival_noise, rival_converged = describe(rival, band, k)
            rival_noise = prune(rival, rival_noise)
            if whole_record.is_better(rival, rival_noise, model, noise):
                model, noise, converged = rival, rival_noise, rival_converged
    return model, noise, converged


def _revised_breaks(model: Model) -> tuple[Shape, float]:
    """The steps and the onset, as they show now that the lines are fitted."""
    series, shape, onset = model.series, model.shape, model.onset
    background = model.residual + model.trend(series.times)
    if any(x.onset for x in model.lines):
        onset = sharpened_onset(model)
    elif not onset and (changing := [x for x in model.lines if not x.is_steady]):
        onset = find_onset(series, background + total_on(series, changing))
    if shape.start:
        return Shape(shape.degree, tuple(onset if x == shape.start else x for x in shape.steps), onset), onset
    slow = [x for x in model.lines if abs(x.freq) < _SLOW and not x.multiple]
    steps = find_steps(series, background + total_on(series, slow))
    return (shape if steps == shape.steps else Shape(least_degree(series), steps)), onset


def _candidates(model: Model, noise: Noise, k: int | None) -> list[Line]:
    """The peaks that are a fair share of the record, rival its lines, or may be among the k strongest."""
    series, wanted = model.series, k or 0
    powers = sorted((x.power for x in model.lines if noise.band.holds(x.freq)), reverse=True)
    total = sum(x.power for x in model.lines) + noise.variance * len(series) / series.sides
    kth = (powers + [0.0] * wanted)[wanted - 1] if wanted else np.inf
    least = min(WORTH_LISTING * total, max(powers, default=0.0) / 2, kth)
    return leftover_peaks(model, noise, _MOST_CANDIDATES + max(wanted - len(powers), 0), least)


def _promote(model: Model, noise: Noise, candidates: list[Line], k: int) -> list[Line]:
    """Move into the model the candidates that are among the k strongest, and return the others."""
    inside = [x for x in model.lines if noise.band.holds(x.freq)]
    # A peak on the slope of a line would split it when fitted. That is worth the risk only to make up k.
    apart = [
        x for x in candidates if all(abs(x.freq - line.freq) > _ON_A_SLOPE + line.reach for line in inside)
    ]
    ranked = [*inside, *(apart if len(inside) + len(apart) >= k and len(inside) > k / 2 else candidates)]
    ranked.sort(key=lambda x: (x in candidates and abs(x.freq) < _TWO_CYCLES, -x.power))
    room = max(model.series.freedom - model.n_parameters - 1, 0) // 3
    added = [x for x in ranked[:k] if x in candidates][:room]
    if added:
        degree = min(model.shape.degree, *(highest_degree_beside(x.freq) for x in added))
        model.lines += [replace(x, is_significant=False) for x in added]
        model.reset(model.series, replace(model.shape, degree=degree), model.onset)
        polish(model, noise, sweeps=3)
    return [x for x in candidates if x not in added]


def analyse(series: Series, band: Band, k: int | None, work: Work, *, drop_outliers: bool) -> Findings:
    """Clean, describe and judge a record, in turns until the cleaning no longer changes."""
    values = _less_group_medians(series)
    outliers, spikes_recur = np.zeros(len(series), dtype=bool), False
    if drop_outliers:
        outliers, spikes_recur = find_outliers(series, band, values, _MARGIN_BEFORE_A_FIT)
    kept = series.without(outliers)
    model = Model(kept, Shape(least_degree(series), find_steps(kept, values)), find_onset(kept, values), work)

    for turn in range(1, _TURNS + 1):
        model, noise, converged = _described_and_judged(model, band, k)
        if turn == _TURNS or work.is_spent:
            break
        before = outliers
        if drop_outliers and not spikes_recur:
            outliers, _ = find_outliers(series, band, model.residual, 1.0)
        shape, onset = _revised_breaks(model)
        if (shape, onset) == (model.shape, model.onset) and (outliers == before).all():
            break
        has_new_breaks = (shape.steps, onset) != (model.shape.steps, model.onset)
        if has_new_breaks:
            model.lines = [
                x for x in model.lines if x.multiple or x.onset or (x.is_steady and abs(x.freq) > _SLOW)
            ]
        model.reset(series.without(outliers), shape, onset)
        polish(model, noise, sweeps=2)
        if not has_new_breaks and abs(model.variance / noise.variance - 1) < _SAME_NOISE:
            noise = prune(model, Noise(model, band))
            break

    rhythm = find_rhythm(model, noise)
    if rhythm is not None and add_harmonics(model, noise, rhythm):
        noise = Noise(model, band)
    work.progress("measuring errors", len(model.lines))
    pin_to_nyquist(model, noise)
    candidates = _candidates(model, noise, k)
    for _ in range(_TURNS if k else 0):
        before_lines = list(model.lines)
        # A slow candidate can slide into the trend when it is fitted, and the next then takes its place.
        while (others := _promote(model, noise, candidates, k or 0)) != candidates:
            candidates = others
        if model.lines == before_lines:
            break
        # Fitting them changes what is left, which may then hold a stronger peak.
        noise = Noise(model, band)
        candidates = _candidates(model, noise, k)
    polish(model, noise, sweeps=3, settled=model.lines)
    return Findings(model, noise, candidates[:_MOST_CANDIDATES], rhythm, converged)
